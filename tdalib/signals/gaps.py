"""Missing samples: finding them, and bridging the short runs."""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, SeriesLike, as_samples, whole


def runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the start and the end of each run of True, shape (n, 2).

    >>> runs(np.array([True, True, False, True])).tolist()
    [[0, 2], [3, 4]]
    """
    mask = np.asarray(mask)
    if mask.ndim != 1 or (mask.dtype != bool and not np.isin(mask, (0, 1)).all()):
        raise InputError("mask must be a series of True and False, such as np.isnan(x).")
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def fill_gaps(x: SeriesLike, *, longest: int) -> NDArray[np.float64]:
    """Return a copy of x with each run of at most `longest` NaNs bridged by a straight line.

    Longer runs stay, and so do those at either end, which have only one side.

    >>> fill_gaps([1, np.nan, 3, np.nan, np.nan, 0], longest=1)
    array([ 1.,  2.,  3., nan, nan,  0.])
    """
    values = as_samples(x).copy()
    missing = np.isnan(values)
    starts, ends = runs(missing).T
    short = (ends - starts <= whole(longest, "longest", least=0)) & (starts > 0) & (ends < len(values))
    if short.any():
        wanted = np.flatnonzero(missing)[np.repeat(short, ends - starts)]
        sides = np.union1d(starts[short] - 1, ends[short])
        values[wanted] = np.interp(wanted, sides, values[sides])
    return values
