"""Finding a table's time column, and its unit."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.column_names import plain_name
from tdalib.io._table.datetimes import DAY_S, Clock, fields_of
from tdalib.io._table.header import Layout
from tdalib.io._table.numbers import is_missing, number, numbers
from tdalib.io._table.rate_rule import Stamps
from tdalib.io._table.stated_rate import UNITS_S

Floats = NDArray[np.float64]

_TIME = "t|times?|time_?stamps?|date_?time|date|ts|elapsed|clock|unix|utc|zeit|temps|tiempo|tempo|tijd"
_COUNTER = re.compile(r"|unnamed_0|index|idx|i|n|nr|no|row|frame|epoch|sample(s|_?(number|index|no|nr))?")
_DATE = re.compile("date|^(datum|data|fecha)$", re.IGNORECASE)
_SERIAL_STEPS_S = np.array([2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600])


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


def is_named_time(name: str, first: Floats) -> bool:
    """Whether a column of numbers, with these first values, holds times."""
    name, units, steps = _words(name), "|".join(UNITS_S), np.diff(first)
    if re.fullmatch(rf"(elapsed_)?time(_?stamps?)?(_in)?(_({units}))?", name):
        return True
    # "stride time" and "T" may be signals, so any other name counts only if its column runs one way.
    if not re.search(rf"(^|_)({_TIME})(_|$)|^({units})$", name):
        return False
    return bool(steps.any() and max((steps > 0).sum(), (steps < 0).sum()) >= 0.95 * np.count_nonzero(steps))


def _is_time(layout: Layout, position: int) -> bool:
    kind, name = layout.kinds[position], layout.names[position]
    if kind != "number":
        return kind == "time" or (kind == "text" and is_named_time(name, np.empty(0)))
    first = _first_numbers(layout, position) if len(layout.names) > 1 else np.empty(0)
    if any(layout.names):
        return is_named_time(name, first)
    rises = len(first) > 2 and (np.diff(first) > 0).mean() > 0.9
    return position == layout.offset and rises and not is_counter(layout, position)


def time_columns(layout: Layout) -> list[int]:
    """Return the positions of the columns that hold times, the finest first."""

    def coarseness(position: int) -> tuple[int, bool]:
        unit_known = layout.kinds[position] == "time" or _named_unit(layout, position)
        return -len(set(layout.samples[position])), not unit_known

    return sorted((at for at in range(len(layout.names)) if _is_time(layout, at)), key=coarseness)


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
