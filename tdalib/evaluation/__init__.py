"""Classifiers, folds that keep people apart, and scores with intervals."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.claims.committed import claims_in, committed_claims, headlines
    from tdalib.claims.published_p_values import recompute_p_values
    from tdalib.claims.verdicts import VERDICTS, Claims
    from tdalib.evaluation.auc import auc_difference, auc_interval, auc_with_interval, column_aucs, matched_auc
    from tdalib.evaluation.classifiers import CLASSIFIERS, LDA, DropRedundant, classifier
    from tdalib.evaluation.curves import compare_means, mean_band
    from tdalib.evaluation.detections import (
        detection_intervals,
        detection_scores,
        f1_difference,
        match_events,
        scores_by_threshold,
        tally_detections,
        tiles,
    )
    from tdalib.evaluation.events import (
        balanced_threshold,
        count_events,
        event_intervals,
        event_scores,
        matched_auc_interval,
        overlaps,
        scattered,
    )
    from tdalib.evaluation.folds import (
        accuracy_without_subject,
        chosen_without_subject,
        leave_one_subject_out,
        thinned,
        within_subject,
    )
    from tdalib.evaluation.forest import Forest
    from tdalib.evaluation.pairs import (
        blind_trials,
        left_out_scores,
        pair_t_test,
        pair_values,
        permanova,
        self_recognition,
        within_test,
    )
    from tdalib.evaluation.permutation import PermutationResult, permutation_p, permutation_test, shuffled_labels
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
    from tdalib.evaluation.vote_scores import (
        Voter,
        aucs_under_shuffles,
        cell_aucs,
        cell_scores,
        choose_without_person,
        confusion_counts,
        mean_auc,
        mean_auc_text,
    )
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
