"""The power in eight bands of frequency: the rival without topology that can see a rhythm and a ripple."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.signal import get_window

from tdalib.errors import InputError, as_series, positive
from tdalib.signals.windows import samples, window_starts

BANDS = 8
_FLOOR = 1e-12  # of the signal's variance: the power of a flat window, whose logarithm would be infinite


def band_edges(fs: float) -> NDArray[np.float64]:
    """Return the nine edges in Hz: from 0, and then octaves up to half the rate or 8 Hz, whichever is less.

    >>> band_edges(16).tolist()
    [0.0, 0.0625, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]
    """
    return np.r_[0, min(positive(fs, "fs") / 2, 8) / 2.0 ** np.arange(BANDS)[::-1]]


def band_powers(
    x: ArrayLike, *, fs: float, window_s: float = 60, shift_s: float = 2, piece_s: float | None = None
) -> pd.DataFrame:
    """Return log10 of the power in each band of band_edges(), for each window of subwindow_features().

    A window loses its mean and is tapered (Hann). The last band takes in all that lies above it, so the powers add
    up to about the window's variance. A band narrower than 1 / window_s may hold no frequency, and is then constant.

    One taper all but hides the window's ends. With `piece_s`, the power is instead the mean over half-overlapping
    pieces of that length (Welch's method), which is steadier, and piece_s then sets the narrowest band.

    >>> wave = np.sin(2 * np.pi * 1.5 * np.arange(960) / 16)
    >>> band_powers(wave, fs=16).idxmax(axis=1).tolist()
    ['band_6']
    """
    fs, window_s, shift_s = positive(fs, "fs"), positive(window_s, "window_s"), positive(shift_s, "shift_s")
    values, length = as_series(x, fs=fs), samples(window_s, fs)
    if not 2 <= length <= len(values):
        raise InputError(f"window_s={window_s:g} takes {length} samples; it needs from 2 to the {len(values)} of x.")
    starts = window_starts(len(values), fs=fs, window_s=window_s, shift_s=shift_s)
    piece = length if piece_s is None else min(length, samples(positive(piece_s, "piece_s"), fs))
    if piece < 2:
        raise InputError(f"piece_s={piece_s:g} takes fewer than the 2 samples that a spectrum needs. Make it longer.")
    taper, lines = get_window("hann", piece), np.arange(piece // 2 + 1)
    sides = np.where((lines == 0) | (2 * lines == piece), 1, 2) / (piece * (taper**2).sum())
    band = np.searchsorted(band_edges(fs)[1:-1], lines * fs / piece, side="right")
    into_bands = (band[:, None] == np.arange(BANDS)) * sides[:, None]
    inside = starts[:, None] + np.arange(0, length - piece + 1, piece - piece // 2)
    firsts, which = np.unique(inside, return_inverse=True)  # neighbouring windows share pieces
    blocks = []
    for block in np.array_split(firsts, min(len(firsts), 1 + len(firsts) * piece // 2**18)):  # bounds the memory
        pieces = np.lib.stride_tricks.sliding_window_view(values, piece)[block]
        spectra = np.fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * taper)
        blocks.append((spectra.real**2 + spectra.imag**2) @ into_bands)
    powers = np.vstack(blocks)[which.reshape(inside.shape)].mean(axis=1)
    index = pd.Index(np.arange(len(starts)) * shift_s, name="start_s")
    floor = _FLOOR * (values - values[0]).var() or _FLOOR
    return pd.DataFrame(np.log10(powers + floor), index, [f"band_{k + 1}" for k in range(BANDS)])
