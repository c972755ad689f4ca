"""Gait in Parkinson's Disease (Yogev et al. 2005; Frenkel-Toledo et al. 2005): the force under each foot."""

import contextlib
import math
import re
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.datasets.gaitndd.loader import _rows
from tdalib.datasets.locate import find_dataset
from tdalib.errors import InputError
from tdalib.files import entries
from tdalib.io._table.numbers import is_missing, parse_number

# The people whose first walk the committed notebook uses. A name gives the study, and Co(ntrol) or P(atien)t.
_NUMBERS = {
    "GaCo": (*range(1, 18), 22),
    "GaPt": (*range(3, 10), *range(12, 23), *range(29, 34)),
    "SiCo": (1, *range(3, 31)),
    "SiPt": (2, 4, 5, *range(7, 11), *range(12, 26), *range(27, 41)),
}
_LISTED = {f"{start}{n:02}": "PD" if "Pt" in start else "control" for start in _NUMBERS for n in _NUMBERS[start]}
_RATE, _WIDTH = 100, 19  # Hz; the time, eight sensors under each foot, and each foot's total
_DETAILS = {"age": "age", "gender": "sex", "height": "height_m", "weight": "weight_kg", "speed01": "speed_m_s"}


@dataclass(frozen=True)
class _ForceRecords:
    """`forces` has for each person the "left" and "right" foot's force in newtons, at `fs` Hz, indexed by the time.

    `people` has a row for each, with the "group", "study", "age" and "speed_m_s". "same_as" names an earlier row that
    may be the same person.
    """

    forces: dict[str, pd.DataFrame]
    people: pd.DataFrame
    fs: float = _RATE


def find_gaitpdb(data_dir: str | Path | None = None) -> Path | None:
    """Return the data set's folder, or None if the data folder has none."""
    return find_dataset("gaitpdb", data_dir, marker="[GS][ai][CP][ot][0-9][0-9]_01.txt*")


def _fault(values: NDArray[np.float64]) -> tuple[int, str] | None:
    """The first row that breaks the format, and how."""
    totals = np.c_[values[:, 1:9].sum(axis=1), values[:, 9:17].sum(axis=1)]
    steps = np.r_[1, np.diff(values[:, 0]) * _RATE]  # PhysioNet's clock runs a little slow, so some steps are 0.99
    for bad, how in (
        (~np.isfinite(values).all(axis=1), "a cell is not a number"),
        (np.abs(steps - 1) > 0.1, f"the time does not advance by {1 / _RATE} s"),
        ((np.abs(totals - values[:, 17:]) > 5).any(axis=1), "the last two cells are not the totals of the sensors"),
    ):
        if bad.any():
            return int(bad.argmax()), how
    return None


def _samples(path: Path) -> NDArray[np.float64]:
    # An official file is read at once. Any other goes cell by cell, which is slower, but can name the line at fault.
    with contextlib.suppress(ValueError, OSError, EOFError, zlib.error):
        values = pd.read_csv(path, sep="\t", header=None, dtype=float).to_numpy()
        if values.shape[1] == _WIDTH and not _fault(values):
            return values
    rows, decimal_comma = _rows(path)
    found: dict[int, list[float]] = {}
    for line, cells in rows:
        while not cells[-1]:
            cells.pop()
        numbers = [parse_number(cell, decimal_comma=decimal_comma) for cell in cells]
        if found or any(map(math.isfinite, numbers)):  # else a title or a header
            if len(cells) != _WIDTH:
                raise InputError(f"{path.name}, line {line} has {len(cells)} cells, not {_WIDTH}. Fetch it again.")
            found[line] = numbers
    if not found:
        raise InputError(f"{path.name} has no samples. It needs rows of {_WIDTH} numbers; fetch the file again.")
    if fault := _fault(values := np.array(list(found.values()))):
        raise InputError(f"{path.name}, line {list(found)[fault[0]]}: {fault[1]}. Mend it, or fetch the file again.")
    return values


def _read_forces(path: Path) -> pd.DataFrame:
    totals = _samples(path)[:, 17:].copy()
    return pd.DataFrame(totals, pd.Index(np.arange(len(totals)) / _RATE, name="time"), ["left", "right"])


def _read_demographics(path: Path, people: Collection[str]) -> pd.DataFrame:
    """These people's details, with heights in metres. The rows of all others are passed over."""
    rows, decimal_comma = _rows(path)
    plain = ([re.sub(r"[\s_-]", "", cell.lower()) for cell in cells] for _, cells in rows)
    header = next((cells for cells in plain if {"id", *_DETAILS} <= set(cells)), None)
    if header is None:
        raise InputError(
            f"{path.name} has no header with ID, Gender, Age, Height, Weight and Speed_01. Fetch it again."
        )
    names, found = {name.lower(): name for name in people}, dict[str, dict[str, float]]()
    for line, cells in rows:
        row, where = dict(zip(header, cells, strict=False)), f"{path.name}, line {line}"
        if not (name := names.get(row.get("id", "").lower())):
            continue
        if name in found or not _DETAILS.keys() <= row.keys():
            raise InputError(f"{where}: the row of {name} is {'repeated' if name in found else 'cut short'}. Mend it.")
        found[name] = {new: parse_number(row[old], decimal_comma=decimal_comma) for old, new in _DETAILS.items()}
        for old, new in _DETAILS.items():
            if not (0 < found[name][new] < math.inf or is_missing(row[old])):
                raise InputError(f'{where}: {new} is "{row[old]}". Write a positive number, or NaN.')
    if lacking := [name for name in people if name not in found]:
        raise InputError(f"{path.name} has no row for {lacking[0]}. Mend its ID, or fetch the file again.")
    table = pd.DataFrame(list(found.values()), list(found), list(_DETAILS.values()), dtype=float)
    height = table["height_m"]
    return table.assign(sex=table["sex"].map({1: "m", 2: "f"}), height_m=height.mask(height > 3, height / 100))


def _same_as(people: pd.DataFrame) -> pd.Series:
    """The studies ran in one laboratory, and number their people apart. One person may have walked in two."""
    keys = ["group", "sex", "age", "height_m", "weight_kg"]
    known = people.dropna(subset=keys).assign(name=lambda table: table.index)
    first = known.groupby(keys)[["name", "study"]].transform("first")
    return first["name"][first["study"] != known["study"]]


def load_gaitpdb(folder: str | Path) -> _ForceRecords:
    """Return the first walk of those of the 105 listed people who are in a folder, as .txt or .txt.gz.

    The set's other people and walks are passed over. Without demographics.txt, everyone's details are NaN.
    """
    if not isinstance(folder, str | Path) or not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder. Pass the one that holds GaCo01_01.txt and the other walks.")
    # The archive unpacks into a folder of its own.
    for home in (Path(folder), *(path for path in entries(Path(folder)).values() if path.is_dir())):
        found = {name.removesuffix(".gz"): path for name, path in reversed(entries(home).items())}
        if files := {name: found[file] for name in _LISTED if (file := f"{name.lower()}_01.txt") in found}:
            break
    else:
        raise InputError(f"{folder} has none of the listed walks. Put GaCo01_01.txt and the others in it.")
    people = pd.DataFrame([(_LISTED[name], name[:2]) for name in files], list(files), ["group", "study"])
    if "demographics.txt" in found:
        people = people.join(_read_demographics(found["demographics.txt"], files))
    people = people.reindex(columns=["group", "study", *_DETAILS.values()]).rename_axis("record")
    forces = {name: _read_forces(path) for name, path in files.items()}
    return _ForceRecords(forces, people.assign(same_as=_same_as(people)))
