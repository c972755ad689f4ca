"""Activity counts, one a minute: adding up axes, and finding non-wear. A gap is NaN."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib._time_index import rows_are_times
from tdalib.errors import InputError, as_numbers, check_timing, whole

Floats = NDArray[np.float64]

DAY = 1440  # minutes


def sum_axes(counts: ArrayLike) -> Floats:
    """Return the sum over an accelerometer's axes, from shape (..., minutes, axes). A gap in one is a gap in the sum.

    >>> sum_axes([[1, 2, 3], [0, np.nan, 1]])
    array([ 6., nan])
    """
    values = as_numbers(counts, "counts")
    if values.ndim < 2 or not 1 <= values.shape[-1] <= 3:
        raise InputError(f"counts must have a column for each of up to three axes, not shape {values.shape}.")
    check_timing(counts, "counts")
    return values.sum(axis=-1)


def non_wear(counts: ArrayLike, *, minutes: int = 60) -> NDArray[np.bool_]:
    """Return which minutes lie in a run of at least `minutes` zeros, along the last axis. A gap ends a run.

    Lying still for that long looks the same as taking the device off. A table with a time index is read down its rows.

    >>> non_wear([0, 0, 0, 4, 0, 0], minutes=3)
    array([ True,  True,  True, False, False, False])
    """
    zero, minutes = np.atleast_1d(as_numbers(counts, "counts") == 0), whole(minutes, "minutes")
    timed_rows = rows_are_times(counts)
    check_timing(np.transpose(counts) if hasattr(counts, "columns") and not timed_rows else counts, "counts")
    if zero.ndim == 2 and (zero.shape[1] == 1 or timed_rows):  # each column is a series
        return non_wear(~zero.T, minutes=minutes).T
    off = np.zeros(zero.shape, dtype=np.bool_)
    for row in np.ndindex(zero.shape[:-1]):
        runs = np.flatnonzero(np.diff(zero[row], prepend=False, append=False)).reshape(-1, 2)
        for start, end in runs[runs[:, 1] - runs[:, 0] >= minutes]:
            off[row][start:end] = True
    return off
