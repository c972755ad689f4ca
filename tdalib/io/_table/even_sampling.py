"""From stamped rows to evenly spaced samples. Whatever is done to them is written in `notes`.

docs/files.md states the rules. Times are in any one unit here, and so is the step that is returned.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._arguments import NeedsArgument
from tdalib.io._table.arrivals import Arrivals, at_stated_step, steady_arrivals
from tdalib.io.channel import RATE_TOLERANCE
from tdalib.io.limits import MAX_SAMPLES

Floats = NDArray[np.float64]
_Steady = tuple[float, float, NDArray[np.bool_]]  # the step, its relative error, and which steps are gaps

_UNEVEN_GAP = 3  # with uneven sampling, a step of more than this many usual ones is a gap


def count(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def _usual(steps: Floats) -> float:
    """The median step; of two in the middle, the shorter."""
    return float(np.quantile(steps[:: 1 + len(steps) // 1_000_003], 0.5, method="lower"))


def undo_clock_change(times: Floats, notes: list[str]) -> None:
    """Where a wall clock falls back by one hour and runs on, add the hour again, in place."""
    steps = np.diff(times)
    if (steps < 0).any() and (steps > 0).mean() > 0.5:
        usual = _usual(steps[steps > 0])
        for at in np.flatnonzero((steps < 0) & (np.abs(steps + 3600 - usual) <= usual / 2))[:2]:
            if abs(times[at + 1] % 86_400 - 5400) <= 5400 + usual and times[at + 1] > times[0] - 3600 and (
                times[at + 1] != times[0]
            ):  # fmt: skip
                times[at + 1 :] += 3600
                notes.append(f"The clock falls back an hour after row {at + 1:,}. Taken as the end of summer time.")


def undo_skipped_hour(times: Floats, notes: list[str]) -> None:
    """Where the wall clock of a device that never pauses skips one hour at night, take the hour out, in place."""
    steps = np.diff(times)
    if (steps > 0).any():
        usual = _usual(steps[steps > 0])
        for at in np.flatnonzero(np.abs(steps - 3600 - usual) <= usual / 2)[:2]:
            if usual < 3600 and times[at + 1] % 86_400 <= 4 * 3600 + usual:
                times[at + 1 :] -= 3600
                notes.append(f"The clock skips an hour after row {at + 1:,}. Taken as the start of summer time.")


def _in_order(times: Floats, values: Floats, where: str, notes: list[str]) -> tuple[Floats, Floats]:
    back = times[1:] < times[:-1]
    if not back.any():
        return times, values
    if not (times[1:] > times[:-1]).any():
        notes.append("The rows run from newest to oldest, and were reversed.")
        return times[::-1], values[::-1]
    order = np.argsort(times, kind="stable")
    times, values = times[order], values[order]
    clashes = (np.diff(times) == 0) & (np.diff(order) != 1) & (np.abs(np.diff(values)) > 0)
    if clashes.any():
        raise InputError(
            f"{where} goes back after row {int(back.argmax()) + 1:,} of the data, to times that already have other "
            "values. If the file holds several recordings, give each a file of its own."
        )
    notes.append(f"The time goes back {count(int(back.sum()), 'time')}. The rows were sorted by time.")
    return times, values


def _without_repeats(times: Floats, values: Floats, where: str, notes: list[str]) -> tuple[Floats, Floats]:
    new = times[1:] != times[:-1]
    if new.all():
        return times, values
    starts = np.r_[0, np.flatnonzero(new) + 1]
    if len(starts) < 2:
        raise NeedsArgument(f"{where} never changes, so it gives no rate. Pass fs=, in Hz.")
    sizes, stamps = np.diff(starts, append=len(times)), times[starts]
    copies = np.array_equal(np.repeat(values[starts], sizes), values, equal_nan=True)
    if np.median(sizes) >= 2 and not (copies and np.ptp(values) > 0 and sizes.max() == 2):
        # The clock ticks more slowly than the samples come. The first and last ticks may have been caught in part.
        tick, full = _usual(np.diff(stamps)), sizes.astype(np.float64)
        inner = sizes[1:-1].mean() if len(sizes) > 2 else sizes.max()
        full[[0, -1]] = np.maximum(sizes[[0, -1]], inner)
        within = np.arange(len(times), dtype=np.float64) - np.repeat(starts, sizes)
        within[: sizes[0]] += full[0] - sizes[0]
        if np.ptp(np.cumsum(sizes[1:-1] - inner), axis=0) <= 2 if len(sizes) > 2 else True:  # a steady rate
            lag = np.r_[0, 0, np.cumsum(sizes[1:-1] - inner)]
            within, full = within + np.repeat(lag, sizes), np.full(len(sizes), inner)
        notes.append(f"About {inner:.3g} rows share each time. They were spread evenly, in their order.")
        return np.repeat(stamps, sizes) + tick * within / np.repeat(full, sizes), values
    notes.append(f"{count(len(times) - len(starts), 'row')} repeated a time. Values at one time were averaged.")
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        means = np.add.reduceat(np.where(known, values, 0), starts) / np.add.reduceat(known, starts, dtype=np.float64)
    return stamps, means


def _steady_step(steps: Floats) -> _Steady | None:
    """If the times between gaps stay within a step of a steady clock: its step, the step's relative error, the gaps."""
    usual = _usual(steps)
    for limit in (np.inf, 2.5, 1.5):
        gaps = steps > limit * usual
        kept = steps[~gaps] if gaps.any() else steps
        step, pieces = float(kept.mean()), np.sqrt(1 + gaps.sum())
        drift = np.cumsum(kept - step)
        wander = max(drift.max(), 0) - min(drift.min(), 0)
        # Rounded times, such as 800 Hz in milliseconds, make long steps at regular intervals. Rare ones are gaps.
        long = np.count_nonzero(kept > 1.5 * step)
        if wander < step * min(pieces, 3) and (
            long == 0 or (long > 2 + len(kept) / 50 and np.ptp(kept) < 1.2 * kept.min())
        ):
            return step, 2 * wander * pieces / kept.sum(), gaps
    return None


