"""What the readers of text exports share: finding lines in a header, and reading the table under it."""

import contextlib
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._arguments import EVENTS
from tdalib.io._table.column_names import Column, find_column, plain_name
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.decoding import raw_rows, tidy
from tdalib.io._table.even_sampling import with_gaps
from tdalib.io._table.header import Layout, known_layout
from tdalib.io._table.numbers import UNSURE, is_missing, number
from tdalib.io._table.rate_rule import by_the_clock
from tdalib.io._table.rows import filled_width
from tdalib.io._table.sheets import Line, TextSheet, choose_separator
from tdalib.io._table.text_part import TextPart
from tdalib.io._table.time_column import TimeColumn, is_named_time
from tdalib.io.channel import Channel, agreed_rate, ask_for_rate
from tdalib.io.source import Entry, cut_short, key_of, rate_of_events
from tdalib.io.table_signals import column_entries, losses_by, read_column

Floats = NDArray[np.float64]

AMOUNT = r"\d+(?:[.,]\d+)?(?:e[+-]?\d+)?"  # a number in a header, with either decimal mark
STARTS_WITH_VALUE = r'^\W*\d[\d:.,e+-]*"?([\t,;| ]|$)'


def find_line(lines: Sequence[Line], pattern: str) -> Line | None:
    """The first line that a pattern is found in, in any letter case."""
    return next((line for line in lines if re.search(pattern, line.text[:2000], re.IGNORECASE)), None)


def find_text(lines: Sequence[Line], pattern: str) -> re.Match[str] | None:
    line = find_line(lines, pattern)
    return re.search(pattern, line.text[:2000], re.IGNORECASE) if line else None


def lines_after(sheet: TextSheet, line: int, most: int = 60) -> list[Line]:
    """The next lines that are not empty."""
    return list(itertools.islice((one for one in sheet.lines() if one.number > line), most))


def separator_of(lines: Sequence[Line]) -> str:
    """The separator of a table's first lines. A spreadsheet may have changed the one that the device writes."""
    return choose_separator("\n".join(line.text for line in lines))


