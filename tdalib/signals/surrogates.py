"""Surrogates: series that keep some properties of a signal, and are random otherwise (Theiler et al. 1992)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import as_series, whole

Floats = NDArray[np.float64]

_MOST_TRIMMED = 0.45  # enough to drop a whole cycle from a series that has little more than two


def _generator(seed: Any) -> np.random.Generator:
    as_it_is = seed is None or type(seed).__module__.startswith("numpy.random") or np.size(seed) > 1
    return np.random.default_rng(seed if as_it_is else whole(seed, "seed", least=0))


def shuffled(x: ArrayLike, *, seed: int | np.random.Generator = 0) -> Floats:
    """Return the same values in a random order."""
    return _generator(seed).permutation(as_series(x))


def phase_randomised(x: ArrayLike, *, seed: int | np.random.Generator = 0) -> Floats:
    """Return a series with the same mean and power spectrum, and random phases.

    >>> x = np.arange(8.0) % 3
    >>> np.allclose(abs(np.fft.rfft(phase_randomised(x))), abs(np.fft.rfft(x)))
    True
    """
    values, rng = as_series(x), _generator(seed)
    spectrum = np.fft.rfft(values)
    turns = np.exp(2j * np.pi * rng.random(len(spectrum)))
    turns[0] = 1
    if len(values) % 2 == 0:  # the highest frequency is real, so it can only change sign
        turns[-1] = rng.choice([-1, 1])
    return np.fft.irfft(spectrum * turns, len(values))


def with_matching_ends(x: ArrayLike, *, span: int, least: int = 0) -> Floats:
    """Return the part of x whose end leads most smoothly back into its start.

    A Fourier transform takes a series for one turn of an endless repeat. A jump where the ends meet leaks into every
    frequency, and random phases spread it over the surrogates as noise that the series never had. So x is cut where
    the `span` samples after the part are most like its first `span`. Over half of x is kept, and `least` samples.

    >>> len(with_matching_ends(np.sin(2 * np.pi * np.arange(110) / 25), span=5)) % 25
    0
    """
    values = as_series(x)
    span = max(2, min(whole(span, "span"), len(values) // 8))
    least = whole(least, "least", least=0)
    shortest, last = max(least, len(values) - int(_MOST_TRIMMED * len(values))), len(values) - span
    if shortest > last:
        return values
    probes = np.unique(np.linspace(0, span - 1, 16).round().astype(int))  # these few stand for a long span
    best = (np.inf, 0, len(values))
    for start in np.unique(np.linspace(0, (last - shortest) // 2, 32).astype(int)).tolist():
        first = start + shortest
        squares = ((values[first + probe : last + probe + 1] - values[start + probe]) ** 2 for probe in probes)
        misfits = np.asarray(sum(squares))
        end = last - int(np.argmin(misfits[::-1]))  # of equally good parts, the longest
        if misfits[end - first] < best[0]:
            best = (misfits[end - first], start, end)
    return values[best[1] : best[2]]


def _with_spectrum_and_values(series: Floats, rng: np.random.Generator, *, rounds: int = 30) -> Floats:
    """Return copies with exactly the values and nearly the spectrum, for shape (items, channels, samples).

    The two are imposed in turn (Schreiber and Schmitz 1996). An item's channels turn by a common phase, which keeps
    their correlations too.
    """
    moved, values = series - series[..., :1], np.sort(series)
    moved -= moved.mean(axis=2, keepdims=True)
    sd = moved.std(axis=2, keepdims=True)
    scaled = moved / np.where(sd > 0, sd, 1)
    spectra, rising = np.fft.rfft(scaled), np.sort(scaled)
    copy, order = rng.normal(size=series.shape), np.argsort(series)
    for _ in range(rounds):
        turns = np.angle((spectra.conj() * np.fft.rfft(copy)).sum(axis=1, keepdims=True))
        order = np.argsort(np.fft.irfft(spectra * np.exp(1j * turns), series.shape[2]))
        np.put_along_axis(copy, order, rising, axis=2)
    np.put_along_axis(copy, order, values, axis=2)
    return copy
