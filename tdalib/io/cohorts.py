"""A cohort of activity recordings, from a table of people with a file each, or from one table that holds them all."""

import dataclasses
import math
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, one_of
from tdalib.io._arguments import RateMismatch, as_path
from tdalib.io._table.column_names import Column, plain_name
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.header import find_layout
from tdalib.io._table.sheets import open_sheets
from tdalib.io._table.time_column import time_columns
from tdalib.io.cohort_table import minute_of_day, read_cohort_table
from tdalib.io.signal_files import find_file, read_channel
from tdalib.io.tables import MAX_TABLE_BYTES, read_table
from tdalib.signals.activity import sum_axes
from tdalib.signals.cohort import Cohort

LAYOUTS = ("files", "rows", "columns")
_TABLES = (".csv", ".tsv", ".txt", ".gz", ".xlsx")


def _as_columns(columns: Column | Sequence[Column], name: str) -> list[Column]:
    found = [columns] if isinstance(columns, str) or not isinstance(columns, Iterable) else list(columns)
    if not found:
        raise InputError(f"{name} is empty. Name the counts, or the axes that are to be added up.")
    if len(set(map(repr, found))) < len(found):
        raise InputError(f"{name} names a column twice, which would count it twice. Name each once.")
    return found


def read_counts(path: str | Path, columns: Sequence[Column] = (None,)) -> tuple[NDArray[np.float64], list[str]]:
    """Return the sum of a file's columns, one count a minute with NaN in gaps, and the reader's notes."""
    path = as_path(path)
    try:
        channels = [read_channel(path, column=column, fs=1 / 60) for column in _as_columns(columns, "columns")]
    except RateMismatch as error:
        advice = "add them up first" if error.found > error.given else "export it with epochs of a minute"
        raise InputError(
            f"{error.file} is sampled at {error.found:.6g} Hz. A cohort takes one count a minute: {advice}."
        ) from None
    if len({len(channel.values) for channel in channels}) > 1:
        raise InputError(f"{path.name}: the axes differ in length, so they cannot be added up. Export it again.")
    notes = dict.fromkeys(f"{path.name}: {note}" for channel in channels for note in channel.notes)
    return sum_axes(np.column_stack([channel.values for channel in channels])), list(notes)


def first_minute(path: str | Path) -> float:
    """Return the minute of the day of a table's first count, if its rows carry a date and a time; otherwise NaN."""
    path = find_file(as_path(path))
    sheets = open_sheets(path) if path.suffix.lower() in _TABLES else []
    if len(sheets) != 1:
        return math.nan
    layout = find_layout(sheets[0])
    stamps = [layout.samples[at][:2] for at in time_columns(layout)]
    if not any("year" in fields_of(cells[0]) for cells in stamps):  # a bare 00:00 may be the time elapsed
        return math.nan
    for cells in stamps:
        if len(cells) == 2 and all("minute" in fields_of(cell) for cell in cells):
            first, second = (minute_of_day(cell, path.name, layout.first_line) for cell in cells)
            return first if (second - first) % 1440 < 720 else math.nan  # newest first: this is not the start
    return math.nan


def _read_people(path: Path, needed: list[str]) -> list[tuple[str, str, float, str]]:
    """Return each person's name, group, start (NaN without that column) and file ("" if not needed)."""
    top = {
        plain_name(cell)
        for sheet in open_sheets(path, max_bytes=MAX_TABLE_BYTES)
        for _, row in sheet.head[:50]
        for cell in row
    }
    if "file" in needed and "file" not in top:
        raise InputError(
            f'{path.name} has no column "file". It needs: person, group, file. If it holds the counts itself, pass '
            'layout="rows" or layout="columns", for a row or a column for each person.'
        )
    table = read_table(path, text=[*needed, "start"] if "start" in top else needed)
    _require_distinct(list(table["person"]), path)
    return [
        (row["person"], row["group"], minute_of_day(row.get("start", ""), path.name, line), row.get("file", ""))
        for line, row in table.iterrows()
    ]


def _require_distinct(names: Sequence[str], path: Path) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1 or "" in names:
        fault = f'"{name}" appears {count} times' if count > 1 else "someone has no name"
        raise InputError(f"{path.name}: {fault}. Each person needs a name of their own, and one recording.")


def _from_files(path: Path, columns: Sequence[Column]) -> Cohort:
    people = _read_people(path, ["person", "group", "file"])
    signals, starts, notes = [], [], []
    for name, _, start, file in people:
        recording = path.parent / file.replace("\\", "/")
        try:
            counts, found = read_counts(recording, columns)
            starts.append(first_minute(recording) if math.isnan(start) else start)
        except InputError as error:
            raise InputError(f'{path.name}, person "{name}": {error}') from None
        signals.append(counts)
        notes += found
    return Cohort([person[0] for person in people], [person[1] for person in people], signals, starts, notes)


def _with_people(cohort: Cohort, path: Path) -> Cohort:
    known = {name: (group, start) for name, group, start, _ in _read_people(path, ["person", "group"])}
    if strangers := [name for name in cohort.names if name not in known]:
        raise InputError(f'{path.name} has no row for "{strangers[0]}". Add one, spelt as in the table of counts.')
    starts = [
        own if math.isnan(known[name][1]) else known[name][1]
        for name, own in zip(cohort.names, cohort.starts, strict=True)
    ]
    return dataclasses.replace(cohort, groups=[known[name][0] for name in cohort.names], starts=starts)


def load_cohort(
    table: str | os.PathLike[str],
    *,
    layout: str = "files",
    column: Column | Sequence[Column] = None,
    people: str | os.PathLike[str] | None = None,
    fields: Sequence[str] | None = None,
) -> Cohort:
    """Return people, their groups and their counts, one a minute. docs/obesity.md shows each layout.

    layout="files": the table has the columns person, group, file and perhaps start. Each file is read as by
    read_signal(). `column` names its counts, or up to three axes, which are added up.

    layout="rows" or "columns": the table holds the counts, with a row or a column for each person. If it has no
    groups, `people` is a table of person, group and perhaps start. `fields` names the cells before each person's
    counts, such as ["person", "group"], where the table does not show it.

    Gaps keep their place as NaN, and whatever was done about the clock is in the cohort's notes.
    """
    path = as_path(table, "table")
    if one_of(layout, "layout", LAYOUTS) == "files":
        if people is not None or fields is not None:
            raise InputError('people= and fields= apply to layout="rows" or "columns". Pass one of those.')
        columns = _as_columns(column, "column")
        if len(columns) > 3:
            raise InputError(f"column must name the counts, or up to three axes, not {len(columns)}.")
        return _from_files(path, columns)
    if column is not None:
        raise InputError(f'column= applies to layout="files". Leave it out for "{layout}".')
    if fields is not None and not (isinstance(fields, list | tuple) and all(isinstance(one, str) for one in fields)):
        raise InputError(f'fields must be a list, such as ["person", "group"], not {fields!r}.')
    cohort = read_cohort_table(path, by_column=layout == "columns", fields=None if fields is None else list(fields))
    _require_distinct(cohort.names, path)
    if people is not None:
        return _with_people(cohort, as_path(people, "people"))
    if not any(cohort.groups):
        raise InputError(f'{path.name} gives no groups. Add a "group" after each name, or pass a table as people=.')
    return cohort
