"""The one rule that settles a channel's rate, from the rate that its file states, the caller's fs and its stamps.

A stated rate holds unless the stamps, gaps aside, show another. Without one, the stamps decide. The caller's fs must
agree with both. docs/files.md spells this out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.io._arguments import EVENTS
from tdalib.io._table.arrivals import known_arrivals
from tdalib.io._table.even_sampling import (
    count,
    evenly_spaced,
    simplest_rate,
    undo_clock_change,
    undo_skipped_hour,
    with_gaps,
    without_event_rows,
    without_stray_rows,
)
from tdalib.io.channel import RATE_TOLERANCE, agreed_rate, ask_for_rate

Floats = NDArray[np.float64]


class Stamps(NamedTuple):
    times: Floats
    unit: float | None  # in seconds, if the file shows it
    where: str
    guessed: bool = False  # the column has no name, and was taken for time because it rises
    local: bool = False  # a wall clock, which summer time moves
    notes: Sequence[str] = ()
    of_arrival: bool = False  # the device is known to stamp its rows when they reach the computer
    unbroken: bool = False  # the device is known to write a row for every sample
    counted: NDArray[np.intp] | None = None  # the samples lost after each row, by the device's own counter


def _rate_of_unitless(stamps: Stamps, step: float, error: float, notes: list[str]) -> float:
    if step >= 2 or (stamps.guessed and step == 1):
        raise ask_for_rate(
            stamps.where,
            f'rises by {step:g} a row, which could be seconds or milliseconds. Name it "time_s" or "time_ms", or else',
        )
    if not 2e-5 < step < 1:
        notes.append('The times have no unit, and were read as seconds. If they are not, name the column "time_ms".')
    return simplest_rate(step, error)


def _rate_despite_unitless(nominal: float, step: float, notes: list[str]) -> float:
    """Times without a unit cannot overrule a rate, but they can fit it in no unit."""
    fits = np.isclose(step * nominal * np.array([1e-9, 1e-6, 1e-3, 1, 60, 3600, 86_400]), 1, rtol=0.1).any()
    if not fits and step != 1:  # a step of 1 may only count the rows
        notes.append(
            f"The times rise by {step:g} a row, which is not {nominal:g} Hz in any usual unit. Check the rate."
        )
    return nominal


def _are_intervals(values: Floats, steps: Floats) -> bool:
    """Whether the values follow the steps between their own times, as strides and beats do, in s or in ms."""
    spread = np.median(np.abs(steps - np.median(steps)))
    misses = (np.abs(part * unit - steps) for part in (values[1:], values[:-1]) for unit in (1, 1e-3))
    return any((miss < spread / 2).mean() > 0.5 for miss in misses)


def _is_one_hertz(stamps: Stamps, values: Floats, notes: list[str]) -> bool:
    """Whether fs=1 is these rows' rate, and not the older spelling of fs="events".

    A clock makes up for a late tick with the next, so twenty of its steps vary no more than one does. The errors of
    strides add up, and those of beats are made up only over a whole breath.
    """
    steps = np.abs(np.diff(stamps.times))
    if not steps.any():
        return False
    pauses = steps > 1.5 * np.median(steps[steps > 0])
    pace = steps[~pauses].mean()
    unit = stamps.unit or 1000.0 ** -max(0, round(np.log10(pace) / 3))
    steps = steps * unit
    if abs(pace * unit - 1) > 0.05 or _are_intervals(values, steps):
        return False
    kept = steps[~pauses]
    sums = np.convolve(kept, np.ones(20), "valid")
    is_exact = (np.abs(kept - np.median(kept)) < 0.003).mean() >= 0.8
    is_clock = kept.all() and len(kept) >= 40 and sums.std() < 1.5 * kept.std()
    is_clock = is_clock and np.var(kept[1:] + kept[:-1]) < 1.6 * kept.var()
    if (is_exact or is_clock) and abs(pace * unit - 1) <= RATE_TOLERANCE:
        return True
    if pauses.any():
        notes.append(
            f"With fs=1 each row was taken for an event, which closes {count(int(pauses.sum()), 'pause')} in the "
            'times. Pass fs="events" if that is right, or leave fs out.'
        )
    return False


def _unit_by_stated_rate(times: Floats, stated: float) -> float | None:
    """The unit in which unitless times come nearest to a stated rate. Fractions that fit none are seconds."""
    step = float(np.ptp(times)) / (len(times) - 1)
    for unit, slack in ((1.0, 8), (1e-3, 8), (1e-6, 8), (1e-9, 8), (60.0, 1.05), (3600.0, 1.05)):
        if 1 / slack < step * unit * stated < slack and step != 1:  # a step of 1 may only count the rows
            return unit
    return 1.0 if step < 1 else None


def _as_they_arrived(
    stamps: Stamps, values: Floats, stated: float | None, fs: float | None, notes: list[str]
) -> tuple[Floats, float] | None:
    """Stamps that are known to be late keep the rows' order and the stated rate. They only show the pauses."""
    seconds = np.maximum.accumulate(stamps.times - stamps.times[0]) * (stamps.unit or 0)
    late = known_arrivals(seconds, 1 / stated if stated else None)
    if late is None:
        return None
    # A counter is exact, but starts again about every second.
    lost = late.lost if stamps.counted is None else np.where(late.lost * late.step >= 1, late.lost, stamps.counted)
    even, rate = with_gaps(values, lost, stamps.where, notes), stated or simplest_rate(late.step, late.error)
    if not stated:
        notes.append("The times are those of arrival. The rows were spread evenly, at their average rate.")
    elif abs(len(even) / rate - seconds[-1]) > 1 + RATE_TOLERANCE * seconds[-1]:
        notes.append(
            f"At the stated {rate:.6g} Hz the rows last {len(even) / rate:.4g} s, but they arrived over "
            f"{seconds[-1]:.4g} s. The stated rate was kept."
        )
    return even, agreed_rate(rate, fs, stamps.where, error=late.error)


