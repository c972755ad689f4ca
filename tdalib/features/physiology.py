"""The features that a physiologist would take from each sensor, found with NeuroKit2's filters and detectors."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib._arrays import Floats, Rows
from tdalib.errors import _explained, as_series, one_of, positive
from tdalib.signals.windows import samples, window_starts

Windows = Callable[[Rows, int], Floats]  # from the windows' first samples and their length to a row each

SMALLEST_RESPONSE = 0.01  # of the skin conductance, in µS: the usual least height


def _between(values: Floats, first: Rows, last: Rows) -> Floats:
    """A row for each values[first:last], filled up with NaN."""
    at = first[:, None] + np.arange(max(1, (last - first).max()))
    return np.r_[values, np.nan][np.where(at < last[:, None], at, -1)]


def _rhythm(clean: Floats, peaks: Rows, fs: float) -> Windows:
    def describe(starts: Rows, length: int) -> Floats:
        first, last = np.searchsorted(peaks, starts), np.searchsorted(peaks, starts + length)
        rows, enough = np.zeros((len(starts), 5)), last - first >= 3
        if enough.any():
            first, last = first[enough], last[enough]
            gaps, heights = _between(np.diff(peaks) / fs, first, last - 1), _between(clean[peaks], first, last)
            rows[enough] = np.c_[
                60 / np.nanmedian(gaps, axis=1),
                np.nanstd(gaps, axis=1),
                np.sqrt(np.nanmean(np.diff(gaps) ** 2, axis=1)),
                np.nanmean(heights, axis=1),
                np.nanstd(heights, axis=1),
            ]
        return rows

    return describe


def _peaks(find: Callable[[], ArrayLike]) -> Rows:
    try:
        return np.asarray(find(), dtype=np.intp)
    except IndexError:  # how NeuroKit2's detectors fail on a signal without a cycle
        return np.empty(0, np.intp)


def _pulse(values: Floats, fs: float) -> Windows:
    import neurokit2 as nk

    clean = nk.ppg_clean(values, sampling_rate=fs)
    return _rhythm(clean, _peaks(lambda: nk.ppg_findpeaks(clean, sampling_rate=fs)["PPG_Peaks"]), fs)


def _breath(values: Floats, fs: float) -> Windows:
    import neurokit2 as nk

    clean = nk.rsp_clean(values, sampling_rate=fs)
    return _rhythm(clean, _peaks(lambda: nk.rsp_findpeaks(clean, sampling_rate=fs)["RSP_Peaks"]), fs)


def _skin(values: Floats, fs: float) -> Windows:
    import neurokit2 as nk
    from scipy.signal import find_peaks

    # eda_clean() cuts at 3 Hz, and so does nothing at a wristband's 4 Hz.
    parts = nk.eda_phasic(nk.signal_filter(values, sampling_rate=fs, highcut=1), sampling_rate=fs)
    tonic, phasic = parts["EDA_Tonic"].to_numpy(), parts["EDA_Phasic"].to_numpy()
    # eda_peaks() measures against the record's tallest response, which would give away what the whole record is like.
    peaks, found = find_peaks(phasic, prominence=SMALLEST_RESPONSE)

    def describe(starts: Rows, length: int) -> Floats:
        first, last = np.searchsorted(peaks, starts), np.searchsorted(peaks, starts + length)
        level, ripple = (np.lib.stride_tricks.sliding_window_view(part, length)[starts] for part in (tonic, phasic))
        rate, heights = 60 * fs * (last - first) / length, _between(found["prominences"], first, last)
        return np.c_[level.mean(axis=1), level[:, -1] - level[:, 0], ripple.std(axis=1), rate, np.nansum(heights, 1)]

    return describe


_RHYTHM = ["rate", "interval_sd", "rmssd", "height", "height_sd"]
KINDS = {
    "pulse": (_pulse, _RHYTHM),
    "breath": (_breath, _RHYTHM),
    "skin": (_skin, ["tonic", "tonic_rise", "phasic_sd", "responses", "response_sum"]),
}
SENSORS = {"BVP": "pulse", "RESP": "breath", "EDA": "skin", "GSR": "skin"}  # by the last word of a channel's name


@_explained
def physiological_features(
    x: ArrayLike, *, fs: float, kind: str, window_s: float = 60, shift_s: float = 2
) -> pd.DataFrame:
    """Return five features of a "pulse", "breath" or "skin" signal for each window of subwindow_features().

    Rates are a minute. The filters run over the whole signal, forwards and backwards, so these cannot be had live.
    """
    prepare, columns = KINDS[one_of(kind, "kind", KINDS)]
    fs, window_s, shift_s = positive(fs, "fs"), positive(window_s, "window_s"), positive(shift_s, "shift_s")
    values = as_series(x, fs=fs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # means of no cycles
        describe = prepare(values, fs)
    starts = window_starts(len(values), fs=fs, window_s=window_s, shift_s=shift_s)
    length = samples(window_s, fs)
    at_once = max(1, 2**20 // max(1, length))  # bounds the memory
    blocks = [describe(starts[at : at + at_once], length) for at in range(0, len(starts), at_once)]
    rows = np.vstack([np.empty((0, len(columns))), *blocks])
    return pd.DataFrame(rows, pd.Index(np.arange(len(rows)) * shift_s, name="start_s"), columns)
