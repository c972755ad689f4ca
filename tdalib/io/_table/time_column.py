"""Finding a table's time column, and its unit."""

import enum
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.column_names import plain_name
from tdalib.io._table.datetimes import DAY_S, Clock, fields_of
from tdalib.io._table.header import Layout
from tdalib.io._table.numbers import is_missing, number, numbers
from tdalib.io._table.rate_rule import Stamps
from tdalib.io._table.stated_rate import UNITS_S, seconds_in

Floats = NDArray[np.float64]

_TIME = "t|(up|run|sys)?times?|time_?stamps?|date_?time|date|ts|elapsed|clock|unix|utc|zeit|temps|tiempo|tempo|tijd"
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


def _words(name: str) -> str:
    return plain_name(re.sub("(?<=[a-z]{2})(?=[A-Z])", "_", name))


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
    words = _words(label).split("_")
    return next((unit for word in words[::-1] for name, unit in UNITS_S.items() if re.fullmatch(name, word)), None)


def _named_unit(layout: Layout, position: int) -> float | None:
    return _unit_in(f"{layout.names[position]} {layout.units[position]}")


def unit_of_times(label: str, times: Floats) -> float | None:
    """The unit, in seconds, that a column's name or the size of its numbers shows."""
    if named := _unit_in(label):
        return named
    for unit in (1.0, 1e-3, 1e-6, 1e-9):  # Unix time, from 1998 to 2039
        if 9e8 < times[0] * unit < 2.2e9:
            return unit
    steps = np.abs(np.diff(times[:1000]))
    step = DAY_S * float(np.median(steps[steps > 0])) if steps.any() else 0.0
    is_serial_date = "date" in label.lower() or step < 1.01 or np.isclose(step, _SERIAL_STEPS_S, rtol=2e-3).any()
    return float(DAY_S) if 25_000 < times[0] < 60_000 and is_serial_date else None  # as a spreadsheet counts days


def _claim_of(name: str, first: Floats, unit: str = "") -> _Claim:
    """How surely a column of numbers holds times, by its name and its first values together."""
    words, units, steps = _words(name), "|".join(UNITS_S), np.diff(first)
    if re.fullmatch(rf"(elapsed_)?time(_?stamps?)?(_in)?(_({units}))?", words):
        return _Claim.CERTAIN
    # "stride time" and "T" may be signals, so any other name counts only if its column runs one way.
    if not steps.any() or max((steps > 0).sum(), (steps < 0).sum()) < 0.95 * np.count_nonzero(steps):
        return _Claim.NONE
    if re.search(rf"(^|_)({_TIME})(_|$)", words):
        return _Claim.BY_WORD
    label = f"{name} {unit}"
    size = seconds_in(_words(label).rpartition("_")[2])
    if not size or re.search(r"/|(?<![^\W_])(per|m[_ ]s|[mnuµμ]S)(?![^\W_])", label):  # a speed, or siemens
        return _Claim.NONE
    step = float(np.median(steps))
    is_steady = step * size > 1e-5 and (np.abs(steps - step) <= step / 2).mean() >= 0.8
    is_heart_rate = size == 3600 and first.min() >= 25
    return _Claim.BY_UNIT if (is_steady or seconds_in(words)) and not is_heart_rate else _Claim.NONE


def _agree(one: _Candidate, other: _Candidate) -> bool:
    """Whether two columns cover the same time, in some unit where one is not known."""

    def spans(column: _Candidate) -> list[tuple[float, float]]:
        span, tick = np.ptp(column.first), np.abs(np.diff(column.first)).max()
        return [(span * unit, tick * unit) for unit in ([column.unit] if column.unit else [1, 1e-3, 1e-6, 1e-9])]

    return any(abs(a - b) <= 0.05 * a + 1.01 * max(i, j) for a, i in spans(one) for b, j in spans(other))


def _clocks_among(candidates: Sequence[_Candidate]) -> list[int]:
    """The positions of those that hold times. The surest of them is one, and a less sure one must agree with it."""
    running = [one for one in candidates if one.claim and len(set(one.first)) > 2]
    best = max(running, key=lambda one: (one.claim, len(set(one.first))), default=None)
    others = [one for one in running if best and one.claim < _Claim.CERTAIN and not _agree(best, one)]
    return [at for at, one in enumerate(candidates) if one.claim and not any(one is other for other in others)]


def named_times(columns: Mapping[str, Floats], *, beside_a_clock: bool = False) -> list[str]:
    """Return the names of the columns of numbers that hold times, given the first values of each.

    Beside a clock of another type, a unit of time in a name is not enough.
    """
    firsts = [first[np.isfinite(first)] for first in columns.values()]
    found = [_Candidate(_claim_of(name, x), x, _unit_in(name)) for name, x in zip(columns, firsts, strict=True)]
    return [list(columns)[at] for at in _clocks_among(found) if not beside_a_clock or found[at].claim > _Claim.BY_UNIT]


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
        unit_known = layout.kinds[position] == "time" or _named_unit(layout, position)
        return -len(set(layout.samples[position])), not unit_known

    return sorted(_clocks_among([_candidate(layout, at) for at in range(len(layout.names))]), key=coarseness)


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
        return Stamps(*self.finish(), self.where, self.guessed, self.is_local_clock, self.notes)

    @property
    def is_local_clock(self) -> bool:
        """Whether the times are those of a wall clock, which summer time moves."""
        return self._clock is not None and not self._clock.fields & {"zone", "elapsed"}

    def finish(self) -> tuple[Floats, float | None]:
        """Return the times, and their unit in seconds if the file shows it."""
        if self._clock:
            return self._clock.seconds(), 1.0
        times, self._parts = np.concatenate(self._parts), []
        return times, unit_of_times(self._label, times)
