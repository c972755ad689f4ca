"""The area under the ROC curve, with intervals from resampling people."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from tdalib._arrays import Flags, Floats
from tdalib.errors import InputError, _present, as_numbers, as_series, number, require_finite
from tdalib.evaluation.bootstrap import draw_in_turn, middle_95, pair_wins
from tdalib.evaluation.scores import interval_text


def _positives(labels: ArrayLike, count: int) -> Flags:
    values = as_series(labels, "labels")
    if len(values) != count:
        raise InputError(f"There are {len(values)} labels and {count} scores. Pass one label for each score.")
    if not ((values == 0) | (values == 1)).all():
        raise InputError('labels must be True and False, or 1 and 0. Pass a comparison, such as group == "patient".')
    if values.min() == values.max():
        raise InputError(f"An AUC needs both classes, but every label is {bool(values[0])}.")
    return values == 1


def column_aucs(labels: ArrayLike, scores: ArrayLike) -> Floats:
    """Return the AUC of each column of scores, which has shape (cases, columns)."""
    values = as_numbers(scores, "scores")
    if values.ndim != 2:
        raise InputError(f"scores must have shape (cases, columns), but has shape {values.shape}.")
    require_finite(values, "scores")
    positive = _positives(labels, len(values))
    count = positive.sum()
    return (rankdata(values, axis=0)[positive].sum(axis=0) - count * (count + 1) / 2) / (count * (len(values) - count))


def auc(labels: ArrayLike, scores: ArrayLike) -> float:
    """Return the chance that a positive case scores above a negative one. A tie counts half.

    >>> auc([0, 0, 1, 1], [0.1, 0.4, 0.4, 0.8])
    0.875
    """
    return float(column_aucs(labels, as_series(scores, "scores")[:, None])[0])


def _resampled(labels: ArrayLike, scores: ArrayLike, groups: ArrayLike | None, resamples: int, seed: int) -> Floats:
    """The AUCs of bootstrap samples of people. The draws depend on the labels, groups and seed, not on the scores."""
    values = as_series(scores, "scores")
    positive = _positives(labels, len(values))
    _present([] if groups is None else groups, "groups")
    if groups is not None and np.shape(groups) != values.shape:
        raise InputError(f"groups has shape {np.shape(groups)}. Name the person for each of the {len(values)} scores.")
    person = np.arange(len(values)) if groups is None else pd.factorize(np.asarray(groups))[0]
    # People are drawn among their own kind (positive only, negative only, or both), so no sample lacks a class.
    kind = 2 * (np.bincount(person, positive) > 0) + (np.bincount(person, ~positive) > 0)
    kinds = [np.flatnonzero(kind == k) for k in np.unique(kind)]
    level = np.unique(values, return_inverse=True)[1]
    areas = []
    for counts in draw_in_turn(kinds, resamples=resamples, seed=seed):
        # Counted by level, since a table of pairs would grow with the square of the cases.
        positives, negatives = (np.bincount(level, counts[person] * side) for side in (positive, ~positive))
        areas.append((positives * (negatives.cumsum() - negatives / 2)).sum() / (positives.sum() * negatives.sum()))
    return np.array(areas)


def auc_interval(
    labels: ArrayLike, scores: ArrayLike, *, groups: ArrayLike | None = None, resamples: int = 2000, seed: int = 0
) -> tuple[float, float]:
    """Return the 95% percentile bootstrap interval of the AUC.

    `groups` names the person behind each score, and a person's scores are drawn together; without it each score is a
    person. The scores are taken as given, so the interval leaves out how a model varies with its training set, and it
    is too narrow near an AUC of 1: classes that do not overlap give (1, 1).
    """
    return middle_95(_resampled(labels, scores, groups, resamples, seed))


def auc_difference(
    labels: ArrayLike,
    first: ArrayLike,
    second: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    resamples: int = 2000,
    seed: int = 0,
) -> tuple[float, float, float]:
    """Return the first scores' AUC less the second's, and the ends of its 95% interval, drawing the same people."""
    gaps = _resampled(labels, first, groups, resamples, seed) - _resampled(labels, second, groups, resamples, seed)
    return auc(labels, first) - auc(labels, second), *middle_95(gaps)


def auc_with_interval(labels: ArrayLike, scores: ArrayLike, *, groups: ArrayLike | None = None, seed: int = 0) -> str:
    """Return the AUC and its 95% interval as text.

    >>> auc_with_interval([0, 0, 1, 1], [0.1, 0.4, 0.4, 0.8])
    '0.875 (0.50 to 1.00)'
    """
    low, high = auc_interval(labels, scores, groups=groups, seed=seed)
    return interval_text(auc(labels, scores), low, high, digits=3, end_digits=2)


def _alike(positive: Flags, covariate: ArrayLike, within: float) -> Flags:
    """Which positive case (row) has a covariate near that of which negative one (column)."""
    matching = as_numbers(covariate, "covariate")
    if matching.shape != positive.shape:
        raise InputError(f"covariate has shape {matching.shape}. Pass a value for each of the {len(positive)} scores.")
    if number(within, "within") < 0:
        raise InputError(f"within is the greatest difference in a pair, so it cannot be {within}.")
    return np.abs(matching[positive, None] - matching[~positive]) <= within


def matched_auc(labels: ArrayLike, scores: ArrayLike, covariate: ArrayLike, *, within: float) -> tuple[float, int]:
    """Return the AUC among the pairs whose covariates, such as ages, differ by at most `within`, and their number.

    A case whose covariate is NaN is in no pair. With no pair the AUC is NaN.

    >>> matched_auc([0, 0, 1, 1], [0.1, 0.6, 0.4, 0.8], [20, 70, 25, 65], within=10)
    (1.0, 2)
    """
    values = as_series(scores, "scores")
    positive = _positives(labels, len(values))
    wins = pair_wins(values[positive], values[~positive])[_alike(positive, covariate, within)]
    return float(wins.mean()) if len(wins) else np.nan, len(wins)
