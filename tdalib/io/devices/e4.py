"""Empatica E4 exports: one CSV a channel, with the start time in row 1, the rate in row 2 and then the samples."""

import datetime
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.files import entries
from tdalib.io._table.column_names import Column, find_column
from tdalib.io._table.even_sampling import count
from tdalib.io._table.numbers import decimal_mark, number, numbers
from tdalib.io._table.sheets import Sheet, TextSheet
from tdalib.io.channel import Channel, agreed_rate
from tdalib.io.source import Entry, Reader, entry_by_reading, key_of, rate_of_events

MAX_CHANNEL_BYTES = 2**29  # a week of the pulse is about 300 MB
CHANNELS = ("ACC_x", "ACC_y", "ACC_z", "BVP", "EDA", "HR", "IBI", "TEMP")
UNITS = {"ACC": "g/64", "EDA": "µS", "HR": "bpm", "IBI": "s", "TEMP": "°C"}

_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True, eq=False)
class E4Channel:
    values: NDArray[np.float64]  # (samples, axes)
    fs: float
    start: float  # Unix time


def _start_time(cell: str) -> float | None:
    """Unix time, from a number or from a date in UTC, as newer exports write it."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d", cell):
        try:
            return datetime.datetime.fromisoformat(cell).replace(tzinfo=datetime.UTC).timestamp()
        except ValueError:
            return None
    value = number(cell, ".")
    return value if value and 1e8 < value < 4e9 else None


def find_start(sheet: Sheet) -> int | None:
    """The position in the sheet's head of an E4 file's first row, or None if it is not such a file."""
    rows = [[cell for cell in cells if cell] for _, cells in sheet.head[:12]]
    for position, (first, second) in enumerate(itertools.pairwise(rows)):
        if _start_time(first[0]):
            is_beats = [cell.upper() for cell in first[1:]] == ["IBI"]
            starts, rates = set(map(_start_time, first)), {number(cell, ".") or 0 for cell in second}
            is_sampled = len(starts) == len(rates) == 1 and 0 < rates.pop() <= 1000
            return position if is_beats or is_sampled else None
        if number(first[0], ".") is not None:
            break
    return None


def _table(sheet: Sheet, position: int, width: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The numbers from a row of the head on, and their lines."""
    mark = decimal_mark([cell for _, cells in sheet.head[position:] for cell in cells], [], sheet.separator)
    parts, all_lines = [], []
    for lines, columns in sheet.blocks(sheet.head[position][0], range(width), width):
        parts.append(np.column_stack([numbers(cells, mark, lines=lines, where=sheet.name) for cells in columns]))
        all_lines.append(np.array(lines, dtype=np.int64))
    return np.concatenate(parts), np.concatenate(all_lines)


def _not_a_channel(name: str, axes: int) -> InputError:
    return InputError(
        f"{name} is not an E4 channel: it needs {count(axes, 'column')}, with the start as Unix time in "
        "row 1, the rate in Hz in row 2, and then the samples."
    )


def _as_the_device_wrote_it(raw: bytes, axes: int) -> E4Channel | None:
    """The quick way, for a file of nothing but plain numbers. Any other is left to the general parser."""
    if raw.translate(None, b"0123456789.-, \r\n") or raw.count(b"\n", 0, 400) < 3 or not raw[:1].isdigit():
        return None
    try:
        table = pd.read_csv(io.BytesIO(raw), header=None, dtype=np.float64).to_numpy(copy=True)
    except ValueError:
        return None
    if table.shape[1] != axes or len(table) < 3 or np.ptp(table[:2], axis=1).any() or not np.isfinite(table).all():
        return None
    start, fs = map(float, table[:2, 0])
    return E4Channel(table[2:], fs=fs, start=start) if 1e8 < start < 4e9 and 0 < fs <= 1000 else None


def parse_e4(raw: bytes, name: str, *, axes: int) -> E4Channel:
    """Parse one channel's CSV, which has `axes` columns and no missing value."""
    if channel := _as_the_device_wrote_it(raw, axes):
        return channel
    sheet = TextSheet(lambda: io.BytesIO(raw), name)
    position = find_start(sheet)
    if position is None or sum(map(bool, sheet.head[position][1])) != axes or len(sheet.head) < position + 3:
        raise _not_a_channel(name, axes)
    table, lines = _table(sheet, position + 1, axes)
    if not (whole := np.isfinite(table).all(axis=1)).all():
        raise InputError(
            f"{name}, line {lines[whole.argmin()]} is not a row of numbers like those before it. The file may be cut "
            "short; export it again."
        )
    return E4Channel(table[1:], fs=float(table[0, 0]), start=_start_time(sheet.head[position][1][0]) or 0.0)


