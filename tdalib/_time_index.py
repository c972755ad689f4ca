"""What the index of a pandas object says about when its samples were taken. Nothing here imports pandas."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RATE_TOLERANCE = 0.01  # a device's clock can differ from its nominal rate by a few parts in a thousand
_TIME_NAME = re.compile(r"(t|time|timestamp|s|sec|secs|seconds)($|[ _(\[])", re.IGNORECASE)


def clock_seconds(index: Any) -> Floats | None:
    """Return an index of dates, durations or periods in seconds from its first entry, and None for any other."""
    if hasattr(index, "freqstr") and hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if getattr(getattr(index, "dtype", None), "kind", None) not in ("M", "m") or not len(index):
        return None
    return np.asarray((index - index[0]).total_seconds(), dtype=np.float64)


def _plain_times(index: Any) -> Floats | None:
    """An index of numbers that is named like a time. Its unit is unknown."""
    numeric = getattr(getattr(index, "dtype", None), "kind", None) in ("i", "u", "f")
    named = _TIME_NAME.match(str(getattr(index, "name", "")))
    return np.asarray(index, dtype=np.float64) if numeric and named else None


def _unevenness(times: Floats, index: Any, unit: str) -> str | None:
    if np.isnan(times).any():
        return f"has no time in row {np.isnan(times).argmax()}. Drop such rows, or give them their times."
    steps = np.diff(times)
    if (steps < 0).any():
        return f"goes back after {index[(steps < 0).argmax()]}. Put it in order with .sort_index()."
    if not steps.any():
        return None
    usual, mean = np.median(steps[steps > 0]), steps.mean()
    # A clock that is rounded takes some long steps too, but never strays far from an even one.
    if np.ptp(times - mean * np.arange(len(times))) < 0.75 * mean:
        return None
    if gaps := int((steps > 1.5 * usual).sum()):
        return (
            f"has {gaps} gap{'s' * (gaps > 1)}, the longest of {steps.max():g}{unit} after {index[steps.argmax()]}, "
            "and the samples on either side are treated as neighbours. Cut the signal there, or put it on an even "
            "grid with .resample() or .reindex(), and bridge short gaps with fill_gaps()."
        )
    if not steps.all() and np.median(steps) > 0:  # if most times repeat, the clock is merely coarse
        return f"repeats the time {index[steps.argmin()]}. Average such rows with .groupby(level=0).mean()."
    return None


def index_fault(index: Any, fs: float | None = None) -> str | None:
    """Say how a time index departs from even sampling at `fs`, in words that can follow "the time index of x"."""
    seconds = clock_seconds(index)
    times = _plain_times(index) if seconds is None else seconds
    if times is None or len(times) < 2:
        return None
    if fault := _unevenness(times, index, "" if seconds is None else " s"):
        return fault
    if fs is None or seconds is None or not seconds[-1]:
        return None
    steps, expected = np.diff(seconds), (len(seconds) - 1) / fs
    if abs(seconds[-1] - expected) > RATE_TOLERANCE * expected + np.ptp(steps):  # the second is the clock's rounding
        return f"runs at {len(steps) / seconds[-1]:.4g} Hz, but fs={fs:g} is used. Check which of them is right."
    return None


def time_column(table: Any) -> Any:
    """Return the name of a table's column that is named like a time and only rises, or None."""
    for position, name in enumerate(getattr(table, "columns", ())):
        if _TIME_NAME.match(str(name)) and (np.diff(np.asarray(table)[:, position]) > 0).all():
            return name
    return None


def rows_are_times(table: Any) -> bool:
    """Return whether a table seems to hold a series in each column: it is long, and only its rows are times."""

    def timed(index: Any) -> bool:
        return clock_seconds(index) is not None or _plain_times(index) is not None

    if not hasattr(table, "columns") or len(table) <= len(table.columns):
        return False
    return timed(getattr(table, "index", None)) and not timed(table.columns)
