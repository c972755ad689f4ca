"""Rates counted from peaks: the classical baseline for breathing and ECG."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from tdalib.errors import InputError, as_series, one_of, positive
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


def peak_features(x: ArrayLike, *, fs: float, kind: str, window_s: float = 60, shift_s: float = 2) -> pd.DataFrame:
    """Return each window's "rate" and its "deviation" from peak to peak, both a minute, and its peaks' "height".

    A window with fewer than three peaks gets zeros.
    """
    fs, window_s, shift_s = positive(fs, "fs"), positive(window_s, "window_s"), positive(shift_s, "shift_s")
    values = as_series(x, fs=fs)
    peaks, rows = peak_positions(values, fs=fs, kind=kind), []
    for start in window_starts(len(values), fs=fs, window_s=window_s, shift_s=shift_s):
        end = start + samples(window_s, fs)
        inside = peaks[(start <= peaks) & (peaks < end)]
        if len(inside) < 3:
            rows.append((0.0, 0.0, 0.0))
            continue
        intervals = np.diff(inside) / fs
        height = np.median(values[inside]) - np.median(values[start:end])
        rows.append((60 / intervals.mean(), (60 / intervals).std(ddof=1), height))
    index = pd.Index(np.arange(len(rows)) * shift_s, name="start_s")
    return pd.DataFrame(rows, index=index, columns=["rate", "deviation", "height"])


def r_wave_height(ecg: Signal) -> float:
    """Return the median height of the R waves above the record's median."""
    peaks = peak_positions(ecg.values, fs=ecg.fs, kind="ECG")
    if not len(peaks):
        raise InputError("This ECG has no R wave. Check that the channel is not flat.")
    return float(np.median(ecg.values[peaks]) - np.median(ecg.values))
