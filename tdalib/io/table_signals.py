"""A signal from one column of delimited text or of a workbook."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._arguments import EVENTS
from tdalib.io._table.arrivals import counted_losses
from tdalib.io._table.column_names import Column, find_column
from tdalib.io._table.even_sampling import count, with_gaps
from tdalib.io._table.header import Layout, find_layout
from tdalib.io._table.numbers import number, numbers
from tdalib.io._table.rate_rule import by_the_clock
from tdalib.io._table.rows import Sheet
from tdalib.io._table.time_column import TimeColumn, clocks_of, is_counter, is_named_time, time_columns
from tdalib.io.channel import Channel, agreed_rate, ask_for_rate
from tdalib.io.limits import require_within_limit
from tdalib.io.source import NO_RATE, Entry, entry_by_reading, key_of, unalias

Floats = NDArray[np.float64]


class Samples(NamedTuple):
    values: Floats
    passed_over: int  # lines between the values
    fault: InputError | None  # of the times

    def note_on_empty_rows(self) -> list[str]:
        if self.passed_over <= 0 or self.passed_over == len(self.values) - 1:  # the latter: every line end is doubled
            return []
        return [
            f"{count(self.passed_over, 'empty row')} passed over. If one stands for a lost sample, write NaN in it."
        ]


def signal_columns(layout: Layout, clocks: Sequence[int]) -> list[int]:
    """Return the positions of the columns that could be signals."""
    numeric = [at for at, kind in enumerate(layout.kinds) if kind == "number"]
    signals = [at for at in numeric if at not in clocks and not is_counter(layout, at)]
    if not signals and len(numeric) == 1 and sum(map(bool, layout.names)) <= 1:
        return numeric
    if not signals and len(clocks) > 1:  # a signal may happen to keep pace with the time
        signals = [at for at in numeric if at > min(clocks) and not is_named_time(layout.names[at])]
    # A recording may begin with hours in which nothing was measured.
    return signals or [at for at, kind in enumerate(layout.kinds) if kind == "missing" and layout.names[at]]


def locate(layout: Layout, column: Column) -> tuple[int, list[int]]:
    """Return the signal's position and those of the time columns."""
    clocks, skip = time_columns(layout), layout.offset
    signals = [at - skip for at in signal_columns(layout, clocks)]
    for cells in layout.headings():  # of several rows of words, any may hold the names
        column = unalias(column, layout.names[skip:], [cell if cells.count(cell) == 1 else "" for cell in cells[skip:]])
    at = skip + find_column(column, layout.names[skip:], layout.sheet.name, signals=signals)
    return at, clocks_of(layout, at, clocks)


def _locate(sheet: Sheet, column: Column) -> tuple[Layout, int, list[int]]:
    layout = find_layout(sheet)
    return layout, *locate(layout, column)


def _choose_sheet(sheets: list[Sheet], column: Column, notes: list[str]) -> tuple[Layout, int, list[int]]:
    """Of a workbook's sheets that have the column, the first long one; or the one named, as in "Sheet2!ecg"."""
    if isinstance(column, str) and "!" in column:
        title, _, rest = column.rpartition("!")
        if named := [sheet for sheet in sheets if sheet.title.casefold() == title.strip("'").casefold()]:
            return _locate(named[0], rest or None)
    found, errors = [], []
    for sheet in sorted(sheets, key=lambda sheet: -min(len(sheet.head), 20)):
        try:
            found.append(_locate(sheet, column))
        except InputError as error:
            errors.append(error)
        if errors and not found and not isinstance(column, str):  # a sheet of notes must not stand in for the data
            break
    if not found:
        raise errors[0] if errors else InputError("The workbook has no visible sheet.")
    if len(found) > 1 and len(found[1][0].samples[0]) >= min(20, len(found[0][0].samples[0])):
        first, second = (layout.sheet.title for layout, _, _ in found[:2])
        other = f"{second}!{'' if column is None else column}"
        notes.append(f'The sheet "{first}" was read. For another, pass column="{other}".')
    return found[0]


