"""Judging a detector by the stretches of time that it reports, and a score by a threshold."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.metrics import roc_curve

from tdalib.evaluation.bootstrap import draw_people, middle_95, pair_wins, weighted_aucs


def overlaps(found: pd.DataFrame, labelled: pd.DataFrame) -> NDArray[np.bool_]:
    """Return which found event (row) shares some time with which labelled one (column). Both have start_s and end_s."""
    ends = np.minimum.outer(found["end_s"].to_numpy(), labelled["end_s"].to_numpy())
    return ends > np.maximum.outer(found["start_s"].to_numpy(), labelled["start_s"].to_numpy())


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


def event_scores(counts: pd.DataFrame) -> dict[str, float]:
    """Return the precision, recall and F1 of count_events, pooled. With nothing to divide by, a rate is 0."""
    return {name: float(rate) for name, rate in _rates(counts.to_numpy(float).sum(axis=0)).items()}


def event_intervals(counts: pd.DataFrame, groups: ArrayLike, *, seed: int = 0) -> dict[str, str]:
    """Return event_scores as text, with 95% bootstrap intervals over the people that `groups` names."""
    totals = counts.groupby(np.asarray(groups)).sum().to_numpy(float)
    drawn = _rates(draw_people(len(totals), seed=seed)[0] @ totals)
    return {
        name: "{:.2f} ({:.2f} to {:.2f})".format(value, *middle_95(drawn[name]))
        for name, value in event_scores(counts).items()
    }


def scattered(found: pd.DataFrame, *, duration_s: float, rng: np.random.Generator) -> pd.DataFrame:
    """Return events of the same lengths at random places in the recording: what luck alone would find."""
    lengths = (found["end_s"] - found["start_s"]).to_numpy()
    starts = rng.random(len(found)) * (duration_s - lengths)
    return pd.DataFrame({"start_s": starts, "end_s": starts + lengths})


def balanced_threshold(labels: ArrayLike, scores: ArrayLike) -> float:
    """Return the threshold with the greatest sum of sensitivity and specificity, midway to the next lower score.

    >>> balanced_threshold([0, 0, 1, 1], [1, 2, 4, 9])
    3.0
    """
    false, true, levels = roc_curve(labels, scores, drop_intermediate=False)
    best = 1 + int(np.argmax((true - false)[1:]))
    return float(levels[best : best + 2].mean())


def matched_auc_interval(
    labels: ArrayLike, scores: ArrayLike, covariate: ArrayLike, *, within: float, groups: ArrayLike, seed: int = 0
) -> tuple[float, float]:
    """Return the 95% bootstrap interval over people of auc.matched_auc, or NaN if no pair is alike."""
    positive, values, matching = np.asarray(labels, bool), np.asarray(scores), np.asarray(covariate)
    member = pd.get_dummies(np.asarray(groups)).to_numpy(float)
    alike = np.abs(matching[positive, None] - matching[~positive]) <= within
    if not alike.any():
        return np.nan, np.nan
    won = alike * pair_wins(values[positive], values[~positive])
    wins, pairs = (member[positive].T @ table @ member[~positive] for table in (won, alike))
    (drawn,) = draw_people(member.shape[1], seed=seed)
    return middle_95(weighted_aucs(wins, pairs, drawn, drawn))
