"""A first look at recordings of an unknown kind: their faults, a common rate, and an embedding that suits them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError, _explained, positive, whole
from tdalib.signals.delay import autocorrelation
from tdalib.signals.embedding_choice import LEAST_SAMPLES, EmbeddingChoice, choose_embedding
from tdalib.signals.gaps import fill_gaps, runs
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples

Floats = NDArray[np.float64]

SHORT_GAP_S = 0.25
SAMPLED_HZ, SOUND_HZ = 2, 2000  # below the first, a series is events or slow counts; from the second on, it is sound
_UNWORN_S = 12 * 3600  # nobody lies quite still for so long
_EXCERPT, _LONGEST_EXCERPT = 4000, 256_000


def _resting_level(known: Floats, fs: float) -> float:
    """In slow counts, the value up to which a count means rest. In any other signal, minus infinity.

    Counts come down to zero by themselves, with small values on the way. A lost heart rate only jumps there.
    """
    above = known[known > 0]
    if fs >= SAMPLED_HZ or known.min() < 0 or not len(above):
        return -np.inf
    level = 0.05 * float(np.quantile(above, 0.9))
    return level if above.min() <= level or (known.min() == 0 and above.min() == 1) else -np.inf


def _stuck(signal: Signal, known: Floats, *, rest: float) -> tuple[int, int]:
    """How many samples are flat, and how many clipped."""
    values = signal.values
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]] & ~np.isnan(values))
    ends = np.flatnonzero(np.r_[values[1:] != values[:-1], True] & ~np.isnan(values)) + 1
    lengths, levels = ends - starts, values[starts]
    at_limit, resting = np.isin(levels, [known.min(), known.max()]), levels <= rest
    # A slow thermometer holds every value for a while, and creeps up to its highest. That is no fault.
    usual = np.quantile(lengths[~at_limit], 0.9, method="lower") if (~at_limit).any() else 1
    flat = lengths >= np.where(resting, _UNWORN_S * signal.fs, max(10 * usual, 2 * signal.fs))
    steps = np.abs(np.diff(levels, prepend=np.nan))
    abrupt = (usual == 1) | (steps > 5 * np.min(steps, where=steps > 0, initial=np.inf))
    clipped = at_limit & ~resting & (lengths >= 3) & (abrupt | flat)
    return int(lengths[flat].sum()), int(lengths[clipped].sum())


def faults(signal: Signal) -> dict[str, float]:
    """Return the percentages of samples that are missing, flat, clipped and spikes.

    Flat is unchanged for 2 s, and for ten times as long as the signal usually holds a value. Clipped is at the highest
    or lowest value for 3 samples or more; a signal that holds its values must also jump there, or be flat there. A
    spike is more than five times the span of the middle 80% away from the median. In counts, such as an actigraph's,
    values at or near zero are rest: never clipped, flat only after 12 hours, and left out of that span.

    >>> faults(Signal(np.array([0, 1, 9, 9, 9, 2, np.nan, 3, 4, 1]), fs=1))
    {'missing': 10.0, 'flat': 0.0, 'clipped': 30.0, 'spikes': 0.0}
    """
    values = _checked_signals([signal])[0].values
    known = values[~np.isnan(values)]
    rest = _resting_level(known, signal.fs)
    flat, clipped = _stuck(signal, known, rest=rest)
    low, middle, high = np.quantile(known[known > rest], [0.1, 0.5, 0.9])
    spikes = np.count_nonzero(np.abs(known - middle) > 5 * (high - low)) if high > low else 0
    counts = {"missing": len(values) - len(known), "flat": flat, "clipped": clipped, "spikes": spikes}
    return {name: float(100 * count / len(values)) for name, count in counts.items()}


def _checked_signals(signals: Sequence[Signal], *, least: int = 1) -> list[Signal]:
    """Refuse what is not some Signals, each with so many samples in a row."""
    given = list(signals) if isinstance(signals, Iterable) else []
    if not given or not all(isinstance(signal, Signal) for signal in given):
        raise InputError("signals must be a list of one or more Signals, such as read_signal() returns.")
    for position, signal in enumerate(given):
        if len(longest_stretch(signal)) < least:
            raise InputError(f"Recording {position + 1} lacks {least} samples in a row. Leave it out.")
    return given


def at_rate(signal: Signal, fs: float) -> Signal:
    """Return a signal at a rate that is not higher, filtered first. One within 2% is taken as it is."""
    from scipy.signal import resample_poly

    if (fs := positive(fs, "fs")) > signal.fs / 0.98:
        raise InputError(
            f"A signal at {signal.fs:g} Hz cannot be raised to {fs:g} Hz. Record it at that rate or above."
        )
    if fs / signal.fs > 0.98:
        return Signal(signal.values, fs)
    ratio = Fraction(fs / signal.fs).limit_denominator(max(500, round(2 * signal.fs / fs)))
    level = np.nanmean(signal.values)  # the filter's ripple would turn a large level into a wave
    return Signal(resample_poly(signal.values - level, *ratio.as_integer_ratio(), padtype="edge") + level, fs)


def made_alike(signals: Sequence[Signal]) -> list[Signal]:
    """Bridge gaps of up to 0.25 s (one sample, in a slow series; none in sound), and lower all to the lowest rate.

    Otherwise a classifier could tell the devices apart in place of the labels.
    """
    signals = _checked_signals(signals)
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


@_explained
def longest_stretch(signal: Signal) -> Floats:
    """Return the longest part without a missing sample."""
    bounds = runs(~np.isnan(signal.values))
    return signal.values[slice(*bounds[np.ptp(bounds, axis=1).argmax()])] if len(bounds) else np.empty(0)


@_explained
def excerpt(signal: Signal, count: int) -> Floats:
    """Return the middle `count` samples of the longest stretch.

    If they change under half as often as those elsewhere, as when a device was taken off, the nearest that do not.
    """
    values, count = longest_stretch(signal), whole(count, "count")
    if len(values) <= count:
        return values
    middle, changes = (len(values) - count) // 2, np.r_[0, np.cumsum(values[1:] != values[:-1])]
    starts = np.r_[middle, np.linspace(0, len(values) - count, 200).astype(int)]
    liveliness = changes[starts + count - 1] - changes[starts]
    if liveliness[0] < liveliness.max() / 2:
        lively = starts[liveliness >= 0.8 * liveliness.max()]
        middle = lively[np.abs(lively - middle).argmin()]
    return values[middle : middle + count]


def typical(signals: Sequence[Signal]) -> int:
    """Return the position of the signal with the median spread, so that an example is not hand-picked."""
    spreads = np.array([np.nanstd(signal.values) for signal in _checked_signals(signals)])
    order = np.argsort(spreads, kind="stable")
    varying = order[spreads[order] > 0]
    return int(varying[len(varying) // 2]) if len(varying) else 0


def embedding_choices(
    signals: Sequence[Signal], *, most: int = 30, longest: int = _LONGEST_EXCERPT
) -> dict[int, EmbeddingChoice]:
    """Return the three rules' results for up to `most` of the signals, by their position.

    Each is judged on 4,000 samples, or on up to `longest` if its autocorrelation falls too slowly for so few. Signals
    that are constant, or under 50 samples, are left out.
    """
    choices, signals, most = {}, _checked_signals(signals), whole(most, "most")
    for position in np.unique(np.linspace(0, len(signals) - 1, most).round().astype(int)).tolist():
        values = excerpt(signals[position], count := _EXCERPT)
        if len(values) < LEAST_SAMPLES or np.ptp(values) == 0:
            continue
        while len(values) == count < longest and autocorrelation(values, max_delay=count // 20).min() > 0:
            values = excerpt(signals[position], count := min(4 * count, longest))
        choices[position] = choose_embedding(values)
    return choices


def suggest_embedding(signals: Sequence[Signal], *, most: int = 30) -> pd.DataFrame:
    """Return two delays, in samples, and a dimension for up to `most` of the signals, indexed by their position.

    This is embedding_choices() on excerpts of 4,000 samples, so no delay is above 400. The positions of the signals
    for which a rule found no delay within its limit are in `.attrs["not found"]`.
    """
    choices = embedding_choices(signals, most=most, longest=_EXCERPT)
    rows = [(choice.by_correlation, choice.by_information, choice.dim) for choice in choices.values()]
    columns = ["delay by autocorrelation", "delay by mutual information", "dimension"]
    table = pd.DataFrame(rows, index=list(choices), columns=columns)
    table.attrs["not found"] = [
        position for position, choice in choices.items() if not (choice.correlation_found and choice.information_found)
    ]
    return table