def _read_member(path: Path, file: str) -> bytes:
    def check(found: int, size: int) -> None:
        if found != 1:
            raise InputError(f"{path.name} has {found or 'no'} {file}, and needs one. Unpack or export it again.")
        if size > MAX_CHANNEL_BYTES:
            raise InputError(f"{path.name}: {file} is past the limit of {MAX_CHANNEL_BYTES >> 20} MB. Split it.")

    try:
        if path.is_dir():
            loose = entries(path).get(file.lower())
            check(int(loose is not None), loose.stat().st_size if loose else 0)
            return (loose or path / file).read_bytes()
        with zipfile.ZipFile(path) as archive:
            members = [info for info in archive.infolist() if PurePosixPath(info.filename).name.lower() == file.lower()]
            check(len(members), sum(info.file_size for info in members))
            return archive.read(members[0])
    except _DAMAGE as error:
        raise InputError(f"Cannot read {path.name}: {error}. It may be cut short; download it again.") from None


def read_e4(path: Path, channels: Sequence[str]) -> dict[str, E4Channel]:
    """Read channels such as "BVP" or "ACC" from an E4 zip, or from the folder that it unpacks to."""
    return {
        name: parse_e4(_read_member(path, f"{name}.csv"), f"{path.name}/{name}.csv", axes=3 if name == "ACC" else 1)
        for name in channels
    }


def _names(sheet: Sheet, position: int) -> list[str]:
    first = [cell.upper() for cell in sheet.head[position][1] if cell]
    if first[1:] == ["IBI"]:
        return ["IBI"]
    stem = PurePosixPath(sheet.name).name.split(".")[0]
    return list(CHANNELS[:3]) if len(first) == 3 else [stem] if len(first) == 1 else [""] * len(first)


def read_e4_sheet(sheet: Sheet, *, column: Column, fs: float | None) -> Channel:
    """Read one E4 file as a signal. The intervals between beats are a series of events."""
    position = find_start(sheet)
    if position is None:
        raise _not_a_channel(sheet.name, 3 if "ACC" in sheet.name.upper() else 1)
    first = [cell.upper() for cell in sheet.head[position][1] if cell]
    table, lines = _table(sheet, position + 1, len(first))
    if first[1:] == ["IBI"]:
        find_column(column, ["IBI"], sheet.name)
        breaks = int((np.diff(table[:, 0]) > 1.5 * table[1:, 1]).sum())
        note = f"The device lost beats in {count(breaks, 'place')}, so neighbours are not always successive."
        return Channel(table[:, 1].copy(), rate_of_events(fs, sheet.name), "IBI", (note,) if breaks else ())
    names = _names(sheet, position)
    at = find_column(f"ACC_{column}" if str(column).lower() in ("x", "y", "z") else column, names, sheet.name)
    empty = int(lines[-1] - lines[1] + 2 - len(lines)) if len(lines) > 1 else 0
    note = f"{count(empty, 'empty row')} passed over. If one stands for a lost sample, write NaN in it."
    rate = agreed_rate(float(table[0, 0]), fs, sheet.name)
    return Channel(table[1:, at].copy(), rate, names[at], (note,) if empty else ())


def _channels_in(path: Path) -> list[str]:
    try:
        if path.is_dir():
            files = set(entries(path))
        else:
            with zipfile.ZipFile(path) as archive:
                files = {PurePosixPath(name).name.lower() for name in archive.namelist()}
    except _DAMAGE as error:
        raise InputError(f"Cannot read {path.name}: {error}. It may be cut short; download it again.") from None
    present = [name for name in CHANNELS if f"{name.split('_')[0].lower()}.csv" in files]
    if not present:
        raise InputError(
            f"{path.name} is {'a folder' if path.is_dir() else 'an archive'}, and not an Empatica E4 export with "
            "BVP.csv, EDA.csv and so on. Name one unpacked recording instead."
        )
    return present


def read_e4_export(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read one of CHANNELS from an E4 zip or folder."""
    present = _channels_in(path)
    name = present[find_column(column, present, path.name)]
    file = f"{name.split('_')[0]}.csv"
    raw = _read_member(path, file)
    return read_e4_sheet(TextSheet(lambda: io.BytesIO(raw), f"{path.name}/{file}"), column=name, fs=fs)


def _as_source(read_one: Callable[..., Channel], names: list[str]) -> Reader:
    def entry(at: int) -> Entry:
        unit = UNITS.get(names[at].split("_")[0].upper(), "")
        return entry_by_reading(source.read, key_of(names, at), unit, events=names[at] == "IBI")

    source = Reader("Empatica E4", read_one, lambda: [entry(at) for at in range(len(names))])
    return source


def open_sheet(sheet: Sheet) -> Reader | None:
    position = find_start(sheet)
    return None if position is None else _as_source(partial(read_e4_sheet, sheet), _names(sheet, position))


def open_export(path: Path) -> Reader:
    return _as_source(partial(read_e4_export, path), _channels_in(path))
