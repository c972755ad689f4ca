"""Lowering a signal's rate without aliasing.

A symmetric low-pass filter, which delays nothing, removes what the new rate cannot hold. The new samples are then read
off at their exact times, so that any two rates work and a long recording does not drift. Between whole ratios they
come from a cubic spline, on a grid that the same filter makes at least four times as fine as the new one.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, SeriesLike, as_numbers, positive
from tdalib.signals.channels import as_channels
from tdalib.signals.windows import steps_within

Floats = NDArray[np.float64]

_PASSED, _STOPPED = 0.4, 0.5  # frequencies, as shares of the new rate
_ATTENUATION_DB = 70


def _low_pass(values: Floats, step: float, finer: int) -> Floats:
    """Return the values on a grid that is `finer` times as fine, without what samples `step` apart cannot hold."""
    from scipy.signal import firwin, kaiserord, oaconvolve

    length, beta = kaiserord(_ATTENUATION_DB, 2 * (_STOPPED - _PASSED) / (step * finer))
    margin = math.ceil(length / (2 * finer))
    taps = firwin(2 * margin * finer + 1, (_PASSED + _STOPPED) / 2, window=("kaiser", beta), fs=step * finer)
    level = np.median(values)  # taken out, so that a large offset leaves no ripple and a constant stays one
    spread = np.zeros((len(values) + 2 * margin) * finer)
    spread[::finer] = np.pad(values - level, margin, mode="reflect")
    return level + oaconvolve(spread, finer * taps, mode="valid")


def _lowered(values: Floats, step: float) -> Floats:
    from scipy.ndimage import map_coordinates

    positions = np.arange(steps_within(len(values) - 1, step)) * step
    if step == 1 or not np.ptp(values):
        return values[: len(positions)]
    if step.is_integer():
        return _low_pass(values, step, 1)[:: int(step)]
    finer = math.ceil(4 / step)
    return map_coordinates(_low_pass(values, step, finer), [positions * finer], order=3, mode="mirror")


def downsample(x: SeriesLike, *, fs: float, to: float) -> Floats:
    """Return x at the lower rate `to`, filtered against aliasing. Sample k of the result is at k / to seconds.

    x has shape (samples,) or (samples, channels). Frequencies up to 0.4 * to keep their size to within 0.1%, and those
    from to / 2 on fall below 0.1% of theirs. The signal is mirrored at its ends, so the first and last 22 samples of
    the result are less exact.

    >>> t = np.arange(4000) / 1000
    >>> slow = downsample(np.sin(2 * np.pi * t) + np.sin(2 * np.pi * 99 * t), fs=1000, to=100)
    >>> slow.shape, slow[[125, 175]].round(2).tolist()
    ((400,), [1.0, -1.0])
    """
    fs, to = positive(fs, "fs"), positive(to, "to")
    if to > fs * (1 + 1e-9):
        raise InputError(
            f"to={to:g} Hz is above fs={fs:g} Hz. `to` is the new, lower rate; to raise a rate, use "
            "tdalib.signals.resample()."
        )
    values, step = as_channels(x, fs=fs), max(fs / to, 1.0)
    if step > max(1, len(values) - 1):
        raise InputError(
            f"x lasts {len(values) / fs:g} s, too little for two samples at {to:g} Hz. `to` is the new rate in Hz: "
            "raise it, or pass a longer signal."
        )
    lowered = np.column_stack([_lowered(channel, step) for channel in values.T])
    return lowered if as_numbers(x).shape == values.shape else lowered[:, 0]
