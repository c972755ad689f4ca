"""Rates counted from peaks: the classical baseline for breathing and ECG."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from tdalib.errors import InputError, _explained, as_series, one_of, positive
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples, window_starts

# In seconds: the smoothing that keeps a peak, that which keeps only its background, and the least time between two.
_SHAPES = {"ECG": (0.01, 0.03, 0.3), "RESP": (0.25, 5.0, 1.0)}


def peak_positions(x: ArrayLike, *, fs: float, kind: str) -> NDArray[np.intp]:
    """Return the samples of the R waves ("ECG") or of the breaths ("RESP").

    A peak counts if it is at least a third as prominent as the candidates' upper quartile. That suits clean signals;
    NeuroKit2's detectors are the better choice for real ones.
    """
    smoothing_s, background_s, apart_s = _SHAPES[one_of(kind, "kind", _SHAPES)]
    fs = positive(fs, "fs")
    values = as_series(x, fs=fs)
    smooth = gaussian_filter1d(values, smoothing_s * fs) - gaussian_filter1d(values, background_s * fs)
    peaks, found = find_peaks(smooth, distance=max(1, samples(apart_s, fs)), prominence=0)
    return peaks[found["prominences"] >= np.quantile(found["prominences"], 0.75) / 3] if len(peaks) else peaks


def _medians(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """NumPy sorts with vector instructions, several times faster than it finds a median."""
    ordered, n = np.sort(rows), rows.shape[1]
    return (ordered[:, (n - 1) // 2] + ordered[:, n // 2]) / 2


def peak_features(x: ArrayLike, *, fs: float, kind: str, window_s: float = 60, shift_s: float = 2) -> pd.DataFrame:
    """Return each window's "rate" and its "deviation" from peak to peak, both a minute, and its peaks' "height".

    A window with fewer than three peaks gets zeros.
    """
    fs, window_s, shift_s = positive(fs, "fs"), positive(window_s, "window_s"), positive(shift_s, "shift_s")
    values = as_series(x, fs=fs)
    peaks, length = peak_positions(values, fs=fs, kind=kind), samples(window_s, fs)
    starts = window_starts(len(values), fs=fs, window_s=window_s, shift_s=shift_s)
    first, rows = np.searchsorted(peaks, starts), np.zeros((len(starts), 3))
    counts = np.searchsorted(peaks, starts + length) - first
    for count in np.unique(counts[counts >= 3]):  # windows with equally many peaks make one array
        alike = np.flatnonzero(counts == count)
        for some in np.array_split(alike, min(len(alike), 1 + len(alike) * length // 2**18)):  # bounds the memory
            inside = peaks[first[some, None] + np.arange(count)]
            intervals, windows = (
                np.diff(inside) / fs,
                np.lib.stride_tricks.sliding_window_view(values, length)[starts[some]],
            )
            rows[some, 0], rows[some, 1] = 60 / intervals.mean(axis=1), (60 / intervals).std(axis=1, ddof=1)
            rows[some, 2] = _medians(values[inside]) - _medians(windows)
    index = pd.Index(np.arange(len(rows)) * shift_s, name="start_s")
    return pd.DataFrame(rows, index=index, columns=["rate", "deviation", "height"])


@_explained
def r_wave_height(ecg: Signal) -> float:
    """Return the median height of the R waves above the record's median."""
    peaks = peak_positions(ecg.values, fs=ecg.fs, kind="ECG")
    if not len(peaks):
        raise InputError("This ECG has no R wave. Check that the channel is not flat.")
    return float(np.median(ecg.values[peaks]) - np.median(ecg.values))
