"""From stamped rows to evenly spaced samples. Whatever is done to them is written in `notes`.

docs/files.md states the rules. Times are in any one unit here, and so is the step that is returned.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io.limits import MAX_SAMPLES

Floats = NDArray[np.float64]

_UNEVEN_GAP = 3  # with uneven sampling, a step of more than this many usual ones is a gap


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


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
        raise InputError(f"{where} never changes, so it gives no rate. Pass fs=, in Hz.")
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


def _steady_step(steps: Floats) -> tuple[float, float, NDArray[np.bool_]] | None:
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
            long == 0 or (long > 2 + len(kept) / 50 and np.ptp(kept) < 1.01 * kept.min())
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


def evenly_spaced(
    times: Floats, values: Floats, *, where: str, notes: list[str], resample: bool = True
) -> tuple[Floats, float, float]:
    """Return the values on an even grid with NaN in the gaps, the grid's step, and that step's relative error."""
    times, values = _without_repeats(*_in_order(times, values, where, notes), where, notes)
    if len(times) < 2:
        raise InputError(f"{where} has a single time, which gives no rate. Pass fs=, in Hz.")
    steps = np.diff(times)
    if steady := _steady_step(steps):
        step, error, gaps = steady
        if gaps.any():
            advance = np.where(gaps, np.rint(steps / step), 1)
            _require_room(advance.sum() + 1, len(values), where)
            spread = np.full(int(advance.sum()) + 1, np.nan)
            spread[0], spread[np.cumsum(advance, dtype=np.intp)] = values[0], values[1:]
            notes.append(f"The times have {count(int(gaps.sum()), 'gap')}, kept as missing samples.")
            return spread, step, error
        if steps.max() > 1.5 * step:
            notes.append("Some steps in time are twice the others, at regular intervals. Taken as rounding.")
        return values, step, error

    step = _usual(steps)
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
        f"The sampling is uneven (steps of {steps.min() / step:.2g} to {steps[~gaps].max() / step:.2g} times the median"
        f"{', and ' + count(int(gaps.sum()), 'gap') if gaps.any() else ''}), and was interpolated to the median step. "
        "If each row is an event, such as a beat or a stride, pass fs=1 instead."
    )
    return even, step, 0.0
