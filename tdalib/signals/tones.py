"""The piecewise sinusoid of Emrani, Gentimis and Krim (2013, section 2): making one, and fitting one to a sound."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from tdalib.errors import InputError, _explained, as_series, number, positive, whole
from tdalib.signals.windows import samples

Floats = NDArray[np.float64]


def piecewise_sinusoid(
    durations_s: ArrayLike, frequencies_hz: ArrayLike, amplitudes: ArrayLike, *, fs: float, phase: float = 0.0
) -> Floats:
    """Return tones one after another, each starting at the phase where the last one ended (equations 1 to 4).

    >>> piecewise_sinusoid([0.5, 0.5], [1, 2], [1, 3], fs=8).round(1).tolist()
    [0.0, 0.7, 1.0, 0.7, 0.0, -3.0, -0.0, 3.0]
    """
    lengths, pitches = as_series(durations_s, "durations_s"), as_series(frequencies_hz, "frequencies_hz")
    heights = as_series(amplitudes, "amplitudes")
    if not len(lengths) == len(pitches) == len(heights) or lengths.min() <= 0:
        raise InputError("Give each piece one duration above zero, one frequency and one amplitude.")
    ends = np.append(0, lengths.cumsum())
    fs, phase = positive(fs, "fs"), number(phase, "phase")
    t = np.arange(samples(ends[-1], fs)) / fs
    cycles = np.interp(t, ends, np.append(0, (lengths * pitches).cumsum()))
    return heights[np.searchsorted(ends, t + 1e-6 / fs) - 1] * np.sin(2 * np.pi * cycles + phase)


def unit_range(x: ArrayLike) -> Floats:
    """Return x stretched to run from -1 to 1. A constant gives zeros."""
    values = as_series(x)
    return 2 * (values - values.min()) / np.ptp(values) - 1 if np.ptp(values) else np.zeros(len(values))


@dataclass(frozen=True, eq=False)
class ToneFit:
    """A piecewise sinusoid fitted to a sound. Piece j lasts from edges_s[j] to edges_s[j + 1]."""

    model: Floats  # a value for each sample of the sound
    envelope: Floats
    edges_s: Floats
    frequencies_hz: Floats


def _piece_edges(crossings: Floats, tolerance: float, least: int) -> list[int]:
    """A piece ends at the first gap between crossings that strays from its mean gap, once it has `least` of them."""
    edges = [0]
    for k in range(least, len(crossings) - least):
        count = k - edges[-1]
        mean = (crossings[k] - crossings[edges[-1]]) / count
        if count >= least and abs(crossings[k + 1] - crossings[k] - mean) > tolerance * mean:
            edges.append(k)
    return [*edges, len(crossings) - 1]


def fit_tones(x: ArrayLike, *, fs: float, tolerance: float = 0.05, min_cycles: int = 4) -> ToneFit:
    """Fit frequencies to a sound's crossings of its mean, and an envelope to its crests (equations 5 to 9).

    The paper gives no rule for where a frequency ends. Here it ends when a half period differs from the piece's mean by
    more than `tolerance`, but not before min_cycles: with pieces of any length the model would fit noise as well.
    """
    fs = positive(fs, "fs")
    values = as_series(x, fs=fs)
    wave, t = values - values.mean(), np.arange(len(values)) / fs
    before = np.flatnonzero((wave[:-1] < 0) != (wave[1:] < 0))
    crests = 1 + np.flatnonzero((wave[1:-1] > wave[:-2]) & (wave[1:-1] >= wave[2:]) & (wave[1:-1] > 0))
    if len(before) < 3 or not len(crests):
        raise InputError("x has less than one whole cycle, so no tone can be fitted. Pass a longer sound.")
    crossings = (before + wave[before] / (wave[before] - wave[before + 1])) / fs
    edges = np.array(_piece_edges(crossings, positive(tolerance, "tolerance"), 2 * whole(min_cycles, "min_cycles")))
    frequencies = np.diff(edges) / (2 * np.diff(crossings[edges]))

    piece = (np.searchsorted(crossings[edges], t) - 1).clip(0, len(frequencies) - 1)
    phase = np.pi * (edges[piece] + (wave[0] >= 0)) + 2 * np.pi * frequencies[piece] * (t - crossings[edges][piece])
    # A crest falls between samples, so its height is that of the parabola through the three nearest.
    left, middle, right = wave[crests - 1], wave[crests], wave[crests + 1]
    envelope = np.interp(t, t[crests], middle + (right - left) ** 2 / (8 * (2 * middle - left - right)))
    return ToneFit(values.mean() + envelope * np.sin(phase), envelope, crossings[edges], frequencies)


@_explained
def hausdorff_distance(a: Floats, b: Floats) -> float:
    """Return the greatest distance from a point of either cloud to the nearest of the other (equation 10)."""
    return float(max(KDTree(a).query(b)[0].max(), KDTree(b).query(a)[0].max()))


def fit_distance(x: ArrayLike, *, fs: float) -> float:
    """Return the Hausdorff distance between the graphs of a sound and its fitted tones, in percent of peak to peak.

    The sound is stretched from -1 to 1 and time is in seconds, so a point may find its partner many cycles away.
    """
    fs = positive(fs, "fs")
    values = unit_range(as_series(x, fs=fs))
    model, t = fit_tones(values, fs=fs).model, np.arange(len(values)) / fs
    return 50 * hausdorff_distance(np.column_stack([t, values]), np.column_stack([t, model]))