def read_column(layout: Layout, at: int, clocks: Sequence[TimeColumn], *, needed: bool) -> Samples:
    """Read a column, and hand each of `clocks` its own. A fault in those is raised only if they are `needed`."""
    layout.require_one_number(at)
    parts, mark, fault = [], layout.mark(at), None
    first = last = rows = 0
    positions = [*(position for clock in clocks for position in clock.positions), at]
    for lines, (*stamps, cells) in layout.sheet.blocks(layout.first_line, positions, len(layout.names)):
        if stamps and "" in stamps[0]:  # a channel with its own clock may end before the others
            kept = [bool(time or cell) for time, cell in zip(stamps[0], cells, strict=True)]
            lines, cells = list(itertools.compress(lines, kept)), list(itertools.compress(cells, kept))
            stamps = [list(itertools.compress(times, kept)) for times in stamps]
        if not lines:
            continue
        first, last, rows = first or lines[0], lines[-1], rows + len(lines)
        require_within_limit(rows, layout.sheet.name)
        parts.append(numbers(cells, mark, lines=lines, where=layout.where(at)))
        try:
            for clock in () if fault else clocks:
                clock.add([stamps.pop(0) for _ in clock.positions], lines)
        except InputError as error:
            if needed:
                raise
            fault = error
    return Samples(np.concatenate(parts or [np.empty(0)]), last - first + 1 - rows, fault)


def losses_by(counter: TimeColumn, wrap: int | None, notes: list[str]) -> NDArray[np.intp]:
    """Return the samples lost after each row, as a column that numbers them shows."""
    lost, jumps = counted_losses(counter.finish()[0], wrap)
    if wrap:
        lost[:1] = 0  # the first row may be left over from an earlier stream
    if jumps:
        notes.append(f"Its counter jumps {count(jumps, 'time')}, so samples may be lost there.")
    return lost


def _without_a_clock(layout: Layout, at: int, fs: float, notes: list[str]) -> Floats:
    """A column's values, with NaN for the rows that a column of row numbers skips. Events have no gaps."""
    numbering = [one for one in range(len(layout.names)) if one != at and fs != 1 and is_counter(layout, one)]
    counters = [TimeColumn(layout, numbering)] if numbering else []
    samples = read_column(layout, at, counters, needed=False)
    values = samples.values
    notes += [*layout.sheet.notes, *samples.note_on_empty_rows()]
    if _opens_with_rate_or_count(layout, values, fs):
        notes.append(f"The first row, {values[0]:g}, is the rate or the number of samples, and was passed over.")
        return values[1:]
    if counters and not samples.fault:
        return with_gaps(values, losses_by(counters[0], None, notes), counters[0].where, notes)
    return values


def _opens_with_rate_or_count(layout: Layout, values: Floats, fs: float | None) -> bool:
    """Whether the first row of a table without times is the rate, or the number of rows after it, in every column."""
    if len(values) < 10 or values[0] < 2 or values[0] not in (fs, len(values) - 1):
        return False
    columns = [cells for kind, cells in zip(layout.kinds, layout.samples, strict=True) if kind == "number"]
    first, *rest = ({number(cell, ".") for cell in row if cell} for row in zip(*columns, strict=True))
    if first != {values[0]}:
        return False
    if len(columns) > 1 and all(len(row) > 1 for row in rest[:3]):
        return True
    return bool((values[1:] % 1 > 0).mean() > 0.5 and values[0] > 2 * np.nanmax(np.abs(values[1:])))


def _is_one_long_row(sheets: list[Sheet]) -> bool:
    rows = sheets[0].head if len(sheets) == 1 else []
    return len(rows) == 1 and len(rows[0][1]) > 8 and rows[0][1][0][-1:].isdigit()


def _read_long_row(sheet: Sheet, fs: float | None) -> Channel:
    line, cells = sheet.head[0]
    if fs is None:
        raise ask_for_rate(sheet.name, "is one row of values, without times")
    cells = cells if cells[-1] else cells[:-1]
    mark = "," if "," in "".join(cells) else "."
    return Channel(numbers(cells, mark, lines=[line] * len(cells), where=sheet.name), fs)


