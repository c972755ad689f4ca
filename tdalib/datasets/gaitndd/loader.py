"""Gait in Neurodegenerative Disease (Hausdorff et al. 1997, 2000): PhysioNet's stride tables and subject table."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from tdalib.datasets.locate import find_dataset
from tdalib.errors import InputError, _explained
from tdalib.files import entries
from tdalib.io._table.decoding import Row, filled
from tdalib.io._table.numbers import is_missing, parse_number
from tdalib.io._table.sheets import open_sheets

GROUPS = {"control": "control", "als": "ALS", "hunt": "HD", "park": "PD"}  # by the start of a record's name
GROUP_SIZES = {"control": 16, "ALS": 13, "HD": 20, "PD": 15}
SERIES = ("left stride", "right stride", "left stance", "right stance", "left swing", "right swing")
COLUMNS = (
    "elapsed", "left stride", "right stride", "left swing", "right swing", "left swing %", "right swing %",
    "left stance", "right stance", "left stance %", "right stance %", "double support", "double support %",
)  # fmt: skip
SUBJECTS_FILE = "subject-description.txt"
MAX_BYTES = 5 * 2**20
LONG_STRIDE_S, FROZEN_ROWS, FOOT_RATIO = 5, 10, 1.25

_RECORD = re.compile(rf"({'|'.join(GROUPS)})(\d+)")
_DETAILS = {  # by the start of a column's name in the subject table
    "age": "age", "height": "height_m", "weight": "weight_kg", "gender": "sex", "gaitspeed": "speed_m_s",
    "duration": "severity",
}  # fmt: skip


@dataclass(frozen=True)
class GaitRecords:
    """`strides` has for each record a table of intervals in seconds, indexed by the elapsed time.

    `people` has a row for each record, with its "group", its "age" and whatever else is known.
    """

    strides: dict[str, pd.DataFrame]
    people: pd.DataFrame


def find_gaitndd(data_dir: str | Path | None = None) -> Path | None:
    """Return the data set's folder, or None if the data folder has none."""
    return find_dataset("gaitndd", data_dir, marker="control[0-9]*.ts")


def _rows(path: Path) -> tuple[list[Row], bool]:
    """A file's rows by line number, and whether a comma in them is a decimal mark."""
    for sheet in open_sheets(path, max_bytes=MAX_BYTES):
        return list(filled(sheet.rows(1))), sheet.separator != ","
    return [], False


@_explained
def read_strides(path: str | Path) -> pd.DataFrame:
    """Return the six series and the double support of one .ts file, in seconds, indexed by the elapsed time."""
    path = Path(path)
    rows, decimal_comma = _rows(path)
    values: list[list[float]] = []
    for line, cells in rows:
        while not cells[-1]:
            cells.pop()
        numbers = [parse_number(cell, decimal_comma=decimal_comma) for cell in cells]
        if not values and not any(map(math.isfinite, numbers)):
            continue  # a title or a header
        where = f"{path.name}, line {line}"
        if len(cells) != len(COLUMNS):
            raise InputError(f"{where} has {len(cells)} cells, not {len(COLUMNS)}. Mend it, or fetch the file again.")
        for column, cell, number in zip(COLUMNS, cells, numbers, strict=True):
            if not math.isfinite(number):
                raise InputError(f'{where}: {column} is "{cell}". Write it as a number, or remove the row.')
        if values and numbers[0] <= values[-1][0]:
            raise InputError(f"{where}: the elapsed time does not increase. Sort the rows by it, and remove repeats.")
        values.append(numbers)
    if not values:
        raise InputError(f"{path.name} has no strides. It needs rows of {len(COLUMNS)} numbers; fetch the file again.")
    table = pd.DataFrame(values, columns=list(COLUMNS)).set_index("elapsed")
    if table[list(SERIES[:2])].median().min() > 100:
        raise InputError(f"{path.name} seems to be in milliseconds. Convert its times to seconds.")
    for foot in ("left", "right"):
        if (table[f"{foot} stride"] - table[f"{foot} swing"] - table[f"{foot} stance"]).abs().median() > 0.05:
            raise InputError(
                f"{path.name}: {foot} swing and stance do not add up to the stride. "
                f"Put the columns in this order: {', '.join(COLUMNS)}."
            )
    return table[[*SERIES, "double support"]]


