"""Judging a detector by the stretches of time that it reports, and a score by a threshold."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.metrics import roc_curve

from tdalib.errors import InputError, _explained, _present, as_series
from tdalib.evaluation.auc import _alike, _positives
from tdalib.evaluation.bootstrap import draw_people, middle_95, pair_wins, weighted_aucs
from tdalib.evaluation.scores import interval_text


def _times(events: pd.DataFrame) -> NDArray[np.float64]:
    times = np.array([events["start_s"], events["end_s"]], np.float64)
    if not (times[0] <= times[1]).all():
        raise InputError("An event ends before it starts, or lacks a time. Each needs start_s <= end_s.")
    return times


@_explained
def overlaps(found: pd.DataFrame, labelled: pd.DataFrame) -> NDArray[np.bool_]:
    """Return which found event (row) shares some time with which labelled one (column). Both have start_s and end_s."""
    ours, theirs = _times(found), _times(labelled)
    return np.minimum.outer(ours[1], theirs[1]) > np.maximum.outer(ours[0], theirs[0])


@_explained
def count_events(found: Sequence[pd.DataFrame], labelled: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Count, for each recording, the events found and those that touch a label, and the labels and those touched."""
    tables = [overlaps(ours, theirs) for ours, theirs in zip(found, labelled, strict=True)]
    rows = [(len(t), t.any(axis=1).sum(), t.shape[1], t.any(axis=0).sum()) for t in tables]
    return pd.DataFrame(rows, columns=["found", "right", "labelled", "recalled"], dtype=int)


def _rates(totals: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    found, right, labelled, recalled = totals.T
    precision, recall = right / np.maximum(found, 1), recalled / np.maximum(labelled, 1)
    return {
        "precision": precision,
        "recall": recall,
        "F1": 2 * precision * recall / np.maximum(precision + recall, 1e-12),
    }


@_explained
def event_scores(counts: pd.DataFrame) -> dict[str, float]:
    """Return the precision, recall and F1 of count_events, pooled. With nothing to divide by, a rate is 0."""
    return {name: float(rate) for name, rate in _rates(counts.to_numpy(float).sum(axis=0)).items()}


@_explained
def event_intervals(counts: pd.DataFrame, groups: ArrayLike, *, seed: int = 0) -> dict[str, str]:
    """Return event_scores as text, with 95% bootstrap intervals over the people that `groups` names."""
    _present(groups, "groups")
    totals = counts.groupby(np.asarray(groups)).sum().to_numpy(float)
    drawn = _rates(draw_people(len(totals), seed=seed)[0] @ totals)
    return {name: interval_text(value, *middle_95(drawn[name])) for name, value in event_scores(counts).items()}


@_explained
def scattered(found: pd.DataFrame, *, duration_s: float, rng: np.random.Generator) -> pd.DataFrame:
    """Return events of the same lengths at random places in the recording: what luck alone would find."""
    lengths = np.ptp(_times(found), axis=0)
    if not 0 < duration_s < np.inf:
        raise InputError(f"duration_s must be the length of the recording, not {duration_s}.")
    starts = rng.random(len(found)) * (duration_s - lengths)
    return pd.DataFrame({"start_s": starts, "end_s": starts + lengths})


@_explained
def balanced_threshold(labels: ArrayLike, scores: ArrayLike) -> float:
    """Return the threshold with the greatest sum of sensitivity and specificity, midway to the next lower score.

    >>> balanced_threshold([0, 0, 1, 1], [1, 2, 4, 9])
    3.0
    """
    values = as_series(scores, "scores")
    false, true, levels = roc_curve(_positives(np.maximum(labels, 0), len(values)), values, drop_intermediate=False)
    best = 1 + int(np.argmax((true - false)[1:]))
    return float(levels[best : best + 2].mean())


@_explained
def matched_auc_interval(
    labels: ArrayLike, scores: ArrayLike, covariate: ArrayLike, *, within: float, groups: ArrayLike, seed: int = 0
) -> tuple[float, float]:
    """Return the 95% bootstrap interval over people of auc.matched_auc, or NaN if no pair is alike."""
    values = as_series(scores, "scores")
    positive = _positives(labels, len(values))
    _present(groups, "groups")
    member = pd.get_dummies(np.asarray(groups)).to_numpy(float)
    alike = _alike(positive, covariate, within)
    if not alike.any():
        return np.nan, np.nan
    won = alike * pair_wins(values[positive], values[~positive])
    wins, pairs = (member[positive].T @ table @ member[~positive] for table in (won, alike))
    (drawn,) = draw_people(member.shape[1], seed=seed)
    return middle_95(weighted_aucs(wins, pairs, drawn, drawn))
