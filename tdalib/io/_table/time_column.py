"""Finding a table's time column, and its unit."""

import enum
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.column_names import has_time_word, is_unit, plain_name, words_of
from tdalib.io._table.datetimes import DAY_S, Clock, fields_of
from tdalib.io._table.header import Layout
from tdalib.io._table.numbers import is_missing, number, numbers
from tdalib.io._table.rate_rule import Stamps
from tdalib.io._table.rows import HEAD_ROWS
from tdalib.io._table.stated_rate import UNITS_S, rate_from, seconds_in

Floats = NDArray[np.float64]

_COUNTER = re.compile(r"|unnamed_0|index|idx|i|n|nr|no|row|frame|epoch|sample(s|_?(number|index|no|nr))?")
_DATE = re.compile("date|^(datum|data|fecha)$", re.IGNORECASE)
_SERIAL_STEPS_S = np.array([2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600])


class _Claim(enum.IntEnum):
    """Why a column may hold times, from the weakest reason to the strongest."""

    NONE = 0
    BY_UNIT = 1  # such as "tick_ms" or "s"
    BY_WORD = 2  # such as "t" or "device time"
    CERTAIN = 3


class _Candidate(NamedTuple):
    claim: _Claim
    first: Floats
    unit: float | None


def is_named_time(name: str) -> bool:
    """Whether a name can mean nothing but the time of each row."""
    return bool(re.fullmatch(rf"(elapsed_)?time(_?stamps?)?(_in)?(_({'|'.join(UNITS_S)}))?", words_of(name)))


def _first_numbers(layout: Layout, position: int) -> Floats:
    mark = "," if layout.mark(position) == "," else "."
    values = np.array([number(cell, mark) for cell in layout.samples[position]], dtype=np.float64)
    return values[np.isfinite(values)]


def is_counter(layout: Layout, position: int) -> bool:
    """Whether a column only numbers the rows."""
    if layout.kinds[position] != "number" or not _COUNTER.fullmatch(plain_name(layout.names[position])):
        return False
    values = _first_numbers(layout, position)
    whole = (values % 1 == 0).all() and (values < 1e8).all()
    return bool(len(values) > 1 and whole and (np.diff(values) > 0).all() and np.median(np.diff(values)) == 1)


def _unit_in(label: str) -> float | None:
    ticks = re.search(r"[(\[](\d[\d./]*) ?([^\W\d]+)[)\]]", label)  # such as (10 ms) or (1/128 s)
    if ticks and seconds_in(ticks[2]) and (rate := rate_from(ticks[1], ticks[2])):
        return 1 / rate
    return next(filter(None, map(seconds_in, words_of(label).split("_")[::-1])), None)


def _unix_unit(time: float) -> float | None:
    """The unit in which a number is a Unix time from 1998 to 2039."""
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 9e8 < time * unit < 2.2e9), None)


def unit_of_times(label: str, times: Floats) -> float | None:
    """The unit, in seconds, that a column's name or the size of its numbers shows."""
    if unit := _unit_in(label) or _unix_unit(times[0]):
        return unit
    steps = np.abs(np.diff(times[:1000]))
    step = DAY_S * float(np.median(steps[steps > 0])) if steps.any() else 0.0
    is_serial_date = "date" in label.lower() or step < 1.01 or np.isclose(step, _SERIAL_STEPS_S, rtol=2e-3).any()
    counts_days = 25_000 < times[0] < 60_000 or 720_000 < times[0] < 750_000  # as spreadsheets and MATLAB do
    return float(DAY_S) if counts_days and is_serial_date else None


def numeric_stamps(label: str, times: NDArray[Any], where: str) -> Stamps:
    """The stamps of an array of numbers that has been found to hold times."""
    if not np.isfinite(times).all():
        raise InputError(f"{where} has a missing time. Fill it in, or remove that sample.")
    times = times.astype(np.float64)
    return Stamps(times, unit_of_times(label, times), where)


def _has_other_unit(label: str) -> bool:
    """Whether a label ends in the unit of something else than time, such as °C or km/h."""
    unit = re.search(r"[(\[]([^)\]]*)[)\]]\W*$", label)
    if not unit or seconds_in(unit[1]) or not re.fullmatch(r"[^-:\d]{1,7}", unit[1]):
        return False
    return is_unit(unit[1])


