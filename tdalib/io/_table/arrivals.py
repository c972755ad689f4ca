"""A steady signal whose rows were stamped late: by a coarse clock, or when they arrived in bursts.

A row's lag is its stamp less the time that its place among the rows implies. A delay is made up by the rows after it,
so the lag stays in a band. Lost samples raise it for good, and truly uneven sampling makes it wander.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.io.channel import RATE_TOLERANCE
from tdalib.io.limits import MAX_SAMPLES

Floats = NDArray[np.float64]

_FEWEST_ROWS = 30
_PAUSE = 2.5  # a step of more than this many usual ones between bursts may hide lost samples
_BAND = 0.35  # of the wander that independent steps would have; by chance they stay within it about once in 1,000
_LONGEST_DELAY_S = 2.5


class Arrivals(NamedTuple):
    step: float
    error: float  # of the step, relative
    lost: NDArray[np.intp]  # the samples lost between each row and the next


def _tick(steps: Floats, step: float) -> float:
    """The usual time from one burst, or tick of the clock, to the next."""
    between = steps[steps > step / 2]
    return max(step, float(np.median(between))) if len(between) else step


def lost_samples(times: Floats, step: float) -> NDArray[np.intp]:
    """Return how many samples were lost between each row and the next: the pauses that no burst made up for."""
    steps = np.diff(times)
    lost, tick = np.zeros(len(steps), dtype=np.intp), _tick(steps, step)
    if np.abs(steps).sum() > 2 * MAX_SAMPLES * step:  # a stray time, and no count of samples
        return lost
    lag, since = times - step * np.arange(len(times)), 0
    for after in (np.flatnonzero(steps > _PAUSE * tick) + 1).tolist():
        pause = steps[after - 1]
        reach = int((2 * pause + 2 * tick) / step)
        rise = lag[after : after + 4 * reach].min() - lag[max(since, after - reach) : after].min()
        if rise > max(tick, (pause - tick) / 2):
            lost[after - 1], since = round(rise / step), after
    return lost


def counted_losses(counts: Floats, wrap: int | None) -> tuple[NDArray[np.intp], int]:
    """Return the samples lost after each row by a device's counter, and how often it jumps by an unknown amount.

    The counter starts again at `wrap`, so a jump of over half of that may as well be a step back.

    >>> counted_losses(np.r_[0:16, 0:5, 7:16], 16)[0].nonzero()
    (array([20]),)
    """
    steps = np.diff(counts) % wrap if wrap else np.diff(counts)
    usual = float(np.median(steps)) if len(steps) else 0.0
    wraps_sooner = wrap and (np.diff(counts) < 0).any() and counts.max() < wrap - 2 * usual
    if usual < 1 or (steps == usual).mean() < 0.75 or wraps_sooner:  # it counts something else, such as packets
        return np.zeros(len(steps), dtype=np.intp), 0
    if not wrap:
        steps[(counts[1:] == 0) & np.isin(counts[:-1] + 1, 2.0 ** np.arange(4, 33))] = usual
    known = (steps > 0) & (steps % usual == 0) & (steps <= (wrap / 2 if wrap else MAX_SAMPLES))
    return np.where(known, steps / usual - 1, 0).astype(np.intp), int(np.count_nonzero(~known))


def _fit(times: Floats, step: float) -> tuple[Arrivals, Floats, Floats] | None:
    """Fit one step to every unbroken stretch. Return it with each row's lag, and the steps within the stretches."""
    steps, lost = np.diff(times), lost_samples(times, step)
    stretch, rows = np.r_[0, np.cumsum(lost > 0)], np.arange(len(times), dtype=np.float64)
    prompt = np.r_[steps > step / 2, False]  # the last row of a burst waited least
    prompt[:-1] &= lost == 0
    counts = np.maximum(np.bincount(stretch, prompt), 1)

    def centred(values: Floats) -> Floats:
        return values - (np.bincount(stretch, values * prompt) / counts)[stretch]

    x, y = centred(rows), centred(times)
    spread = (x[prompt] ** 2).sum()
    fitted = float((x * y)[prompt].sum() / spread) if spread else 0.0
    if fitted <= 0:
        return None
    lag = y - fitted * x
    longest = np.bincount(stretch).max()
    return Arrivals(fitted, float(np.ptp(lag[prompt]) / (fitted * longest)), lost), lag, steps[lost == 0]


