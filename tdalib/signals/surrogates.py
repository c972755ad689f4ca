"""Surrogates: series that keep some properties of a signal, and are random otherwise (Theiler et al. 1992)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import as_series

Floats = NDArray[np.float64]


def shuffled(x: ArrayLike, *, seed: int | np.random.Generator = 0) -> Floats:
    """Return the same values in a random order."""
    return np.random.default_rng(seed).permutation(as_series(x))


def phase_randomised(x: ArrayLike, *, seed: int | np.random.Generator = 0) -> Floats:
    """Return a series with the same mean and power spectrum, and random phases.

    >>> x = np.arange(8.0) % 3
    >>> np.allclose(abs(np.fft.rfft(phase_randomised(x))), abs(np.fft.rfft(x)))
    True
    """
    values, rng = as_series(x), np.random.default_rng(seed)
    spectrum = np.fft.rfft(values)
    turns = np.exp(2j * np.pi * rng.random(len(spectrum)))
    turns[0] = 1
    if len(values) % 2 == 0:  # the highest frequency is real, so it can only change sign
        turns[-1] = rng.choice([-1, 1])
    return np.fft.irfft(spectrum * turns, len(values))
