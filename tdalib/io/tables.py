"""Small tables with named columns, such as manifests, cohort tables and lists of segments."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tdalib.errors import InputError
from tdalib.io._arguments import as_names, as_path
from tdalib.io._table.column_names import plain_name
from tdalib.io._table.decoding import SEPARATORS, UNREADABLE, filled
from tdalib.io._table.numbers import decimal_mark, is_missing, number
from tdalib.io._table.numbers import numbers as parse_numbers
from tdalib.io._table.rows import Sheet, is_comment, is_summary
from tdalib.io._table.sheets import TextSheet, open_sheets

MAX_TABLE_BYTES = 50 * 2**20


class _Wanted(NamedTuple):
    text: Sequence[str]
    numbers: Sequence[str]
    required: Sequence[str]


def _find_header(sheets: list[Sheet], wanted: list[str], required: list[str], name: str) -> tuple[Sheet, int]:
    """The sheet, and the position in its head, of the first row that has the most of the wanted names."""
    rows = [(sheet, at) for sheet in sheets for at in range(min(len(sheet.head), 50))]
    if not rows:
        raise InputError(f"{name} is empty. It needs the columns {', '.join(required)}.")
    plain = set(map(plain_name, wanted))

    def matches(cells: Sequence[str]) -> int:
        return len(plain & set(map(plain_name, cells)))

    sheet, top = max(rows, key=lambda row: matches(row[0].head[row[1]][1]))
    if isinstance(sheet, TextSheet) and not matches(sheet.head[top][1]):  # cells such as 1;2 can mislead the guess
        for separator in SEPARATORS:
            if any(matches(line.text.split(separator)) > 1 for line in sheet.opening):
                other = sheet.split_by(separator)
                return other, max(range(min(len(other.head), 50)), key=lambda at: matches(other.head[at][1]))
    return sheet, top


def _is_units_row(cells: dict[str, str], text: Sequence[str], numbers: Sequence[str]) -> bool:
    def says_nothing(cell: str) -> bool:
        return cell.strip("-–—:= ") == "" or (cell[0] in "([" and cell[-1] in ")]")

    no_number = all(number(cells.get(column, ""), ".") is None for column in numbers)
    return no_number and all(says_nothing(cells[column]) for column in text if column in cells)


def _positions(names: list[str], wanted: list[str], required: list[str], file: str) -> dict[str, int]:
    """Where in the header each wanted column is, if it is there."""
    header = [plain_name(cell) for cell in names]
    for column in wanted:
        found = header.count(plain_name(column))
        if found > 1 or (not found and column in required):
            raise InputError(
                f'{file}: {"more than one" if found else "no"} column "{column}". '
                f"It has: {', '.join(filter(None, names))}. It needs: {', '.join(required)}."
            )
    return {column: header.index(plain_name(column)) for column in wanted if plain_name(column) in header}


def _check_cells(row: dict[str, str], wanted: _Wanted, place: str) -> None:
    for column, cell in row.items():
        where = f'{place}: "{column}"'
        if column in wanted.required and (not cell or (column in wanted.numbers and is_missing(cell))):
            raise InputError(f"{where} is {repr(cell) if cell else 'empty'}. Fill it in, or remove the row.")
        if UNREADABLE in cell:
            raise InputError(f"{where} is in an encoding that cannot be told from others. Save the file in UTF-8.")


def _body(
    sheet: Sheet, header_line: int, width: int, present: dict[str, int], wanted: _Wanted
) -> dict[int, dict[str, str]]:
    """The wanted cells by line number, without comments, a row of units or a closing total."""
    rows: dict[int, dict[str, str]] = {}
    summaries = []
    for line, cells in filled(sheet.rows(header_line + 1)):
        row = {column: cells[at] if at < len(cells) else "" for column, at in present.items()}
        incomplete = not all(row[column] for column in wanted.required)
        if incomplete and (is_comment(cells) or is_summary(cells)):
            continue
        if not rows and _is_units_row(row, wanted.text, wanted.numbers):
            continue
        if any(cells[width:]):
            raise InputError(f"{sheet.name}, line {line} has more cells than the header. Quote those with a separator.")
        _check_cells(row, wanted, f"{sheet.name}, line {line}")
        rows[line] = row
        if is_summary(cells):
            summaries.append(line)
    if wanted.numbers and len(rows) > 1 and summaries == [max(rows)]:  # elsewhere, "Total" may be a name like any other
        del rows[summaries[0]]
    if not rows:
        raise InputError(f"{sheet.name} has a header and no rows.")
    return rows


def _read_cells(path: Path, wanted: _Wanted) -> tuple[pd.DataFrame, Sheet]:
    """The wanted columns as text, by line number."""
    columns, required = [*wanted.text, *wanted.numbers], list(wanted.required)
    sheet, top = _find_header(open_sheets(path, max_bytes=MAX_TABLE_BYTES), columns, required, path.name)
    header_line, names = sheet.head[top]
    rows = _body(sheet, header_line, len(names), _positions(names, columns, required, path.name), wanted)
    cells = {column: [row.get(column, "") for row in rows.values()] for column in columns}
    return pd.DataFrame(cells, index=pd.Index(list(rows), name="line")), sheet


def _with_numbers(table: pd.DataFrame, numbers: Sequence[str], sheet: Sheet) -> pd.DataFrame:
    """The table, with some of its columns read as finite numbers or NaN."""
    cells, lines, parsed = table.to_dict("list"), list(table.index), table.copy()
    for column in numbers:
        mark = decimal_mark(cells[column], (cell for other in numbers for cell in cells[other]), sheet.separator)
        parsed[column] = parse_numbers(cells[column], mark, lines=lines, where=f'{sheet.name}, column "{column}"')
        if (infinite := np.isinf(parsed[column])).any():
            raise InputError(
                f"{sheet.name}, line {infinite.idxmax()}: {column} is infinite. Write it as a number, such as 12.5."
            )
    return parsed


def read_table(
    path: str | Path, *, text: Sequence[str] = (), numbers: Sequence[str] = (), optional: Collection[str] = ()
) -> pd.DataFrame:
    """Return the named columns of delimited text or a workbook, indexed by line number.

    Names match in any letter case. Titles, a row of units, empty rows, totals and other columns are passed over. No
    cell may be empty, except in the `optional` columns, which may also be absent: they then hold "" or NaN.
    """
    text, numbers, optional = as_names(text, "text"), as_names(numbers, "numbers"), as_names(optional, "optional")
    if not text and not numbers:
        raise InputError('Name the columns to read, such as text=["subject"] or numbers=["age"].')
    if both := [column for column in text if column in numbers]:
        raise InputError(f'"{both[0]}" is in both text and numbers. Name it in one of them.')
    required = [column for column in [*text, *numbers] if column not in optional]
    table, sheet = _read_cells(as_path(path), _Wanted(text, numbers, required))
    return _with_numbers(table, numbers, sheet)