def _claim_of(name: str, first: Floats, unit: str = "") -> _Claim:
    """How surely a column of numbers holds times, by its name and its first values together."""
    if is_named_time(name):
        return _Claim.CERTAIN
    # "stride time" and "T" may be signals, so any other name counts only if its column runs one way.
    words, label, steps = words_of(name), f"{name} ({unit.strip('([])')})" if unit else name, np.diff(first)
    runs_one_way = steps.any() and max((steps > 0).sum(), (steps < 0).sum()) >= 0.95 * np.count_nonzero(steps)
    if not runs_one_way or _has_other_unit(label):
        return _Claim.NONE
    step = float(np.median(steps))
    is_steady = step != 0 and (np.abs(steps - step) <= abs(step) / 2).mean() >= 0.8
    size = seconds_in(re.sub("_(since|from)_.*", "", words_of(label)).rpartition("_")[2])
    is_like_a_level = 20 <= first.min() < 1000 and not (size or (is_steady and name in ("t", "ts", "tempo")))
    if has_time_word(name, surely=is_like_a_level):
        return _Claim.BY_WORD
    if not size:
        return _Claim.BY_UNIT if is_steady and _unix_unit(first[0]) else _Claim.NONE
    is_speed_or_siemens = re.search(r"/|(?<![^\W_])(per|k?m[_ ][sh]|m?l_min|[mnuµμ]S)(?![^\W_])", label)
    is_heart_rate = size == 3600 and first.min() >= 25
    is_clock = (is_steady and step * size > 1e-5) or seconds_in(words)
    return _Claim.BY_UNIT if is_clock and not is_speed_or_siemens and not is_heart_rate else _Claim.NONE


def _agree(one: _Candidate, other: _Candidate) -> bool:
    """Whether two columns cover the same time, in some unit where one is not known. Too few values agree with any."""
    if min(len(set(one.first)), len(set(other.first))) <= 2:
        return True

    def spans(column: _Candidate) -> list[tuple[float, float]]:
        span, tick = np.ptp(column.first), np.abs(np.diff(column.first)).max()
        return [(span * unit, tick * unit) for unit in ([column.unit] if column.unit else [1, 1e-3, 1e-6, 1e-9])]

    return any(abs(a - b) <= 0.05 * a + 1.01 * max(i, j) for a, i in spans(one) for b, j in spans(other))


def _start_together(one: _Candidate, other: _Candidate) -> bool:
    """Whether two columns could be the clocks of two channels, which run at different rates."""
    ticks = np.abs(np.r_[np.diff(one.first[:2]), np.diff(other.first[:2])])
    return (one.claim, one.unit) == (other.claim, other.unit) and abs(one.first[0] - other.first[0]) <= ticks.max()


def _clocks_among(candidates: Sequence[_Candidate]) -> list[int]:
    """The positions of those that hold times. The first of the surest is one, and a less sure one must fit it."""
    best = max(candidates, key=lambda one: (len(set(one.first)) > 2 and one.claim, one.claim), default=None)
    return [
        at
        for at, one in enumerate(candidates)
        if best and one.claim and (one.claim == _Claim.CERTAIN or _agree(best, one) or _start_together(best, one))
    ]


def named_times(columns: Mapping[str, Floats], *, beside_a_clock: bool = False) -> list[str]:
    """Return the names of the columns of numbers that hold times, given the first values of each.

    Beside a clock of another type, a unit of time in a name is not enough.
    """
    firsts = [first[np.isfinite(first)] for first in columns.values()]
    found = [_Candidate(_claim_of(name, x), x, _unit_in(name)) for name, x in zip(columns, firsts, strict=True)]
    return [list(columns)[at] for at in _clocks_among(found) if not beside_a_clock or found[at].claim > _Claim.BY_UNIT]


def stamps_by_name(arrays: Mapping[str, NDArray[Any]], file: str) -> tuple[list[str], Callable[[], Stamps] | None]:
    """Return which of some equally long arrays hold times, and a function that gives the first one's stamps."""
    names = named_times({name: x[:HEAD_ROWS].astype(np.float64) for name, x in arrays.items()})
    return names, partial(numeric_stamps, names[0], arrays[names[0]], f'{file}, "{names[0]}"') if names else None


def _first_seconds(layout: Layout, position: int) -> Floats:
    """The first clock times in seconds; none if they cannot be read, or could be in hours or in minutes."""
    cells = [cell for cell in layout.samples[position] if fields_of(cell) & {"hour", "fraction", "year"}]
    clock = Clock(layout.where(position))
    try:
        clock.add(cells, [layout.first_line] * len(cells))
        return clock.seconds() if cells else np.empty(0)
    except InputError:
        return np.empty(0)


def _candidate(layout: Layout, position: int) -> _Candidate:
    kind, name, first = layout.kinds[position], layout.names[position], np.empty(0)
    if kind == "time":
        return _Candidate(_Claim.CERTAIN, _first_seconds(layout, position), 1.0)
    if kind == "number" and len(layout.names) > 1:
        first = _first_numbers(layout, position)
    if any(layout.names):
        claim = _Claim.NONE if kind == "missing" else _claim_of(name, first, layout.units[position])
    else:
        rises = len(first) > 2 and (np.diff(first) > 0).mean() > 0.9
        claim = (
            _Claim.BY_UNIT if position == layout.offset and rises and not is_counter(layout, position) else _Claim.NONE
        )
    label = f"{name} {layout.units[position]}"
    return _Candidate(claim, first, unit_of_times(label, first) if claim and len(first) else None)


