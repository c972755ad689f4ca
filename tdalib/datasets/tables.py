"""Small tables with named columns, such as lists of segments."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tdalib.datasets.text import decode, find_separator, parse_number, split_rows
from tdalib.errors import InputError

MAX_TABLE_BYTES = 50 * 2**20


def _plain_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.lower())


def read_table(path: Path, *, text: Sequence[str] = (), numbers: Sequence[str] = ()) -> pd.DataFrame:
    """Return the named columns of a delimited file, indexed by line number. No cell of them may be empty.

    Names match in any letter case. Titles above the header, empty rows and other columns are passed over.
    """
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise InputError(f"{path.name} is larger than {MAX_TABLE_BYTES >> 20} MB, the limit for a table like this.")
        content = decode(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    separator, wanted = find_separator(content), [*text, *numbers]
    rows = split_rows(content, path.name, separator)
    if not rows:
        raise InputError(f"{path.name} is empty. It needs the columns {', '.join(wanted)}.")
    top = max(range(min(len(rows), 50)), key=lambda i: len(set(wanted) & set(map(_plain_name, rows[i][1]))))
    header = [_plain_name(cell) for cell in rows[top][1]]
    for column in wanted:
        if header.count(column) != 1:
            raise InputError(
                f'{path.name}: {"more than one" if column in header else "no"} column "{column}". '
                f"It has: {', '.join(rows[top][1])}. It needs: {', '.join(wanted)}."
            )

    records: dict[int, list[str | float]] = {}
    for line, cells in rows[top + 1 :]:
        if any(cells[len(header) :]):
            raise InputError(f"{path.name}, line {line} has more cells than the header. Quote those with a separator.")
        record = dict(zip(header, cells, strict=False))
        if empty := [column for column in wanted if not record.get(column)]:
            raise InputError(f'{path.name}, line {line}: "{empty[0]}" is empty. Fill it in, or remove the row.')
        records[line] = [record[column] for column in text]
        for column in numbers:
            value = parse_number(record[column], decimal_comma=separator != ",")
            if not math.isfinite(value):
                raise InputError(
                    f'{path.name}, line {line}: {column} is "{record[column]}". Write it as a number, such as 1234.5.'
                )
            records[line].append(value)
    if not records:
        raise InputError(f"{path.name} has a header and no rows.")
    return pd.DataFrame.from_dict(records, orient="index", columns=wanted).rename_axis("line")


def read_segments(path: Path, *, who: str, conditions: Sequence[str]) -> pd.DataFrame:
    """Return a checked table of `who`, condition, start_s and end_s, with conditions in lower case."""
    table = read_table(path, text=[who, "condition"], numbers=["start_s", "end_s"])
    table["condition"] = table["condition"].str.lower()
    ends: dict[str, float] = {}
    for line, row in table.sort_values("start_s").iterrows():
        where = f"{path.name}, line {line}"
        if row["condition"] not in conditions:
            raise InputError(f'{where}: no condition is called "{row["condition"]}". Use: {", ".join(conditions)}.')
        if not 0 <= row["start_s"] < row["end_s"]:
            raise InputError(f"{where}: start_s must be 0 or more, and less than end_s.")
        if row["start_s"] < ends.get(row[who].lower(), 0):
            raise InputError(f"{where}: this segment overlaps another of {row[who]}. Correct or remove one.")
        ends[row[who].lower()] = row["end_s"]
    return table
