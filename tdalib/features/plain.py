"""Plain statistics of a window: the baseline without topology."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib.errors import InputError, as_series, positive
from tdalib.signals.windows import samples, window_starts

STATISTICS = ("mean", "std", "min", "max", "range", "slope", "step", "crossings")


def plain_features(x: ArrayLike, *, fs: float, window_s: float = 60, shift_s: float = 2) -> pd.DataFrame:
    """Return eight statistics for each window of subwindow_features(), indexed by its start in seconds.

    "slope" is the least-squares trend per second, "step" the mean absolute change between samples, and "crossings"
    how often a second the signal crosses the window's mean.

    >>> plain_features([0, 1, 2, 3], fs=2, window_s=2).loc[0, ["mean", "slope", "crossings"]].tolist()
    [1.5, 2.0, 0.5]
    """
    fs, window_s, shift_s = positive(fs, "fs"), positive(window_s, "window_s"), positive(shift_s, "shift_s")
    values, length = as_series(x, fs=fs), samples(window_s, fs)
    if not 2 <= length <= len(values):
        raise InputError(f"window_s={window_s:g} takes {length} samples; it needs from 2 to the {len(values)} of x.")
    starts = window_starts(len(values), fs=fs, window_s=window_s, shift_s=shift_s)
    time = (np.arange(length) - (length - 1) / 2) / fs
    blocks = []
    for block in np.array_split(starts, min(len(starts), 1 + len(starts) * length // 2**18)):  # bounds the memory
        windows = np.lib.stride_tricks.sliding_window_view(values, length)[block]
        mean, low, high = windows.mean(axis=1), windows.min(axis=1), windows.max(axis=1)
        centred = windows - mean[:, None]
        slope = (centred * time).sum(axis=1) / (time**2).sum()
        crossings = np.diff(centred > 0, axis=1).sum(axis=1) * fs / length
        step = np.abs(np.diff(windows, axis=1)).mean(axis=1)
        blocks.append(np.c_[mean, centred.std(axis=1, ddof=1), low, high, high - low, slope, step, crossings])
    index = pd.Index(np.arange(len(starts)) * shift_s, name="start_s")
    return pd.DataFrame(np.vstack(blocks), index=index, columns=list(STATISTICS))
