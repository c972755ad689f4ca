"""Classifiers, folds that keep people apart, scores with intervals, and claims."""
