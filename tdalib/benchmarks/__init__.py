"""Timing tdalib beside its peers, for notebook 09. Every race checks that the results are equal."""