def time_columns(layout: Layout) -> list[int]:
    """Return the positions of the columns that hold times, the finest first."""

    def coarseness(position: int) -> tuple[int, bool]:
        label = f"{layout.names[position]} {layout.units[position]}"
        return -len(set(layout.samples[position])), not (layout.kinds[position] == "time" or _unit_in(label))

    return sorted(_clocks_among([_candidate(layout, at) for at in range(len(layout.names))]), key=coarseness)


def clocks_of(layout: Layout, signal: int, clocks: Sequence[int]) -> list[int]:
    """Return those of the time columns that apply to a column.

    Where signals lie between clocks that disagree, as in time_ecg, ecg, time_resp, resp, each has the one on its left.
    """
    if signal in clocks and (len(clocks) == 1 or is_named_time(layout.names[signal]) or layout.kinds[signal] == "time"):
        return []
    others = [at for at in clocks if at != signal]
    left = [at for at in others if at < signal]
    if not left or max(others) - min(others) < len(others):  # they stand side by side
        return others
    own = _candidate(layout, max(left))
    return [at for at in others if _agree(own, _candidate(layout, at))]


def _undo_overflow(times: Floats, sizes: Sequence[int], notes: list[str]) -> None:
    """Where a counter of ticks reaches its limit and starts again, count on, in place."""
    steps = np.diff(times)
    back = steps < 0
    for size in sizes if 0 < back.sum() < (steps > 0).sum() / 2 else ():
        if times.max() < size and (steps[back] + size <= 2 * np.median(steps[steps > 0])).all():
            times[1:] += size * np.cumsum(back)
            notes.append(f"The times start again each time they reach {size:,}. They were counted on.")
            return


class TimeColumn:
    """Gathers the times of a table block by block, from the cells of `positions`: one column, or a date and a clock."""

    def __init__(self, layout: Layout, candidates: Sequence[int]) -> None:
        def fields(position: int) -> set[str]:
            return fields_of(next((cell for cell in layout.samples[position] if fields_of(cell)), ""))

        at = candidates[0]
        self.positions, self.where = [at], layout.where(at)
        self.guessed = not layout.names[at] and layout.kinds[at] == "number"
        self.notes: list[str] = []
        self._label, self._mark = f"{layout.names[at]} {layout.units[at]}", layout.mark(at)
        self._parts: list[Floats] = []
        self._clock = None
        if layout.kinds[at] == "time":
            minutes_first = bool(re.search(r"elapsed|(?<!h:)(?<!m)mm?:ss?", self._label.lower()))
            self._clock = Clock(self.where, minutes_first=minutes_first)
            if "year" not in fields(at):
                dates = [other for other in candidates if "year" in fields(other) and "minute" not in fields(other)]
                # A date that never changes may be the day on which the recording began.
                self.positions = [*(date for date in dates[:1] if _DATE.search(layout.names[date])), at]
                if re.search("birth|start|export", layout.names[self.positions[0]].lower()):
                    self.positions = [at]
            if len(self.positions) == 1 and fields(at) == {"minute", "second"} and "h:m" not in self._label.lower():
                order = "minutes and seconds" if minutes_first else "hours and minutes"
                self.notes.append(f"Times such as {layout.samples[at][0]} were read as {order}.")

    def add(self, columns: list[list[str]], lines: Sequence[int]) -> None:
        cells = columns[0] if len(columns) == 1 else [f"{date} {clock}" for date, clock in zip(*columns, strict=True)]
        if self._clock:
            self._clock.add(cells, lines)
            return
        self._parts.append(numbers(cells, self._mark, lines=lines, where=self.where))
        if not np.isfinite(self._parts[-1]).all():
            first = int(np.isfinite(self._parts[-1]).argmin())
            state = "missing" if is_missing(cells[first].strip()) else "not finite"
            raise InputError(f"{self.where}, line {lines[first]}: the time is {state}. Fill it in, or remove the row.")

    def stamps(self) -> Stamps:
        (times, unit), notes = self.finish(), list(self.notes)
        if self._clock:
            return Stamps(times, unit, self.where, local=self._clock.is_local, notes=notes)
        is_part_of_a_time = seconds_in(self._label.strip())  # such as "ms" beside "second"
        _undo_overflow(times, [2**16, 2**24, 2**32, *([60, 10**3, 10**6, 10**9] if is_part_of_a_time else [])], notes)
        if not unit and (unknown := re.search(r"[(\[].+[)\]]", self._label)):
            notes.append(f'The times have an unknown unit, {unknown[0]}. Name them "time_s" or "time_ms" to be sure.')
        return Stamps(times, unit, self.where, self.guessed, notes=notes)

    def finish(self) -> tuple[Floats, float | None]:
        """Return the times, and their unit in seconds if the file shows it."""
        if self._clock:
            return self._clock.seconds(), 1.0
        times, self._parts = np.concatenate(self._parts), []
        return times, unit_of_times(self._label, times)
