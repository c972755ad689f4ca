"""A whole cohort in one table, with a row or a column for each person. docs/obesity.md shows the layouts.

A table of columns is turned over first, so that below a "line" is one person's cells: a few fields such as the name
and the group, and then the counts. An optional heading line names the fields and gives each count's time.
"""

import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.column_names import plain_name
from tdalib.io._table.datetimes import DAY_S, Clock, fields_of
from tdalib.io._table.decoding import Row, filled
from tdalib.io._table.even_sampling import evenly_spaced, undo_clock_change
from tdalib.io._table.numbers import EITHER_WAY, UNSURE, decimal_mark, is_missing, number, numbers
from tdalib.io._table.rows import is_comment, is_summary
from tdalib.io._table.sheets import open_sheets
from tdalib.signals.cohort import Cohort

Floats = NDArray[np.float64]

MAX_BYTES = 100 * 2**20
_HEADING = re.compile(
    r"|person|id|(participant|subject|patient)(_id)?|name|seqn|min(utes?)?|(date_?)?time(stamp)?|index"
)
_GROUP = ("group", "label", "outcome", "class")


def minute_of_day(cell: str, where: str, line: int) -> float:
    """Return the minute of the day that a time, or a date and time, shows on its own clock. NaN for an empty cell.

    >>> minute_of_day("2024-01-31T09:30:00+01:00", "people.csv", 2), minute_of_day("1:05 pm", "people.csv", 3)
    (570.0, 785.0)
    """
    if is_missing(cell):
        return math.nan
    if "minute" not in fields_of(cell):
        raise InputError(f'{where}, line {line}: "{cell[:60]}" is not a time of day. Write it as 09:30.')
    clock = Clock(where)
    clock.add([re.sub(r"[+-]\d\d:?\d\d$", "", cell) if "sign" in fields_of(cell) else cell], [line])
    return float(clock.seconds()[0] % DAY_S // 60)


def _table_rows(path: Path) -> tuple[list[Row], str]:
    """Return the rows of the fullest sheet, without comments, titles, footnotes and totals; and the separator."""
    sheets = open_sheets(path, max_bytes=MAX_BYTES)
    sheet = max(sheets, key=lambda sheet: sum(len(cells) for _, cells in sheet.head), default=None)  # not one of notes
    rows = [row for row in filled(sheet.rows(1)) if not is_comment(row[1])] if sheet else []
    while rows and _is_remark(rows[0][1]):
        rows.pop(0)
    while rows and (is_summary(rows[-1][1]) or _is_remark(rows[-1][1])):
        rows.pop()
    if not sheet or not rows:
        raise InputError(f"{path.name} has no table of counts. It needs a row or a column for each person.")
    return rows, sheet.separator


def _columns_of(rows: list[Row], name: str) -> list[list[str]]:
    """Return the columns, all of one length, without the empty ones at either side."""
    if max(len(cells) for _, cells in rows) * len(rows) > MAX_BYTES:
        raise InputError(f"{name} has rows of very different lengths. Check its separator.")
    columns = itertools.zip_longest(*(cells for _, cells in rows), fillvalue="")
    grid = [list(column) for column in itertools.dropwhile(lambda column: not any(column), columns)]
    while not any(grid[-1]):
        grid.pop()
    return grid


def _heading_first(columns: list[list[str]]) -> list[list[str]]:
    """Return the columns that hold something other than remarks, with that of the times in front."""
    lines = [line for line in columns if any(line) and not _is_remarks(line)] or columns
    clocks = [line for line in lines if line[0] and _HEADING.fullmatch(plain_name(line[0]))][:1]
    return clocks + [line for line in lines if [line] != clocks]


def _read_lines(path: Path, by_column: bool) -> tuple[list[list[str]], list[list[int]], str]:
    """Return the lines of cells, the line number in the file of each cell, and the separator."""
    rows, separator = _table_rows(path)
    grid, places = _columns_of(rows, path.name), [line for line, _ in rows]
    if by_column:
        return _heading_first(grid), [places] * len(grid), separator
    return [list(row) for row in zip(*grid, strict=True)], [[line] * len(grid) for line in places], separator


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and number(cell, ".") is None


def _is_remarks(column: list[str]) -> bool:
    """Whether a column has words where the counts would be, and no number or time."""
    return any(map(_is_word, column[2:])) and all(
        not cell or (_is_word(cell) and not fields_of(cell)) for cell in column
    )


def _is_remark(cells: list[str]) -> bool:
    """Whether a row is a title or a footnote: a single cell of words."""
    used = [cell for cell in cells if cell]
    return cells[0].lower().startswith("sep=") or (len(used) == 1 and _is_word(used[0]) and not fields_of(used[0]))


def _field_names(heading: list[str] | None, lines: list[list[str]], name: str) -> list[str]:
    """The names of the cells before the counts: from the heading, or else a name and perhaps a group."""
    if heading:

        def is_field(at: int) -> bool:  # a spoilt first minute is none, and must not shift the counts
            cell = heading[at]
            return not re.search(r"\d", cell) and (_is_word(cell) or all(_is_word(line[at]) for line in lines))

        named = [plain_name(heading[at]) for at in itertools.takewhile(is_field, range(1, len(heading)))]
        named = ["group" if field in _GROUP else field for field in named]
        if named[:1] == [""] and all(_is_word(line[1]) for line in lines):
            named[0] = "group"
        return ["person", *named]
    words = len(list(itertools.takewhile(lambda cells: all(map(_is_word, cells)), zip(*lines, strict=True))))
    if not words:
        raise InputError(
            f"{name} has no heading, and {lines[0][0] or 'its first cell'} could be a person's number or a count. "
            'Say what comes before the counts, such as fields=["person", "group"], or fields=[] for nothing.'
        )
    return ["person", "group"][:words]


def _seconds(cells: list[str], places: list[int], name: str, notes: list[str]) -> Floats:
    """The time of each count, from clock times or from minutes such as 17 or min17."""
    if "minute" in fields_of(cells[0]):
        clock = Clock(name)
        clock.add(cells, places)
        seconds = clock.seconds()
        if "zone" not in clock.fields:
            undo_clock_change(seconds, notes)
        return seconds
    prefix = re.split(r"[-+\d]", cells[0])[0]
    minutes = [cell.removeprefix(prefix) for cell in cells]
    found = numbers(minutes, decimal_mark(minutes, (), ",") or ".", lines=places, where=f"{name}, among the minutes")
    if not np.isfinite(found).all():
        raise InputError(f"{name}, line {places[np.isfinite(found).argmin()]}: a count has no minute. Fill it in.")
    return 60 * found


def _on_the_clock(seconds: Floats, counts: Floats, name: str, notes: list[str]) -> Floats:
    even, step, _ = evenly_spaced(seconds - seconds[0], counts, where=f"{name}: the time", notes=notes)
    if not math.isclose(step, 60, rel_tol=1e-4):
        raise InputError(f"{name}: the counts are {step / 60:.5g} minutes apart. Give one count a minute.")
    return even


def _decimal_mark(counts: list[list[str]], separator: str) -> str | None:
    """Counts are mostly whole, so between semicolons 1.500 is in doubt unless another cell shows decimals."""
    marked = list(itertools.islice((cell for line in counts for cell in line if "," in cell or "." in cell), 400))
    mark = decimal_mark([*counts[0][:400], *marked], (), separator)
    could_be_thousands = all("." in cell and EITHER_WAY.fullmatch(cell) for cell in marked)
    return UNSURE if marked and could_be_thousands and (separator, mark) == (";", ".") else mark


def read_cohort_table(path: Path, *, by_column: bool, fields: Sequence[str] | None = None) -> Cohort:
    """Return the people of one table. Where it gives no group, the group is ""."""
    lines, places, separator = _read_lines(path, by_column)
    corner, *beside = map(plain_name, lines[0][:2])
    heading = lines.pop(0) if fields != [] and (_HEADING.fullmatch(corner) or set(beside) & set(_GROUP)) else None
    heading_places = places.pop(0) if heading else []
    if not lines:
        raise InputError(f"{path.name} has a heading and no people.")
    fields = _field_names(heading, lines, path.name) if fields is None else list(fields)
    skip = len(fields)
    if len(lines[0]) - skip < 2:
        other = "rows" if by_column else "columns"
        raise InputError(f'{path.name} has no series of counts for each person. Did you mean layout="{other}"?')
    steps = np.diff(places[0][skip:])
    if by_column and not heading and steps.max() > steps.min():
        raise InputError(
            f"{path.name}: the line after {places[0][skip + steps.argmax()]} is empty, which may or may not be a lost "
            'minute. Remove it, write NaN in its cells, or add a first column "minute".'
        )

    notes: list[str] = []
    seconds = _seconds(heading[skip:], heading_places[skip:], path.name, notes) if heading else None
    shared_start = heading[skip] if heading else ""
    timed = seconds is not None and "minute" in fields_of(shared_start) and seconds[0] == seconds.min()
    mark = _decimal_mark([line[skip:] for line in lines], separator)
    names, groups, signals, starts = [], [], [], []
    for count, (line, place) in enumerate(zip(lines, places, strict=False), 1):
        about = dict(zip(fields, line, strict=False))
        names.append(about.get("person", str(count)))
        groups.append(about.get("group", ""))
        starts.append(minute_of_day(about.get("start", shared_start if timed else ""), path.name, place[0]))
        counts = numbers(line[skip:], mark, lines=place[skip:], where=f'{path.name}, person "{names[-1]}"')
        if np.isinf(counts).any() or np.isnan(counts).all():
            raise InputError(f'{path.name}: "{names[-1]}" has no counts, or an infinite one. Correct or remove them.')
        if seconds is not None:
            counts = _on_the_clock(seconds, counts, path.name, notes if count == 1 else [])
        signals.append(counts[: np.flatnonzero(~np.isnan(counts))[-1] + 1])  # a shorter recording ends in empty cells
    return Cohort(names, groups, signals, starts, [f"{path.name}: {note}" for note in notes])