def _only_number_the_rows(stamps: Stamps, stated: float) -> bool:
    """Whether the times were worked out from the rate, and then printed to six digits."""
    times, step = stamps.times, 1 / (stated * (stamps.unit or 1))
    slack = min(1e-5 * np.abs(times).max(), 1e-4 * np.ptp(times)) + 0.75 * step
    return stamps.unbroken and bool(np.abs(times - times[0] - step * np.arange(len(times))).max() <= slack)


def by_the_clock(
    stamps: Stamps, values: Floats, *, stated: float | None, fs: float | None, notes: list[str]
) -> tuple[Floats, float]:
    """Return evenly spaced values and their rate. Whatever was done to them is added to `notes`."""
    times, unit = stamps.times, stamps.unit
    nominal = agreed_rate(stated, fs, stamps.where) if stated else fs
    if fs is EVENTS or (fs == 1 and stated != 1 and not _is_one_hertz(stamps, values, notes)):
        return values, 1
    if nominal and (np.ptp(times) == 0 or (stated and _only_number_the_rows(stamps, stated))):
        return values, nominal
    notes += stamps.notes
    if stamps.local:
        undo_clock_change(times, notes)
    if stamps.local and stamps.unbroken:
        undo_skipped_hour(times, notes)
    if stamps.of_arrival and (spread := _as_they_arrived(stamps, values, stated, fs, notes)):
        return spread
    if stated and not unit and not stamps.guessed:
        unit = _unit_by_stated_rate(times, stated)
    times, values = without_stray_rows(times, values, notes)
    times, values = without_event_rows(times - times[0], values, notes)
    even, step, error = evenly_spaced(
        times,
        values,
        where=stamps.where,
        notes=notes,
        resample=not (nominal and stamps.guessed),
        second=1 / (unit or 1),
        stated=1 / (stated * unit) if stated and unit else None,
    )
    if unit is None:
        if nominal and (stated or not stamps.guessed):
            return even, _rate_despite_unitless(nominal, step, notes)
        return even, nominal or _rate_of_unitless(stamps, step, error, notes)
    found, interpolated = simplest_rate(step * unit, error), not error and even is not values
    if stated and abs(stated * step * unit - 1) <= max(RATE_TOLERANCE, error):
        return even, found if interpolated else fs or stated
    if stated and not fs:
        notes.append(f"The header states {stated:.6g} Hz, but the times show {found:.6g} Hz. The times were followed.")
    rate = agreed_rate(found, fs, stamps.where, error=error)
    return even, found if interpolated else rate