def simplest_rate(step_s: float, error: float) -> float:
    """The rate with the fewest digits, in itself or in its step, that is within a relative error of 1 / step_s.

    >>> simplest_rate(0.0039065, 1e-4), simplest_rate(60.0000001, 1e-8) == 1 / 60
    (256.0, True)
    """
    for digits in range(10):
        for rate in (round(1 / step_s, digits), 1 / (round(step_s, digits) or np.inf)):
            if abs(rate * step_s - 1) <= max(error, 1e-9):
                return float(rate)
    return 1 / step_s


def _require_room(length: float, rows: int, where: str) -> None:
    if length > MAX_SAMPLES or (length > 1000 * rows and length > 1e6):
        raise InputError(
            f"{where} has gaps so long that its {rows:,} rows would span {length:,.0f} samples. Correct a stray time, "
            "or give each stretch a file of its own."
        )


def with_gaps(values: Floats, lost: NDArray[np.intp] | Floats, where: str, notes: list[str]) -> Floats:
    """Return the values with as many NaN between each and the next as `lost` says."""
    if not lost.any():
        return values
    _require_room(len(values) + lost.sum(), len(values), where)
    spread = np.full(len(values) + int(lost.sum()), np.nan)
    spread[0], spread[np.cumsum(lost + 1, dtype=np.intp)] = values[0], values[1:]
    notes.append(f"The times have {count(int(np.count_nonzero(lost)), 'gap')}, kept as missing samples.")
    return spread


