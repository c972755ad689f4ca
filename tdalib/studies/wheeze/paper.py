"""Wheeze detection as Emrani, Gentimis and Krim (2013) wrote it: a hole among landmarks of a plane embedding."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import resample_poly

from tdalib._arrays import Floats, Ints
from tdalib.errors import _explained, as_series, one_of, positive
from tdalib.signals.delay import autocorrelation
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import METHODS, landmarks
from tdalib.signals.recording import Signal
from tdalib.signals.tones import unit_range
from tdalib.topology.rips import rips
from tdalib.topology.witness import betti_numbers, lazy_witness, longest_lifetimes

PAPER_RATE = 4410  # Hz
PAPER_SAMPLES = 4000
COMPLEXES = ("witness", "rips")


def paper_clip(x: ArrayLike, *, fs: float) -> Floats:
    """Return the middle 4,000 samples of a sound at 4,410 Hz, or all if there are fewer, stretched from -1 to 1."""
    values = as_series(x, fs=positive(fs, "fs"))
    ratio = Fraction(PAPER_RATE / float(fs)).limit_denominator(2000)
    values = resample_poly(values - values[0], ratio.numerator, ratio.denominator, padtype="edge")
    first = max(0, len(values) - PAPER_SAMPLES) // 2
    return unit_range(values[first : first + PAPER_SAMPLES])


def critical_lags(x: ArrayLike) -> Ints:
    """Return the lags at which the autocorrelation turns: lag 0 first, and the last lag computed at the end."""
    slopes = np.diff(autocorrelation(x)) > 0
    return np.concatenate([[0], 1 + np.flatnonzero(slopes[1:] != slopes[:-1]), [len(slopes)]])


def delay_between_critical_lags(x: ArrayLike, *, count_zero: bool = True) -> int:
    """Return the delay halfway between the autocorrelation's first two critical points (equation 18).

    The paper leaves open whether lag 0 is the first. For a tone the delay is a quarter of its period if it is, and
    three quarters if not; both make a circle.

    >>> tone = np.sin(2 * np.pi * np.arange(4000) / 40)
    >>> delay_between_critical_lags(tone), delay_between_critical_lags(tone, count_zero=False)
    (10, 30)
    """
    lags = critical_lags(x)
    first = 0 if count_zero or len(lags) < 3 else 1
    return max(1, int(lags[first] + lags[first + 1] + 1) // 2)


@_explained
def paper_cloud(clip: Floats, *, count_zero: bool = True) -> Floats:
    """Return the points (x(t), x(t + τ)) of a clip, with τ from its autocorrelation. Silence stays at one point."""
    delay = delay_between_critical_lags(clip, count_zero=count_zero) if np.ptp(clip) else 1
    return delay_embedding(clip, dim=2, delay=delay)


def landmark_diagrams(cloud: Floats, chosen: Ints, *, complex: str = "witness") -> list[Floats]:
    """Return [H0, H1] on the landmarks. Witness scales are radii, and are doubled to compare with edge lengths."""
    if one_of(complex, "complex", COMPLEXES) == "rips":
        return rips(cloud[chosen])
    return [2 * diagram for diagram in lazy_witness(cloud, chosen)]


@_explained
def paper_scores(
    clips: Sequence[Signal],
    *,
    count: int = 100,
    methods: Sequence[str] = METHODS,
    min_lifetime: float = 0.4,
    count_zero: bool = True,
    seed: int = 0,
) -> pd.DataFrame:
    """Return a row for each clip, with columns (quantity, complex, landmark method).

    The quantities are "longest", the lifetime of the longest loop, and "b0" and "b1", the bars of min_lifetime or more.
    """
    rows = []
    for clip in clips:
        cloud = paper_cloud(paper_clip(clip.values, fs=clip.fs), count_zero=count_zero)
        row: dict[tuple[str, str, str], float] = {}
        for method in methods:
            chosen = landmarks(cloud, count, method=method, seed=seed)
            for complex in COMPLEXES:
                diagrams = landmark_diagrams(cloud, chosen, complex=complex)
                values = (longest_lifetimes(diagrams[1])[0], *betti_numbers(diagrams, min_lifetime=min_lifetime))
                row |= {(name, complex, method): v for name, v in zip(("longest", "b0", "b1"), values, strict=True)}
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.set_axis(pd.MultiIndex.from_tuples(table.columns), axis=1).sort_index(axis=1)
