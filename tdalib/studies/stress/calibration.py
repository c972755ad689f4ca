"""Fitting features to a new person without their labels. Tables are those of tdalib.studies.stress.windows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib._jit import kernel
from tdalib.errors import InputError, _explained, one_of

WHOLE = ("z-score", "ranks")
FIRST_MINUTES = ("difference", "relative change")


@kernel
def _count_below(known: NDArray[np.float32], new: NDArray[np.float32], out: NDArray[np.float64]) -> None:
    """For each row of sorted `known` values: how many are below each new one, plus how many are not above it."""
    for row in range(len(known)):
        ordered = known[row]
        for i in range(new.shape[1]):
            value, below, not_above, size = new[row, i], 0, 0, len(ordered)
            while size > 1:  # two binary searches without branches, which the processor could not predict
                half = size // 2
                below += half * (ordered[below + half - 1] < value)
                not_above += half * (ordered[not_above + half - 1] <= value)
                size -= half
            out[row, i] = below + (ordered[below] < value) + not_above + (ordered[not_above] <= value)


def _among(values: NDArray[np.float64], usual: NDArray[np.float64], how: str) -> NDArray[np.float64]:
    """Both have a row for each feature, as pandas keeps them."""
    if how == "z-score":
        deviation = usual.std(axis=1, ddof=int(usual.shape[1] > 1), keepdims=True)
        varies = np.ptp(usual, axis=1, keepdims=True) > 0
        return (values - usual.mean(axis=1, keepdims=True)) / np.where(varies, deviation, np.inf)
    # In single precision, values that differ only by rounding are tied, as they could be on another machine.
    counts = np.empty(values.shape)
    _count_below(np.sort(usual.astype(np.float32, "C")), values.astype(np.float32, "C"), counts)
    return np.where(np.isnan(values), np.nan, np.minimum((counts + 1) / (2 * usual.shape[1]), 1))


@_explained
def to_whole_recording(
    table: pd.DataFrame, how: str = "z-score", *, recording: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Describe each window by where it stands among all of its person's: in deviations, or as a rank from 0 to 1.

    `recording` has the same columns for the windows of the whole recordings, breaks included. Without it the table
    is its own yardstick, and if that holds labelled windows only, then the labels have chosen the yardstick.
    """
    if recording is not None:
        one_of(how, "how", WHOLE)
        values, usual = (one.to_numpy(dtype=np.float64).T for one in (table, recording[table.columns]))
        found = np.empty(values.shape)
        known = recording.groupby("subject").indices
        for person, rows in table.groupby("subject").indices.items():
            if person not in known:
                raise InputError(f"recording has no window of {person}. Pass the recordings of everyone in the table.")
            found[:, rows] = _among(values.take(rows, axis=1), usual.take(known[person], axis=1), how)
        return pd.DataFrame(found.T, table.index, table.columns, copy=False)
    people = table.groupby("subject", sort=False)
    if one_of(how, "how", WHOLE) == "ranks":
        return people.rank(pct=True)
    varies = people.transform("max") > people.transform("min")
    return ((table - people.transform("mean")) / people.transform("std")).where(varies, 0.0)


@_explained
def change_from(values: pd.DataFrame, usual: pd.DataFrame | pd.Series, how: str = "relative change") -> pd.DataFrame:
    """Return values - usual, or that as a share of |values| + |usual|, which is from -1 to 1 in any unit.

    >>> change_from(pd.DataFrame({"a": [3, 1], "b": [0, 0]}), pd.Series({"a": 1, "b": 0})).to_numpy().tolist()
    [[0.5, 0.0], [0.0, 0.0]]
    """
    if one_of(how, "how", FIRST_MINUTES) == "difference":
        return values - usual
    size = values.abs() + usual.abs()
    return ((values - usual) / size).mask(size == 0, 0.0)


def _in_first_segment(table: pd.DataFrame) -> NDArray[np.bool_]:
    keys = table.index.to_frame(index=False)
    return (keys["segment"] == keys.groupby("subject")["segment"].transform("min")).to_numpy()


@_explained
def after_first_minutes(table: pd.DataFrame, *, minutes: float) -> pd.DataFrame:
    """Return the windows that share no sample with the first minutes of their person's first segment."""
    return table[~_in_first_segment(table) | (table.index.get_level_values("start_s") >= 60 * minutes)]


@_explained
def to_first_minutes(table: pd.DataFrame, how: str, *, minutes: float, window_s: float) -> pd.DataFrame:
    """Return the later windows, as changes from the mean of those that lie within their person's first minutes.

    The first minutes themselves are left out: they would be recognised by having no change.
    """
    if 60 * minutes < window_s:
        raise InputError(f"The first {minutes:g} minutes hold no window of {window_s:g} s. Use more minutes.")
    opening = _in_first_segment(table) & (table.index.get_level_values("start_s") + window_s <= 60 * minutes)
    usual, later = table[opening].groupby("subject").mean(), after_first_minutes(table, minutes=minutes)
    return change_from(later, usual.loc[later.index.get_level_values("subject")].set_axis(later.index), how)
