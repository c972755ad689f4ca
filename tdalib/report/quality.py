"""A first look at recordings of an unknown kind: their faults, a common rate, and an embedding that suits them."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.signals.delay import delay_by_autocorrelation, delay_by_mutual_information
from tdalib.signals.dimension import dimension_by_false_neighbours
from tdalib.signals.gaps import fill_gaps, runs
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples

Floats = NDArray[np.float64]

SHORT_GAP_S = 0.25
SAMPLED_HZ, SOUND_HZ = 2, 2000  # below the first, a series is events or slow counts; from the second on, it is sound


def faults(signal: Signal) -> dict[str, float]:
    """Return the percentages of samples that are missing, flat, clipped and spikes.

    Flat is unchanged for 2 s and 10 samples or more. Clipped is at the highest or lowest value for 3 samples or more.
    A spike is more than five times the span of the middle 80% away from the median.

    >>> faults(Signal(np.array([0, 1, 9, 9, 9, 2, np.nan, 3, 4, 1]), fs=1))
    {'missing': 10.0, 'flat': 0.0, 'clipped': 30.0, 'spikes': 0.0}
    """
    values = signal.values
    known = values[~np.isnan(values)]
    starts, ends = runs(values[1:] == values[:-1]).T
    lengths, at_limit = ends - starts + 1, np.isin(values[starts], [known.min(), known.max()])
    low, middle, high = np.quantile(known, [0.1, 0.5, 0.9])
    counts = {
        "missing": len(values) - len(known),
        "flat": lengths[lengths >= max(10, 2 * signal.fs)].sum(),
        "clipped": lengths[at_limit & (lengths >= 3)].sum(),
        "spikes": np.count_nonzero(np.abs(known - middle) > 5 * (high - low)) if high > low else 0,
    }
    return {name: float(100 * count / len(values)) for name, count in counts.items()}


def at_rate(signal: Signal, fs: float) -> Signal:
    """Return a signal at a rate that is not higher, filtered first. One within 2% is taken as it is."""
    from scipy.signal import resample_poly

    if fs / signal.fs > 0.98:
        return Signal(signal.values, fs)
    ratio = Fraction(fs / signal.fs).limit_denominator(max(500, round(2 * signal.fs / fs)))
    level = np.nanmean(signal.values)  # the filter's ripple would turn a large level into a wave
    return Signal(resample_poly(signal.values - level, *ratio.as_integer_ratio(), padtype="edge") + level, fs)


def made_alike(signals: Sequence[Signal]) -> list[Signal]:
    """Bridge gaps of up to 0.25 s (one sample, in a slow series; none in sound), and lower all to the lowest rate.

    Otherwise a classifier could tell the devices apart in place of the labels.
    """
    lowest, highest = min(signal.fs for signal in signals), max(signal.fs for signal in signals)
    if highest > 50 * lowest or lowest <= 1 < SAMPLED_HZ <= highest:
        raise InputError(
            f"The recordings' rates run from {lowest:g} to {highest:g} Hz, so they are not of one kind. Check the "
            "column and fs of each, or give each kind a manifest of its own."
        )
    alike = []
    for signal in signals:
        longest = 0 if signal.fs >= SOUND_HZ else max(1, samples(SHORT_GAP_S, signal.fs))
        values = fill_gaps(signal.values, longest=longest) if np.isnan(signal.values).any() else signal.values
        alike.append(at_rate(Signal(values, signal.fs), lowest))
    return alike


def longest_stretch(signal: Signal) -> Floats:
    """Return the longest part without a missing sample."""
    bounds = runs(~np.isnan(signal.values))
    return signal.values[slice(*bounds[np.ptp(bounds, axis=1).argmax()])] if len(bounds) else np.empty(0)


def excerpt(signal: Signal, count: int) -> Floats:
    """Return the middle `count` samples of the longest stretch."""
    values = longest_stretch(signal)
    return values[max(0, len(values) - count) // 2 :][:count]


def typical(signals: Sequence[Signal]) -> int:
    """Return the position of the signal with the median spread, so that an example is not hand-picked."""
    spreads = np.array([np.nanstd(signal.values) for signal in signals])
    order = np.argsort(spreads, kind="stable")
    varying = order[spreads[order] > 0]
    return int(varying[len(varying) // 2]) if len(varying) else 0


def suggest_embedding(signals: Sequence[Signal], *, most: int = 30) -> pd.DataFrame:
    """Return two delays, in samples, and a dimension for up to `most` of the signals, indexed by their position.

    The dimension is for the mutual information's delay. Signals that are constant, or under 50 samples, have no row.
    """
    rows = {}
    for position in np.unique(np.linspace(0, len(signals) - 1, most).round().astype(int)).tolist():
        values = excerpt(signals[position], 4000)
        if len(values) >= 50 and np.ptp(values) > 0:
            longest = min(len(values) // 20, 100)
            by_correlation = delay_by_autocorrelation(values, max_delay=longest)
            delay = delay_by_mutual_information(values, max_delay=min(longest, max(20, 3 * by_correlation)))
            rows[position] = (
                by_correlation,
                delay,
                dimension_by_false_neighbours(values[: 1500 + 10 * delay], delay=delay),
            )
    columns = ["delay by autocorrelation", "delay by mutual information", "dimension"]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)