def without_stray_rows(times: Floats, values: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """Drop the rows that have no value and go back in time, as a line does that breaks off within its time."""
    empty = np.isnan(values)
    if not empty.any() or (np.diff(times[~empty]) < 0).any() or empty.sum() >= len(values) - 1:
        return times, values
    stray = empty & (times < np.maximum.accumulate(np.where(empty, -np.inf, times)))
    if stray.any():
        notes.append(f"Passed over {count(int(stray.sum()), 'row')} that had no value and went back in time.")
    return times[~stray], values[~stray]


def _is_steady(times: Floats) -> bool:
    steps = np.diff(times)
    return len(steps) > 1 and bool((steps > 0).all()) and _steady_step(steps) is not None


def without_event_rows(times: Floats, values: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """Drop the rows that have no value, if they alone are out of step: they mark events, and are no lost samples."""
    known = ~np.isnan(values)
    if known.all() or not _is_steady(times[known]):
        return times, values
    kept, step = times[known], _usual(np.diff(times[known]))
    empty = times[~known]
    before = kept[np.maximum(np.searchsorted(kept, empty, side="right") - 1, 0)]
    after = kept[np.minimum(np.searchsorted(kept, empty), len(kept) - 1)]
    nearest, inside = np.minimum(np.abs(empty - before), np.abs(after - empty)), (empty > kept[0]) & (empty < kept[-1])
    no_room = np.where(inside, after - before < 1.4 * step, nearest < 0.55 * step)
    if not no_room.any() or (_is_steady(times) and _usual(np.diff(times)) < 0.6 * step):  # the latter: a slower channel
        return times, values
    known[~known] = ~inside & ~no_room  # samples lost at either end keep their places; those within become gaps
    notes.append(f"{count(int(no_room.sum()), 'row')} between samples had no value. Taken as events, and passed over.")
    return times[known], values[known]


def _as_arrivals(
    times: Floats, values: Floats, steady: _Steady | None, averaged: bool, stated: float | None, second: float
) -> Arrivals | None:
    """The rows as successive samples with late stamps, where that explains them better than their own steps do."""
    gaps, repeats = int(steady[2].sum()) if steady else 0, not np.diff(times).all()
    if steady and not repeats and not gaps:
        return None
    on_stated_grid = steady and stated and abs(steady[0] / stated - 1) <= RATE_TOLERANCE
    if stated and not on_stated_grid and (found := at_stated_step(times, stated)):
        return found
    if steady and not averaged and not gaps:
        return None
    found = steady_arrivals(times, values, second)
    if not found or not steady or averaged:
        return found
    # Long runs of even steps with pauses between them are a recording that is switched on and off.
    switched = not repeats and len(times) > 50 * gaps and abs(found.step / steady[0] - 1) > 0.2
    return found if np.count_nonzero(found.lost) < gaps and not switched else None


def evenly_spaced(
    times: Floats,
    values: Floats,
    *,
    where: str,
    notes: list[str],
    resample: bool = True,
    second: float = 1.0,
    stated: float | None = None,
) -> tuple[Floats, float, float]:
    """Return the values on an even grid with NaN in the gaps, the grid's step, and that step's relative error.

    `second` is one second in the unit of the times, and `stated` the step that a header gives, in that unit.
    """
    stamped, rows = _in_order(times, values, where, notes)
    on_repeats: list[str] = []
    times, values = _without_repeats(stamped, rows, where, on_repeats)
    if len(times) < 2:
        raise NeedsArgument(f"{where} has a single time, which gives no rate. Pass fs=, in Hz.")
    steps = np.diff(times)
    steady = _steady_step(steps)
    if late := _as_arrivals(stamped, rows, steady, len(values) < len(rows), stated, second):
        rate = "the stated rate" if late.step == stated else "their average rate"
        notes.append(f"The times are those of a coarse clock, or of arrival. The rows were spread evenly, at {rate}.")
        return with_gaps(rows, late.lost, where, notes), late.step, max(late.error, 1e-9)
    notes += on_repeats
    if steady:
        step, error, gaps = steady
        if not gaps.any() and steps.max() > 1.5 * step:
            notes.append("Some steps in time are twice the others, at regular intervals. Taken as rounding.")
        return with_gaps(values, np.where(gaps, np.rint(steps / step) - 1, 0), where, notes), step, error

    step = _usual(steps)
    gaps = steps > 1.5 * step
    if (change := np.ptp(steps[~gaps]) / step) <= RATE_TOLERANCE and gaps.mean() < 0.05:
        step = float(steps[~gaps].mean())
        notes.append(f"The clock's pace varies by {100 * change:.2g}%. The rows were kept, at their average rate.")
        return with_gaps(values, np.where(gaps, np.rint(steps / step) - 1, 0), where, notes), step, 1e-4
    if not resample:
        return values, step, np.inf
    gaps = steps > _UNEVEN_GAP * step
    step = float(f"{step:.6g}")
    _require_room((times[-1] - times[0]) / step, len(values), where)
    grid = times[0] + step * np.arange(int((times[-1] - times[0]) / step + 1e-6) + 1)
    even = np.interp(grid, times, values)
    firsts = np.searchsorted(grid, times[:-1][gaps] + step / 2)
    for first, end in zip(firsts, np.searchsorted(grid, times[1:][gaps] - step / 2), strict=True):
        even[first:end] = np.nan
    notes.append(
        f"The sampling is uneven (steps of {steps.min() / step:.3g} to {steps[~gaps].max() / step:.3g} times the median"
        f"{', and ' + count(int(gaps.sum()), 'gap') if gaps.any() else ''}), and was interpolated to the median step. "
        'If each row is an event, such as a beat or a stride, pass fs="events" instead.'
    )
    return even, step, 0.0