def at_stated_step(times: Floats, step: float) -> Arrivals | None:
    """Return the rows as samples at a stated step, unless the stamps show another."""
    fit = _fit(times, step)
    if fit is None:  # too few ticks to fit: the rows need only be possible
        possible = abs(np.ptp(times) - step * len(times)) <= 2 * _tick(np.diff(times), step)
        return Arrivals(step, RATE_TOLERANCE, np.zeros(len(times) - 1, dtype=np.intp)) if possible else None
    found = fit[0]
    agrees = abs(found.step / step - 1) <= RATE_TOLERANCE + min(found.error, 0.1)
    return Arrivals(step, RATE_TOLERANCE, found.lost) if agrees else None


def _mean_step(steps: Floats) -> float:
    """The mean step, of those stretches that have no long pause."""
    return float(np.median([part.mean() for part in np.array_split(steps, min(5, len(steps)))]))


def _refined_fit(times: Floats) -> tuple[Arrivals, Floats, Floats] | None:
    guess = _mean_step(np.diff(times))
    first = _fit(times, guess) if guess > 0 else None
    return _fit(times, first[0].step) if first else None


def known_arrivals(times: Floats, stated: float | None) -> Arrivals | None:
    """Return the step of rows that a device is known to stamp on arrival; None if they came one by one."""
    if stated:
        return Arrivals(stated, 0.0, lost_samples(times, stated))
    fit = _refined_fit(times) if len(times) >= _FEWEST_ROWS else None
    return fit[0] if fit and (fit[2] < fit[0].step / 2).mean() > 0.05 else None


def _are_copies(steps: Floats, values: Floats) -> bool:
    """Whether the rows that repeat a time repeat the value too, as other rows do not."""
    same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    repeated = steps == 0
    return bool(repeated.any() and same[repeated].all() and same[~repeated].mean() < 0.5)


def _band(lag: Floats) -> float:
    return float(np.ptp(np.quantile(lag, [0.025, 0.975])))


def _is_locally_steady(lag: Floats, steps: Floats, step: float) -> bool:
    """Whether the lag stays in a band over most short stretches, as it does in spite of a slow drift or a stall."""
    rows = max(100, int(40 * _tick(steps, step) / step))
    if len(lag) < 3 * rows:
        return False
    stretches = lag[: len(lag) // rows * rows].reshape(-1, rows)
    wander = np.diff(stretches).std(axis=1) * np.sqrt(rows)
    place = np.arange(rows) - (rows - 1) / 2
    stretches = stretches - np.outer(stretches @ place / (place @ place), place)  # each at its own rate
    return bool((np.ptp(stretches, axis=1) < 1.2 * _BAND * wander).mean() > 0.5)


def _is_on_ticks(steps: Floats, step: float) -> bool:
    """Whether nearly every step has one of two lengths, as when a clock ticks a few times a sample."""
    short, long = np.quantile(steps, [0.05, 0.95])
    near = np.minimum(np.abs(steps - short), np.abs(steps - long)) < 0.1 * (long - short)
    return bool(long - short > 0.1 * step and near.mean() > 0.9)


def steady_arrivals(times: Floats, values: Floats, second: float) -> Arrivals | None:
    """Return the step of rows whose stamps show that they were late, and not uneven. `second` is in the times' unit."""
    steps = np.diff(times)
    if len(times) < _FEWEST_ROWS or _are_copies(steps, values):
        return None
    fit = _refined_fit(times)
    if fit is None:
        return None
    found, lag, kept = fit
    if _band(lag) > _LONGEST_DELAY_S * max(second, _tick(kept, found.step)):
        return None
    bunched, repeats = np.count_nonzero(kept < found.step / 2), not kept.all()
    often, late = bunched > len(kept) / 20, (kept > 1.4 * found.step).any()
    longest = np.diff(np.r_[-1, np.flatnonzero(found.lost), len(steps)]).max()
    prompt = lag[np.r_[steps > found.step / 2, True]] if repeats else lag  # after a stall, the last row is on time
    made_up = _band(prompt) < _BAND * kept.std() * np.sqrt(longest)
    if made_up and bunched >= (3 if repeats else 1) and (late or often):
        return found
    coarse = (often and repeats) or _is_on_ticks(kept, found.step)
    return found if coarse and _is_locally_steady(lag, kept, found.step) else None