@_explained
def read_subjects(path: str | Path) -> pd.DataFrame:
    """Return age, height_m, weight_kg, sex, speed_m_s and severity by record. MISSING cells become NaN."""
    path = Path(path)
    rows, decimal_comma = _rows(path)
    plain = [[re.sub(r"[\s_-]", "", cell.lower()) for cell in cells] for _, cells in rows]
    top = next((k for k, cells in enumerate(plain) if "group" in cells), None)
    if top is None or not any(cell.startswith("age") for cell in plain[top]):
        raise InputError(f"{path.name} has no header with GROUP and AGE. Fetch the file again.")
    header = [""] * (plain[top][0] == "group") + plain[top]  # the records' column has no name, and may be trimmed
    records: dict[str, tuple[int, list[str]]] = {}
    previous: list[str] = []
    for line, cells in rows[top + 1 :]:
        name = cells[0].lower()
        if not name and previous:  # PhysioNet's row for hunt20 is broken by a stray line feed
            while not previous[-1]:
                previous.pop()
            previous += cells[1:]
        elif name in records or not _RECORD.fullmatch(name):
            problem = "has a row already" if name in records else "is not a record's name, such as park1"
            raise InputError(f'{path.name}, line {line}: "{cells[0]}" {problem}. Correct or remove the row.')
        else:
            records[name], previous = (line, cells), cells

    table = pd.DataFrame(math.nan, index=list(records), columns=list(_DETAILS.values())).astype({"sex": object})
    for name, (line, cells) in records.items():
        if any(cells[len(header) :]):
            raise InputError(f"{path.name}, line {line} has more cells than the header. Remove the extra ones.")
        for title, cell in zip(header, cells, strict=False):
            column = next((column for start, column in _DETAILS.items() if title.startswith(start)), None)
            if column is None or is_missing(cell):
                continue
            number = parse_number(cell, decimal_comma=decimal_comma)
            if column != "sex" and not math.isfinite(number):
                raise InputError(f'{path.name}, line {line}: {column} is "{cell}". Write a number, or MISSING.')
            table.loc[name, column] = cell.lower() if column == "sex" else number
    return table


@_explained
def load_gaitndd(folder: str | Path) -> GaitRecords:
    """Return every record in a folder, faulty or not, in order of group and number. See find_faults().

    A record's group follows from its name. Without a row in the subject table, its details are NaN.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Pass the one that holds control1.ts and the other records.")
    found = entries(folder)
    if not any(name.endswith(".ts") for name in found):  # the archive unpacks into a folder of its own
        inner = [path for path in found.values() if path.is_dir() and any(path.glob("*.ts"))]
        if len(inner) != 1:
            raise InputError(f"{folder} has no .ts files. Put control1.ts and the other stride tables in it.")
        found = entries(inner[0])
    records = {}
    for name in (name.removesuffix(".ts") for name in found if name.endswith(".ts")):
        if not (match := _RECORD.fullmatch(name)):
            raise InputError(
                f"The group of {found[name + '.ts'].name} is unknown. Move it away, or name it "
                f"{', '.join(GROUPS)} followed by a number."
            )
        records[name] = (list(GROUPS).index(match[1]), int(match[2]), GROUPS[match[1]])
    people = pd.DataFrame({"group": {name: records[name][2] for name in sorted(records, key=records.__getitem__)}})
    details = read_subjects(found[SUBJECTS_FILE]) if SUBJECTS_FILE in found else pd.DataFrame({"age": []})
    strides = {name: read_strides(found[f"{name}.ts"]) for name in people.index}
    return GaitRecords(strides, people.join(details).rename_axis("record"))


def _faults(table: pd.DataFrame) -> list[str]:
    strides, faults = table[list(SERIES[:2])], []
    left, right = strides.median()
    if max(left, right) > FOOT_RATIO * min(left, right):
        faults.append(f"the feet disagree: median strides of {left:.1f} s (left) and {right:.1f} s (right)")
    elif count := int((strides > LONG_STRIDE_S).any(axis=1).sum()):
        noun = "strides" if count > 1 else "stride"
        faults.append(f"{count} {noun} over {LONG_STRIDE_S} s, up to {strides.max(axis=None):.1f} s")
    runs = {name: np.diff(np.flatnonzero(np.r_[1, np.diff(table[name]), 1])).max() for name in SERIES}
    if runs[worst := max(runs, key=runs.__getitem__)] >= FROZEN_ROWS:
        faults.append(f"{worst} frozen for {runs[worst]} rows")
    for name in table:
        if count := int((table[name] < 0).sum()):
            faults.append(f"negative {name} in {count} row{'s' if count > 1 else ''}")
    return faults


@_explained
def find_faults(cohort: GaitRecords) -> pd.Series:
    """Return in words what is wrong with each faulty record, by rules that know no record's name."""
    found = {name: "; ".join(_faults(table)) for name, table in cohort.strides.items()}
    return pd.Series({name: text for name, text in found.items() if text}, name="fault", dtype=object)


Cohort = GaitRecords  # its released name
