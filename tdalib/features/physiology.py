"""The features that a physiologist would take from each sensor, found with NeuroKit2's filters and detectors."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import as_series, one_of, positive
from tdalib.signals.windows import samples, window_starts

Floats = NDArray[np.float64]
Window = Callable[[int, int], list[float]]

SMALLEST_RESPONSE = 0.01  # of the skin conductance, in µS: the usual least height


def _rhythm(clean: Floats, peaks: NDArray[np.intp], fs: float) -> Window:
    def describe(start: int, end: int) -> list[float]:
        inside = peaks[(start <= peaks) & (peaks < end)]
        if len(inside) < 3:
            return [0.0] * 5
        gaps = np.diff(inside) / fs
        steps = np.diff(gaps)
        return [60 / np.median(gaps), gaps.std(), np.sqrt(np.mean(steps**2)), clean[inside].mean(), clean[inside].std()]

    return describe


def _peaks(find: Callable[[], ArrayLike]) -> NDArray[np.intp]:
    try:
        return np.asarray(find(), dtype=np.intp)
    except IndexError:  # how NeuroKit2's detectors fail on a signal without a cycle
        return np.empty(0, np.intp)


def _pulse(values: Floats, fs: float) -> Window:
    import neurokit2 as nk

    clean = nk.ppg_clean(values, sampling_rate=fs)
    return _rhythm(clean, _peaks(lambda: nk.ppg_findpeaks(clean, sampling_rate=fs)["PPG_Peaks"]), fs)


def _breath(values: Floats, fs: float) -> Window:
    import neurokit2 as nk

    clean = nk.rsp_clean(values, sampling_rate=fs)
    return _rhythm(clean, _peaks(lambda: nk.rsp_findpeaks(clean, sampling_rate=fs)["RSP_Peaks"]), fs)


def _skin(values: Floats, fs: float) -> Window:
    import neurokit2 as nk
    from scipy.signal import find_peaks

    # eda_clean() cuts at 3 Hz, and so does nothing at a wristband's 4 Hz.
    parts = nk.eda_phasic(nk.signal_filter(values, sampling_rate=fs, highcut=1), sampling_rate=fs)
    tonic, phasic = parts["EDA_Tonic"].to_numpy(), parts["EDA_Phasic"].to_numpy()
    # eda_peaks() measures against the record's tallest response, which would give away what the whole record is like.
    peaks, found = find_peaks(phasic, prominence=SMALLEST_RESPONSE)

    def describe(start: int, end: int) -> list[float]:
        heights = found["prominences"][(start <= peaks) & (peaks < end)]
        rate = 60 * fs * len(heights) / (end - start)
        return [tonic[start:end].mean(), tonic[end - 1] - tonic[start], phasic[start:end].std(), rate, heights.sum()]

    return describe


_RHYTHM = ["rate", "interval_sd", "rmssd", "height", "height_sd"]
KINDS = {
    "pulse": (_pulse, _RHYTHM),
    "breath": (_breath, _RHYTHM),
    "skin": (_skin, ["tonic", "tonic_rise", "phasic_sd", "responses", "response_sum"]),
}
SENSORS = {"BVP": "pulse", "RESP": "breath", "EDA": "skin", "GSR": "skin"}  # by the last word of a channel's name


def physiological_features(
    x: ArrayLike, *, fs: float, kind: str, window_s: float = 60, shift_s: float = 2
) -> pd.DataFrame:
    """Return five features of a "pulse", "breath" or "skin" signal for each window of subwindow_features().

    Rates are a minute. The filters run over the whole signal, forwards and backwards, so these cannot be had live.
    """
    prepare, columns = KINDS[one_of(kind, "kind", KINDS)]
    values = as_series(x, fs=positive(fs, "fs"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # means of no cycles
        describe = prepare(values, fs)
    starts = window_starts(len(values), fs=fs, window_s=positive(window_s, "window_s"), shift_s=shift_s)
    rows = [describe(start, start + samples(window_s, fs)) for start in starts]
    return pd.DataFrame(rows, pd.Index(np.arange(len(rows)) * float(shift_s), name="start_s"), columns)
