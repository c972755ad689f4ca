"""Classifiers, folds that keep people apart, and scores with intervals."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.evaluation import auc, folds, pairs, vote_scores
    from tdalib.evaluation.auc import auc_difference, auc_interval, auc_with_interval, matched_auc
    from tdalib.evaluation.classifiers import CLASSIFIERS, DropRedundant, classifier
    from tdalib.evaluation.curves import compare_means
    from tdalib.evaluation.detections import (
        detection_intervals,
        detection_scores,
        f1_difference,
        match_events,
        tally_detections,
        tiles,
    )
    from tdalib.evaluation.events import balanced_threshold, count_events, event_scores, scattered
    from tdalib.evaluation.folds import leave_one_subject_out
    from tdalib.evaluation.forest import Forest
    from tdalib.evaluation.permutation import PermutationResult, permutation_p
    from tdalib.evaluation.scores import (
        confusion,
        interval,
        interval_text,
        paired_test,
        score_subjects,
        subject_accuracy,
        with_interval,
    )
    from tdalib.evaluation.selection import Selection, choose_and_vote
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
