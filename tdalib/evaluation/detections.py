"""Judging a detector one to one, so that neither flagging everything nor flagging in crumbs can win.

A detection may match a label if at least half of it lies inside the label, and each label is matched at most once.
Data sets hold more recordings with an event than a clinic does, so recordings are weighted to a stated natural share.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from scipy.stats import rankdata

from tdalib._arrays import Flags, Floats
from tdalib.errors import InputError, _explained, positive
from tdalib.evaluation.bootstrap import draw_people, middle_95
from tdalib.evaluation.scores import interval_text

FALSE_ALARMS = "false alarms a minute"


def _times(events: pd.DataFrame, name: str) -> tuple[Floats, Floats]:
    if not {"start_s", "end_s"} <= set(getattr(events, "columns", ())):
        raise InputError(f"{name} must be a table with the columns start_s and end_s.")
    starts, ends = events["start_s"].to_numpy(float), events["end_s"].to_numpy(float)
    if not (np.isfinite(ends - starts) & (ends >= starts)).all():
        raise InputError(f"Each row of {name} needs a start_s, and an end_s that is not before it.")
    return starts, ends


def match_events(found: pd.DataFrame, labelled: pd.DataFrame) -> Flags:
    """Return which found events are matched to a label of their own, as many as can be. Both have start_s and end_s.

    Where several could take a label, the highest `score` does, if there is that column, or else the first. So what is
    matched among those above a threshold does not depend on those below it.

    >>> found = pd.DataFrame({"start_s": [0.8, 1.5, 2.6], "end_s": [1.4, 1.9, 4.0]})
    >>> match_events(found, pd.DataFrame({"start_s": [1, 3.5], "end_s": [2, 4]})).tolist()
    [True, False, False]
    """
    (starts, ends), (firsts, lasts) = _times(found, "found"), _times(labelled, "labelled")
    shared = np.minimum.outer(ends, lasts) - np.maximum.outer(starts, firsts)
    allowed = (shared > 0) & (shared >= (ends - starts)[:, None] / 2 - 1e-9)
    places = rankdata(-found["score"].to_numpy(), "ordinal") if "score" in found else np.arange(len(found))
    rows, columns = linear_sum_assignment(allowed * (len(found) + 1 - places)[:, None], maximize=True)
    return np.isin(np.arange(len(found)), rows[allowed[rows, columns]])


@_explained
def tally_detections(
    found: Sequence[pd.DataFrame], labelled: Sequence[pd.DataFrame], durations_s: Sequence[float]
) -> pd.DataFrame:
    """Return a row for each recording: the events found, labelled and matched, and its length in minutes."""
    if not len(found) == len(labelled) == len(durations_s):
        raise InputError("Pass one table of found events, one of labels and one duration for each recording.")
    rows = [
        (len(ours), len(theirs), match_events(ours, theirs).sum()) for ours, theirs in zip(found, labelled, strict=True)
    ]
    counts = pd.DataFrame(rows, columns=["found", "labelled", "matched"], dtype=int)
    return counts.assign(minutes=np.array(durations_s, float) / 60)


def _terms(tally: pd.DataFrame) -> Floats:
    """What each recording adds to the sums from which every score follows."""
    found, labelled, matched, minutes = tally[["found", "labelled", "matched", "minutes"]].to_numpy(float).T
    calm = labelled == 0
    return np.column_stack([matched, labelled, found * ~calm, found * calm, minutes * calm, calm, ~calm])


def _scores(sums: Floats, share: float | None) -> dict[str, Floats]:
    matched, labelled, found, alarms, minutes, calm, eventful = sums.T
    if share is not None and positive(share, "share") >= 1:
        raise InputError(f"share is that of recordings with an event, so it must be below 1, not {share}.")
    found = found + alarms * (1 if share is None else (1 - share) / share * eventful / np.maximum(calm, 1))
    return {
        "F1": 2 * matched / np.maximum(found + labelled, 1),
        "precision": matched / np.maximum(found, 1e-12),
        "recall": matched / np.maximum(labelled, 1),
        FALSE_ALARMS: alarms / np.where(minutes > 0, minutes, np.nan),
    }


@_explained
def detection_scores(tally: pd.DataFrame, *, share: float | None = None) -> dict[str, float]:
    """Return the F1, precision and recall of a tally, and the false alarms a minute in recordings without a label.

    Recordings are weighted so that `share` of them have a label; None leaves them as they are. With nothing to divide
    by, the false alarms are NaN and the others 0.
    """
    return {name: float(value) for name, value in _scores(_terms(tally).sum(axis=0), share).items()}


def _resampled(tally: pd.DataFrame, groups: ArrayLike, share: float | None, seed: int) -> dict[str, Floats]:
    if np.shape(groups) != (len(tally),):
        raise InputError(f"groups has shape {np.shape(groups)}. Name the person in each of {len(tally)} recordings.")
    sums = pd.DataFrame(_terms(tally)).groupby(np.asarray(groups)).sum().to_numpy()
    return _scores(draw_people(len(sums), seed=seed)[0] @ sums, share)


@_explained
def detection_intervals(
    tally: pd.DataFrame, groups: ArrayLike, *, share: float | None = None, seed: int = 0
) -> dict[str, str]:
    """Return detection_scores as text, with 95% bootstrap intervals over the people that `groups` names."""
    drawn, texts = _resampled(tally, groups, share, seed), {}
    for name, value in detection_scores(tally, share=share).items():
        known = drawn[name][np.isfinite(drawn[name])]
        texts[name] = interval_text(value, *middle_95(known)) if len(known) else ""
    return texts


@_explained
def f1_difference(
    first: pd.DataFrame, second: pd.DataFrame, groups: ArrayLike, *, share: float | None = None, seed: int = 0
) -> tuple[float, float, float]:
    """Return the first tally's F1 less the second's, and the ends of its 95% interval, drawing the same people."""
    one, other = (detection_scores(tally, share=share)["F1"] for tally in (first, second))
    ones, others = (_resampled(tally, groups, share, seed)["F1"] for tally in (first, second))
    return one - other, *middle_95(ones - others)


@_explained
def scores_by_threshold(
    found: Sequence[pd.DataFrame],
    labelled: Sequence[pd.DataFrame],
    durations_s: Sequence[float],
    thresholds: ArrayLike,
    *,
    share: float | None = None,
    weights: ArrayLike | None = None,
) -> pd.DataFrame:
    """Return a row of detection_scores for each threshold, keeping the found events whose `score` reaches it.

    `weights` multiplies each recording's counts and minutes, as it would its row of a tally.
    """
    levels = np.asarray(thresholds, float)
    sums = np.zeros((len(levels), 7))
    factors = np.ones(len(found)) if weights is None else np.asarray(weights, float)
    for ours, theirs, duration_s, weight in zip(found, labelled, durations_s, factors, strict=True):
        kept, calm = ours["score"].to_numpy() >= levels[:, None], len(theirs) == 0
        if not calm:
            sums[:, 0] += weight * (kept & match_events(ours, theirs)).sum(axis=1)
        sums[:, 3 if calm else 2] += weight * kept.sum(axis=1)
        sums += [0, weight * len(theirs), 0, 0, weight * calm * duration_s / 60, calm, not calm]
    return pd.DataFrame(_scores(sums, share), pd.Index(levels, name="threshold"))


def tiles(duration_s: float, *, every_s: float | None = None) -> pd.DataFrame:
    """Return what a deaf detector finds: the whole recording as one event, or cut into events of every_s.

    >>> tiles(2.5, every_s=1).to_numpy().tolist()
    [[0.0, 1.0], [1.0, 2.0], [2.0, 2.5]]
    """
    whole_s = positive(duration_s, "duration_s")
    step = whole_s if every_s is None else positive(every_s, "every_s")
    starts = np.arange(0, whole_s - 1e-9, step)
    return pd.DataFrame({"start_s": starts, "end_s": np.minimum(starts + step, whole_s)})
