"""The two rivals that Gentimis (2014) names, on the same whitened frames as the loops, and what compares them.

The slides give no formulas. These were chosen on the development patients.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pywt
from scipy import fft, ndimage, special

from tdalib._arrays import Floats
from tdalib.errors import _explained
from tdalib.signals.recording import Signal
from tdalib.signals.whitening import Spectra, in_band
from tdalib.studies.wheeze.frames import RECIPE, DetectorSettings, Measure, frame_scores, loop_lifetimes

_LEVELS = 6  # 64 packets, each 31 Hz wide


@_explained
def fourier_peakiness(spectra: Spectra, recipe: DetectorSettings) -> Floats:
    """How far from flat each spectrum is: the log of its mean power over its geometric mean, smoothed over 39 Hz."""
    band = np.abs(spectra[:, in_band(recipe.low_hz, recipe.high_hz)]) ** 2
    power = ndimage.convolve1d(band[:, band.any(axis=0)] if band.any() else band, np.ones(5), axis=1) + 1e-300
    return np.log(power.mean(axis=1)) - np.log(power).mean(axis=1)


@_explained
def wavelet_concentration(spectra: Spectra, recipe: DetectorSettings) -> Floats:
    """How few db8 wavelet packets hold each frame's energy: the greatest possible entropy less that of their shares."""
    tree = pywt.WaveletPacket(fft.irfft(spectra), "db8", "periodization", maxlevel=_LEVELS, axis=1)
    energy = np.column_stack([np.square(node.data).sum(axis=1) for node in tree.get_level(_LEVELS)]) + 1e-300
    return np.log(energy.shape[1]) - special.entr(energy / energy.sum(axis=1, keepdims=True)).sum(axis=1)


MEASURES: dict[str, Measure] = {
    "loops": loop_lifetimes,
    "Fourier": fourier_peakiness,
    "wavelets": wavelet_concentration,
}


@_explained
def score_frames(
    sounds: Sequence[Signal], *, measure: Measure, recipe: DetectorSettings = RECIPE
) -> list[pd.DataFrame]:
    """Return the frame_scores of each sound."""
    return [frame_scores(sound.values, fs=sound.fs, recipe=recipe, measure=measure) for sound in sounds]


@_explained
def score_clips(clips: Sequence[Signal], *, measure: Measure, recipe: DetectorSettings = RECIPE) -> Floats:
    """Return the mean frame score of each clip on its own. With loop_lifetimes that is its wheeze_score."""
    return np.array([frames["score"].mean() for frames in score_frames(clips, measure=measure, recipe=recipe)])


@_explained
def with_noise(clips: Sequence[Signal], *, snr_db: float, seed: int = 0) -> list[Signal]:
    """Return the clips with white noise added, whose power is snr_db below each clip's own."""
    rng, share = np.random.default_rng(seed), 10 ** (-snr_db / 20)
    return [Signal(c.values + share * c.values.std() * rng.normal(size=len(c.values)), c.fs) for c in clips]
