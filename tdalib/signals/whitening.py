"""From a sound at any rate to the spectra of its short frames, with the colour of the background taken out.

Breath noise falls by some 70 dB between 100 and 1,000 Hz, so that its lowest octave drowns the rest and is itself
nearly a tone. Dividing by the background makes the noise broad, and leaves a tone standing above it. The background
is a median across frequency as well as time, or else a tone that never stops would be part of it.
"""

import functools
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from tdalib.errors import _explained, positive

Floats = NDArray[np.float64]
Spectra = NDArray[np.complex128]

RATE = 4000  # Hz; every sound is brought to it
FRAME = 512  # samples under the Hann taper: 128 ms
HOP = 160  # samples between frames: 40 ms
FREQUENCIES = np.arange(FRAME // 2 + 1) * (RATE / FRAME)

_TAPER = signal.get_window("hann", FRAME)
_REACH = 10  # the resampling filter's half length, in samples at the lower rate
_DEPTH = 1e-7  # the background is taken to be at most 70 dB below its highest point in the band
# A frame is silent if all that its band can hold is the leak or the rounding of a louder sound outside it: if its power
# there is 60 dB below its whole power, or 114 dB below the sound's range.
_LEAK = 1e-6
_ROUNDING = 4e-12 * FRAME * np.square(_TAPER).sum() / 2


def rate_ratio(fs: float) -> Fraction:
    """RATE / fs: exact for the usual rates, and otherwise near it with a small denominator."""
    return Fraction(RATE / positive(fs, "fs")).limit_denominator(2000)


@functools.lru_cache(maxsize=8)
def _low_pass(longer: int) -> Floats:
    # 120 dB down from 2,800 Hz. Whitening would lift what scipy's default of 55 dB lets fold back into the band.
    return signal.firwin(2 * _REACH * longer + 1, 1 / longer, window=("kaiser", 12.0))


@_explained
def at_working_rate(x: NDArray[Any], ratio: Fraction, start: int, stop: int) -> tuple[Floats, float]:
    """Return samples start to stop of x resampled by `ratio`, reading only the part of x that they need.

    They are centred, and in units of that part's range, which is returned too.
    """
    up, down = ratio.numerator, ratio.denominator
    margin = 2 * _REACH + 1
    skipped = max(0, (start - margin) // up)
    part = x[skipped * down : -(-(stop + margin) * down // up)].astype(np.float64)
    scale = float(np.ptp(part)) or 1.0
    part -= part[0]  # an offset would come out of the filter with a faint periodic ripple
    part /= scale
    if ratio != 1:
        part = signal.resample_poly(part, up, down, window=_low_pass(max(up, down)), padtype="edge")
    part = part[start - skipped * up : stop - skipped * up]
    return part - part.mean(), scale


@_explained
def frame_spectra(sound: Floats) -> Spectra:
    """Return the spectrum of each frame of a sound from at_working_rate. One shorter than a frame is padded."""
    missing = max(0, FRAME - len(sound))
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(sound, (missing // 2, missing - missing // 2)), FRAME)
    return fft.rfft(frames[::HOP] * _TAPER)


@_explained
def in_band(low_hz: float, high_hz: float) -> slice:
    """The columns of a spectrum from low_hz to high_hz."""
    return slice(int(np.searchsorted(FREQUENCIES, low_hz)), int(np.searchsorted(FREQUENCIES, high_hz, "right")))


@_explained
def running_median(power: Floats, width_hz: float) -> Floats:
    """Smooth each row across frequency, mirrored at its ends."""
    half = int(width_hz / FREQUENCIES[1]) // 2
    padded = np.pad(power, ((0, 0), (half, half)), mode="reflect")
    # As one long row, which scipy filters many times faster.
    smooth = ndimage.median_filter(padded.ravel(), 2 * half + 1).reshape(padded.shape)
    return smooth[:, half : half + power.shape[1]]


@_explained
def background(power: Floats, band: slice, smooth_hz: float) -> Floats:
    """The median of the frames' power over time, and then over smooth_hz of frequency."""
    level = running_median(np.median(power, axis=0)[None], smooth_hz)[0]
    return level + _DEPTH * level[band].max() + 1e-100


def _soft_edges(bins: int) -> Floats:
    """A gain that rises over the outer 40 Hz of the band, since a sharp edge rings at its own frequency."""
    inward = np.minimum(np.arange(1, bins + 1), np.arange(bins, 0, -1)) * FREQUENCIES[1]
    return np.sin(np.pi / 2 * np.minimum(inward / 40, 1)) ** 2


@_explained
def whiten(spectra: Spectra, band: slice, *, smooth_hz: float | None, tilt_hz: float | None) -> Spectra:
    """Divide the frames by their common background, and then each by what is left of its own; keep only the band.

    The second step follows the breath, whose colour changes as it swells. None leaves a step out.
    Silent frames come back as zeros, and take no part in the background.
    """
    power = np.abs(spectra) ** 2
    gain = _soft_edges(band.stop - band.start)
    heard = (power[:, band] * gain**2).sum(axis=1) > _LEAK * power.sum(axis=1) + _ROUNDING
    white = np.zeros_like(spectra)
    if heard.any():
        kept = spectra[heard, band]
        if smooth_hz is not None:
            kept /= np.sqrt(background(power[heard], band, smooth_hz)[band])
        if tilt_hz is not None:
            own = running_median(np.abs(kept) ** 2, tilt_hz)
            kept /= np.sqrt(own + _DEPTH * own.max(axis=1, keepdims=True) + 1e-100)
        white[heard, band] = kept * gain
    return white
