"""Choosing the delay of an embedding: long enough that two coordinates differ, and no longer."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, SeriesLike, as_series, number, one_of, warn, whole

Floats = NDArray[np.float64]

_PAIRS = 20_000  # more pairs than this no longer change a histogram of a few hundred cells


def _varying(x: SeriesLike) -> Floats:
    values = as_series(x)
    if len(values) < 4:
        raise InputError(f"x has {len(values)} samples, and choosing a delay needs at least 4. Pass a longer series.")
    if np.ptp(values) == 0:
        raise InputError("x is constant, so no delay is better than another. Check the channel and the sensor.")
    return (values - values.min()) / np.ptp(values)


def _longest(n: int, max_delay: int | None, default: int) -> int:
    return min(default if max_delay is None else whole(max_delay, "max_delay"), n // 2)


def autocorrelation(x: SeriesLike, *, max_delay: int | None = None) -> Floats:
    """Return the autocorrelation at delays 0 to max_delay, which is at most half the length.

    >>> autocorrelation([1, -1, 1, -1]).round(2)
    array([ 1.  , -0.75,  0.5 ])
    """
    values = _varying(x)
    size = 1 << (2 * len(values) - 1).bit_length()  # padded, so that the end does not wrap round to the start
    sums = np.fft.irfft(np.abs(np.fft.rfft(values - values.mean(), size)) ** 2, size)
    return sums[: _longest(len(values), max_delay, len(values)) + 1] / sums[0]


def delay_by_autocorrelation(x: SeriesLike, *, level: float = 0.0, max_delay: int | None = None) -> int:
    """Return the delay, in samples, nearest to where the autocorrelation first falls to `level`.

    For a tone that is a quarter of its period, which makes its embedding a circle. Another usual level is 1 / e. If the
    autocorrelation stays above the level, the delay at which it is least is returned with a SignalWarning.

    >>> delay_by_autocorrelation(np.sin(2 * np.pi * np.arange(400) / 40))
    10
    """
    if not -1 < (level := number(level, "level")) < 1:
        raise InputError(f"level must lie between -1 and 1, not {level!r}.")
    excess = autocorrelation(x, max_delay=max_delay) - level
    if excess.min() > 0:
        warn(
            f"The autocorrelation stays above {level:.3g} up to a delay of {len(excess) - 1}, so the delay of its "
            "lowest value is returned. Raise max_delay, pass a longer series, or remove its trend."
        )
    return _first_zero(excess)


def _first_zero(excess: Floats) -> int:
    """The position nearest to where a curve first falls to 0, or else that of its lowest value."""
    if excess.min() > 0:
        return int(excess.argmin())
    first = int(np.argmax(excess <= 0))
    return max(1, first - int(excess[first - 1] < -excess[first]))


def mutual_information(
    x: SeriesLike, *, max_delay: int | None = None, bins: int | None = None, step: int = 1
) -> Floats:
    """Return what a sample tells about a later one, in nats, at delays 0 to max_delay, `step` apart.

    Each sample is shared between its two nearest bins, which keeps the curve smooth where a plain histogram makes it
    jagged. By default there are 4 to 16 bins, by the length, and max_delay is thrice the autocorrelation's delay, and
    at least 20. The outer 0.5% of values on each side count as the end bins, so that a spike does not empty the rest.
    """
    values = _varying(x)
    n, step = len(values), whole(step, "step")
    longest = _longest(n, max_delay, 0 if max_delay is not None else max(20, 3 * _first_zero(autocorrelation(values))))
    count = int(np.clip(np.sqrt(n / 10), 4, 16)) if bins is None else whole(bins, "bins", least=2)
    low, high = np.quantile(values, [0.005, 0.995])
    position = ((values - low) / (high - low) if high > low else values).clip(0, 1) * (count - 1)
    lower = np.minimum(position.astype(np.intp), count - 2)
    shares = np.stack([1 - (position - lower), position - lower])
    starts = np.arange(n - longest)  # the same samples at every delay
    if len(starts) > _PAIRS:  # at random, since a regular stride could keep step with the signal
        starts = np.sort(np.random.default_rng(0).choice(len(starts), _PAIRS, replace=False))
    row, row_shares = lower[starts] * count, shares[:, starts]

    information = np.empty(longest // step + 1)
    for at, delay in enumerate(range(0, longest + 1, step)):
        cell, later = row + lower[starts + delay], shares[:, starts + delay]
        joint = np.zeros(count**2)
        for i, j in np.ndindex(2, 2):
            joint += np.bincount(cell + i * count + j, row_shares[i] * later[j], count**2)
        table = joint.reshape(count, count) / len(starts)
        seen = table > 0
        information[at] = table[seen] @ np.log(table[seen] / np.outer(table.sum(1), table.sum(0))[seen])
    return information


def delay_by_mutual_information(x: SeriesLike, *, max_delay: int | None = None, bins: int | None = None) -> int:
    """Return the delay, in samples, of the first minimum of the mutual information (Fraser and Swinney 1986).

    A dip counts if nothing is lower up to half as far again. The search also ends where less than 1% of the information
    at delay 0 is left, since from there on the curve is noise: independent samples give 1. If the curve still
    falls at max_delay, that delay is returned with a SignalWarning.

    >>> delay_by_mutual_information(np.sin(2 * np.pi * np.arange(4000) / 40.3))
    10
    """
    information = mutual_information(x, max_delay=max_delay, bins=bins)
    delay = first_dip(information)
    if delay == len(information) - 1 and information[delay] > 0.01 * information[0]:
        warn(
            f"The mutual information has no minimum up to a delay of {delay}, so that is returned. "
            "Raise max_delay, pass a longer series, or remove its trend."
        )
    return delay


def first_dip(information: Floats) -> int:
    """Return the position that delay_by_mutual_information() picks on a curve: its last, if it only ever falls."""
    return next(
        delay
        for delay in range(1, len(information))
        if information[delay] <= max(information[delay : delay + delay // 2 + 2].min(), 0.01 * information[0])
    )


DELAY_RULES: dict[str, Callable[..., int]] = {
    "autocorrelation": delay_by_autocorrelation,
    "mutual information": delay_by_mutual_information,
}


def delay_rule(name: str) -> Callable[..., int]:
    """Return the rule of DELAY_RULES with this name, in which an underscore may stand for the space."""
    return DELAY_RULES[one_of(name.replace("_", " "), "delay", DELAY_RULES)]
