"""A signal from one column of delimited text or of a workbook."""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.column_names import Column, find_column
from tdalib.io._table.even_sampling import count, evenly_spaced, simplest_rate, undo_clock_change
from tdalib.io._table.header import Layout, find_layout
from tdalib.io._table.numbers import numbers
from tdalib.io._table.rows import Sheet
from tdalib.io._table.time_column import TimeColumn, is_counter, time_columns
from tdalib.io.channel import Channel, agreed_rate, ask_for_rate
from tdalib.io.limits import require_within_limit

Floats = NDArray[np.float64]


def _locate(sheet: Sheet, column: Column) -> tuple[Layout, int, list[int]]:
    """Return the layout, the signal's position and those of the time columns."""
    layout = find_layout(sheet)
    clocks, skip = time_columns(layout), layout.offset
    numeric = [at for at, kind in enumerate(layout.kinds) if kind == "number"]
    signals = [at for at in numeric if at not in clocks and not is_counter(layout, at)]
    if not signals and len(numeric) == 1 and sum(map(bool, layout.names)) <= 1:
        signals = numeric
    at = skip + find_column(column, layout.names[skip:], sheet.name, signals=[at - skip for at in signals])
    return layout, at, [] if at in clocks[:1] else [clock for clock in clocks if clock != at]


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


def _read(layout: Layout, at: int, clock: TimeColumn | None, *, needed: bool) -> tuple[Floats, int, InputError | None]:
    """Return the values, how many lines between them were passed over, and any fault of the times."""
    parts, mark, fault = [], layout.mark(at), None
    first = last = rows = 0
    positions = [*(clock.positions if clock else []), at]
    for lines, (*stamps, cells) in layout.sheet.blocks(layout.first_line, positions, len(layout.names)):
        if not lines:
            continue
        first, last, rows = first or lines[0], lines[-1], rows + len(lines)
        require_within_limit(rows, layout.sheet.name)
        parts.append(numbers(cells, mark, lines=lines, where=layout.where(at)))
        if clock and not fault:
            try:
                clock.add(stamps, lines)
            except InputError as error:
                if needed:
                    raise
                fault = error
    return np.concatenate(parts or [np.empty(0)]), last - first + 1 - rows, fault


def _rate_of_unitless(clock: TimeColumn, step: float, error: float, notes: list[str]) -> float:
    if step >= 2 or (clock.guessed and step == 1):
        raise ask_for_rate(
            clock.where,
            f'rises by {step:g} a row, which could be seconds or milliseconds. Name it "time_s" or "time_ms", or else',
        )
    if step >= 1:
        notes.append('The times have no unit, and were read as seconds. If they are not, name the column "time_ms".')
    return simplest_rate(step, error)


def _by_the_clock(clock: TimeColumn, values: Floats, fs: float | None, notes: list[str]) -> tuple[Floats, float]:
    times, unit = clock.finish()
    if fs == 1:  # events, unless the clock itself ticks in seconds
        ticks = np.isclose(np.diff(times) * (unit or 1), 1, rtol=1e-4, atol=0)
        if len(times) < 2 or ticks.mean() < 0.8 or clock.guessed:
            return values, fs
    elif fs and times[0] == times[-1] and np.ptp(times) == 0:
        return values, fs
    notes += clock.notes
    if clock.is_local_clock:
        undo_clock_change(times, notes)
    times -= times[0]
    even, step, error = evenly_spaced(
        times, values, where=clock.where, notes=notes, resample=not (fs and clock.guessed)
    )
    if unit is None:
        return even, fs or _rate_of_unitless(clock, step, error, notes)
    found = simplest_rate(step * unit, error)
    rate = agreed_rate(found, fs, clock.where, error=error)
    return even, rate if error or even is values else found


def read_table_signal(sheets: list[Sheet], *, column: Column, fs: float | None) -> Channel:
    notes: list[str] = []
    rows = sheets[0].head if len(sheets) == 1 else []
    if len(rows) == 1 and len(rows[0][1]) > 8 and column is None and rows[0][1][0][-1:].isdigit():  # one long row
        (line, cells), name = rows[0], sheets[0].name
        if fs is None:
            raise ask_for_rate(name, "is one row of values, without times")
        cells = cells if cells[-1] else cells[:-1]
        return Channel(numbers(cells, "," if "," in "".join(cells) else ".", lines=[line] * len(cells), where=name), fs)

    layout, at, clocks = _choose_sheet(sheets, column, notes)
    name, clock = layout.sheet.name, TimeColumn(layout, clocks) if clocks else None
    if layout.fs:
        fs = agreed_rate(layout.fs, fs, name)
    if fs is None and not clock:
        raise ask_for_rate(name, "has no time column and does not state its rate")
    values, passed_over, fault = _read(layout, at, clock, needed=fs is None)
    if clock and not fault and len(values):
        values, fs = _by_the_clock(clock, values, fs, notes)
    elif passed_over > 0 and passed_over != len(values) - 1:  # the latter is a file with every line end doubled
        notes.append(
            f"{count(passed_over, 'empty row')} passed over. If one stands for a lost sample, write NaN in it."
        )
    if fault and fs != 1:
        notes.append(f"The times were not checked for gaps. {fault}")
    return Channel(values, fs or 1, layout.names[at], tuple(notes))
