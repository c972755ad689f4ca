"""Empatica E4 exports: one CSV a channel, with the start time in row 1, the rate in row 2 and then the samples."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from tdalib.datasets.locate import entries
from tdalib.datasets.text import decode, find_separator, parse_number, split_rows
from tdalib.errors import InputError

MAX_CHANNEL_BYTES = 2**29  # a week of the pulse is about 300 MB


@dataclass(frozen=True, eq=False)
class E4Channel:
    values: NDArray[np.float64]  # (samples, axes)
    fs: float
    start: float  # Unix time


def _slowly(text: str, name: str, separator: str) -> NDArray[np.float64]:
    """Parse cell by cell, which copes with more than NumPy does and can name the line at fault."""
    rows: list[list[float]] = []
    previous = 0
    for line, cells in split_rows(text, name, separator):
        while not cells[-1]:
            cells.pop()
        row = [parse_number(cell, decimal_comma=separator != ",") for cell in cells]
        if not rows and np.isnan(row).all():  # a title
            continue
        if len(rows) > 2 and line != previous + 1:
            raise InputError(f"{name}, line {previous + 1} is empty, so later samples have no sure time. Mend it.")
        if not np.isfinite(row).all() or (rows and len(row) != len(rows[0])):
            raise InputError(
                f'{name}, line {line}: "{separator.join(cells)[:60]}" is not a row of numbers like those before it. '
                "The file may be cut short; export it again."
            )
        rows.append(row)
        previous = line
    return np.array(rows, ndmin=2)


def parse_e4(raw: bytes, name: str, *, axes: int) -> E4Channel:
    """Parse one channel's CSV, which has `axes` columns."""
    text = decode(raw, name).rstrip()
    separator = find_separator(text)
    if axes == 1 and separator == "," and "." not in text:
        separator = ";"  # with one column, a comma can only be a decimal mark
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an empty file is reported below
            table = np.loadtxt(io.StringIO(text), delimiter=separator, ndmin=2, comments=None)
        clean = len(table) == text.count("\n") + 1 and np.isfinite(table).all()
    except ValueError:
        clean = False
    if not clean:
        table = _slowly(text, name, separator)
    if len(table) < 3 or table.shape[1] != axes or table[0, 0] < 1e8 or not 0 < table[1, 0] <= 1000:
        raise InputError(
            f"{name} is not an E4 channel: it needs {axes} column{'s' * (axes > 1)}, with the start as Unix time in "
            "row 1, the rate in Hz in row 2, and then the samples."
        )
    return E4Channel(table[2:], fs=float(table[1, 0]), start=float(table[0, 0]))


def _read_member(path: Path, file: str) -> bytes:
    def check(found: int, size: int) -> None:
        if found != 1:
            raise InputError(f"{path.name} has {found or 'no'} {file}, and needs one. Unpack or export it again.")
        if size > MAX_CHANNEL_BYTES:
            raise InputError(f"{path.name}: {file} is past the limit of {MAX_CHANNEL_BYTES >> 20} MB. Split it.")

    if path.is_dir():
        loose = entries(path).get(file.lower())
        check(int(loose is not None), loose.stat().st_size if loose else 0)
        return (loose or path / file).read_bytes()
    with zipfile.ZipFile(path) as archive:
        members = [info for info in archive.infolist() if PurePosixPath(info.filename).name.lower() == file.lower()]
        check(len(members), sum(info.file_size for info in members))
        return archive.read(members[0])


def read_e4(path: Path, channels: Sequence[str]) -> dict[str, E4Channel]:
    """Read channels such as "BVP" or "ACC" from an E4 zip, or from the folder that it unpacks to."""
    try:
        return {
            name: parse_e4(_read_member(path, f"{name}.csv"), f"{path.name}/{name}.csv", axes=3 if name == "ACC" else 1)
            for name in channels
        }
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"Cannot read {path.name}: {error}. It may be cut short; download it again.") from None