def cells_of(line: Line, separator: str) -> list[str]:
    """A line's trimmed cells, without the empty ones at its end."""
    cells = [tidy(cell) for cell in next(raw_rows(line.text, "The header", separator, line.number))[1]]
    return cells[: filled_width(cells)]


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a time or a missing value, as a name is not."""
    return is_missing(cell) or number(cell, ".") is not None or bool(fields_of(cell))


def no_samples(sheet: TextSheet) -> InputError:
    return cut_short(sheet.name, "it has a header and no samples")


def width_of(part: TextPart) -> int:
    """How many cells most of the first rows fill."""
    if not part.head:
        raise no_samples(part)
    widths = sorted(filled_width(cells) for _, cells in part.head)
    return widths[len(widths) // 2]


def _is_remark(cells: list[str]) -> bool:
    """Whether a row has no value, nor says that one is missing. A lone word may be a spoilt value."""
    return len(cells) > 1 and not any(is_value(cell) and cell.strip("-–—") for cell in cells)


class _DeviceLayout(Layout):
    def mark(self, position: int) -> str:
        """Devices write no thousands marks, so 1,234 is not in doubt."""
        mark = super().mark(position)
        return mark if mark and mark != UNSURE else "," if "," in "".join(self.samples[position]) else "."


def _stride(values: Floats) -> slice:
    """The rows of a channel that is slower than its table, and leaves those between them empty."""
    rows = np.flatnonzero(~np.isnan(values))
    step = int(rows[1] - rows[0]) if len(rows) > 3 else 1
    regular = step > 1 and rows[0] < step and (np.diff(rows) == step).all()
    return slice(int(rows[0]), None, step) if regular else slice(0, None, 1)


@dataclass
class DeviceTable:
    """A table whose names and rate a device's reader has found. Positions count every column, as in any table."""

    kind: str
    part: TextPart
    names: Sequence[str]
    fs: float | None = None
    units: Sequence[str] = ()
    aliases: Mapping[str, int] = field(default_factory=dict)  # other names for some positions
    default: int | None = None  # the position to read if none is named
    clocks: Sequence[int] | None = None  # the columns of times; by default, clock times and columns named so
    of_arrival: bool = False  # the times say when a row reached the computer; else there is a row for every sample
    counter: int | None = None  # a column that numbers the samples, and so shows lost ones
    wrap: int | None = None  # where that counter starts again
    not_signals: Sequence[int] = ()
    mixed_rates: bool = False  # a slower channel may leave rows empty
    events: bool = False
    shortfall: Callable[[Floats], str] = lambda values: ""  # says what the header promises and the rows lack
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        while self.part.head and _is_remark(self.part.head[0][1]):  # such as units, added by hand
            self.part.first_line = self.part.head.pop(0)[0] + 1
        layout = known_layout(self.part, self.names, self.units, self.fs)
        self.layout = _DeviceLayout(**{**vars(layout), "first_line": self.part.first_line})
        kinds, samples = self.layout.kinds, self.layout.samples
        named = [kind == "number" and is_named_time(name) for kind, name in zip(kinds, self.names, strict=True)]
        timed = [at for at, kind in enumerate(kinds) if kind == "time" or named[at]]
        timed = timed if self.clocks is None else list(self.clocks)
        self._clocks = sorted(timed, key=lambda at: (-len(set(samples[at])), ":" not in samples[at][0]))
        others = {*self._clocks, *self.not_signals, self.counter}
        self._signals = [at for at, kind in enumerate(kinds) if at not in others and kind in ("number", "missing")]

    def _position(self, column: Column) -> int:
        if isinstance(column, str) and plain_name(column) not in map(plain_name, self.names):
            column = next((at for name, at in self.aliases.items() if plain_name(name) == plain_name(column)), column)
        filled = [at for at in self._signals if self.layout.kinds[at] == "number"] or self._signals
        return find_column(self.default if column is None else column, self.names, self.part.name, signals=filled)

    def _notes_on_the_end(self, values: Floats) -> list[str]:
        lack = self.shortfall(values)
        if lack and self.part.stops_in_a_row:
            raise cut_short(self.part.name, f"{lack}, and it stops in the middle of a line")
        if lack:
            return [f"The file has been shortened: {lack}."]
        return ["The last line has no end, so the file may be cut short."] if self.part.unended else []

    def read(self, column: Column, fs: float | None) -> Channel:
        layout, file, at, stated = self.layout, self.part.name, self._position(column), self.fs
        fs = rate_of_events(fs, file) if self.events else fs
        clock = TimeColumn(layout, self._clocks) if self._clocks and at not in self._clocks else None
        counter = None if self.counter is None or fs is EVENTS else TimeColumn(layout, [self.counter])
        if not (stated or fs or clock):
            raise ask_for_rate(file, "does not state its rate")
        samples = read_column(layout, at, [one for one in (clock, counter) if one], needed=not (stated or fs))
        values, notes = samples.values, [*self.notes, *self._notes_on_the_end(samples.values)]
        if samples.fault:
            clock = counter = None
            notes.append(f"The times were not checked for gaps. {samples.fault}")
        if not (clock or counter):
            notes += samples.note_on_empty_rows()
        stamps, lost = clock.stamps() if clock else None, losses_by(counter, self.wrap, notes) if counter else None
        if stated and self.mixed_rates and (rows := _stride(values)).step > 1:
            values, stated = values[rows], stated / rows.step
            stamps = stamps and stamps._replace(times=stamps.times[rows])
        if stamps:
            stamps = stamps._replace(of_arrival=self.of_arrival, unbroken=not self.of_arrival, counted=lost)
            values, rate = by_the_clock(stamps, values, stated=stated, fs=fs, notes=notes)
        else:
            rate = agreed_rate(stated, fs, file) if stated else fs or 1
            values = values if lost is None else with_gaps(values, lost, file, notes)
        return Channel(values, rate, self.names[at], tuple(notes))

    def entries(self) -> list[Entry]:
        keys = {at: key_of(self.names, at) for at in self._signals}
        entries = column_entries(self.read, self.layout, keys, events=self.events)
        return [one for at, one in zip(keys, entries, strict=True) if one.samples or self.layout.kinds[at] == "number"]


@dataclass
class DeviceTables:
    """Several tables in one file, each with its own clock. A column is read from the first that has it as a signal."""

    tables: Sequence[DeviceTable]

    @property
    def kind(self) -> str:
        return self.tables[0].kind

    def read(self, column: Column, fs: float | None) -> Channel:
        for table in self.tables if column is not None else ():
            with contextlib.suppress(InputError):
                if table._position(column) in table._signals:
                    break
        else:
            table = self.tables[0]
            if len(self.tables) > 1 and not isinstance(column, int):
                names = [one.names[at] for one in self.tables for at in one._signals]
                find_column(column, names, table.part.name)  # its error lists the signals of them all
        return table.read(column, fs)

    def entries(self) -> list[Entry]:
        return [entry for table in self.tables for entry in table.entries()]


def fewer_than(promised: int) -> Callable[[Floats], str]:
    """A shortfall for a header that states how many rows there are."""
    return lambda values: (
        f"it has {len(values):,} of the {promised:,} rows that its header states" if len(values) < promised - 1 else ""
    )
