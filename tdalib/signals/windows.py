"""From seconds to samples, and from a series to its sliding windows."""

import math

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import _explained, positive, whole

_SLACK = 1e-9  # 0.1 * 25 and the like fall just short of their exact value


@_explained
def samples(seconds: float, fs: float) -> int:
    """Return a duration in samples: the nearest whole number, with halves rounded up.

    >>> samples(4, 15.5), samples(0.5, 25)
    (62, 13)
    """
    return math.floor(float(seconds) * positive(fs, "fs") + 0.5 + _SLACK)


@_explained
def steps_within(seconds: float, shift_s: float) -> int:
    """Return how many of 0, shift_s, 2 * shift_s, ... are at most `seconds`."""
    return max(0, math.floor(float(seconds) / positive(shift_s, "shift_s") + _SLACK) + 1)


def window_starts(n: int, *, fs: float, window_s: float, shift_s: float) -> NDArray[np.int64]:
    """Return the first sample of each window that fits in n samples.

    Each start is rounded on its own, so the windows do not drift when a shift is not a whole number of samples.

    >>> window_starts(70, fs=15.5, window_s=2, shift_s=1)
    array([ 0, 16, 31])
    """
    n, fs = whole(n, "n", least=0), positive(fs, "fs")
    window_s, shift_s = positive(window_s, "window_s"), positive(shift_s, "shift_s")
    times = np.arange(steps_within(n / fs, shift_s)) * shift_s
    starts = np.floor(times * fs + 0.5 + _SLACK).astype(np.int64)
    return starts[starts + samples(window_s, fs) <= n]