def read_table_signal(sheets: list[Sheet], *, column: Column, fs: float | None) -> Channel:
    if column is None and _is_one_long_row(sheets):
        return _read_long_row(sheets[0], fs)
    notes: list[str] = []
    layout, at, clocks = _choose_sheet(sheets, column, notes)
    name, notes = layout.sheet.name, [*notes, *layout.notes]
    rate = agreed_rate(layout.fs, fs, name) if layout.fs else fs
    if not clocks:
        if rate is None:
            raise ask_for_rate(name, "has no time column and does not state its rate")
        return Channel(_without_a_clock(layout, at, rate, notes), rate, layout.names[at], tuple(notes))
    clock = TimeColumn(layout, clocks)
    samples = read_column(layout, at, [clock], needed=rate is None)
    values, notes = samples.values, [*notes, *layout.sheet.notes]
    if not samples.fault and len(values):
        values, rate = by_the_clock(clock.stamps(), values, stated=layout.fs, fs=fs, notes=notes)
    elif samples.fault and fs is not EVENTS:
        notes += [*samples.note_on_empty_rows(), f"The times were not checked for gaps. {samples.fault}"]
    return Channel(values, rate or 1, layout.names[at], tuple(notes))


def _full_columns(layout: Layout, positions: list[int]) -> set[int]:
    """Which of some columns have a number in every row, found in one pass over the file."""
    marks = {at: layout.mark(at) for at in positions}

    def is_full(at: int, cells: list[str], lines: Sequence[int]) -> bool:
        try:
            layout.require_one_number(at)
            return not np.isnan(numbers(cells, marks[at], lines=lines, where=layout.where(at))).any()
        except InputError:
            return False

    full = set(positions)
    try:
        for lines, columns in layout.sheet.blocks(layout.first_line, positions, len(layout.names)):
            full = {
                at for at, cells in zip(positions, columns, strict=True) if at in full and is_full(at, cells, lines)
            }
    except InputError:
        return set()
    return full


def column_entries(
    read: Callable[[Column, float | None], Channel], layout: Layout, keys: dict[int, str | int], *, events: bool = False
) -> list[Entry]:
    """Describe the columns at the positions in `keys`. Full columns share their times, so only one of them is read."""
    entries, shared = [], None
    full = _full_columns(layout, list(keys)) if len(keys) > 1 else set()
    for at, key in keys.items():
        entry = shared if shared and at in full else entry_by_reading(read, key, events=events)
        shared = entry if at in full and entry.samples else shared
        entries.append(entry._replace(column=key, unit=layout.units[at]))
    return entries


def _sheet_entries(sheet: Sheet) -> list[Entry]:
    layout = find_layout(sheet)
    clocks, skip = time_columns(layout), layout.offset
    late = [at for at, kind in enumerate(layout.kinds) if kind == "missing" and layout.names[at]]
    signals = signal_columns(layout, clocks)
    keys = {at: key_of(layout.names[skip:], at - skip) for at in sorted({*signals, *late})}
    entries = []
    for _, alike in itertools.groupby(keys, lambda at: clocks_of(layout, at, clocks)):
        own = {at: keys[at] for at in alike}
        entries += column_entries(lambda column, fs: read_table_signal([sheet], column=column, fs=fs), layout, own)
    return [entry for at, entry in zip(keys, entries, strict=True) if at in signals or entry.samples]


def table_entries(sheets: list[Sheet]) -> list[Entry]:
    """Describe the signals of a text file, or of each sheet of a workbook that has some."""
    if _is_one_long_row(sheets):
        return [Entry("", samples=len(_read_long_row(sheets[0], EVENTS).values), note=NO_RATE)]
    if len(sheets) == 1:
        return _sheet_entries(sheets[0])
    entries = []
    for sheet in sheets:
        try:
            entries += [entry._replace(column=f"{sheet.title}!{entry.column}") for entry in _sheet_entries(sheet)]
        except InputError:  # a sheet of notes
            continue
    return entries
