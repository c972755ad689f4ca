"""Signals from EDF, sound and NumPy files."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io import _edf, limits
from tdalib.io._table.column_names import Column, find_column
from tdalib.io._table.time_column import stamps_by_name
from tdalib.io.channel import Channel, agreed_rate
from tdalib.io.source import Entry, Reader, Source, Track, Tracks, as_format, cut_short, entry_by_reading, key_of
from tdalib.io.wfdb_records import open_record

_NPY = "a NumPy array"


def read_wfdb(header_path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel in physical units, at its own rate where a frame holds several of its samples."""
    return open_record(header_path).read(column, fs)


def read_edf(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel of an EDF, EDF+ or BDF file in physical units."""
    return _edf.open_file(path).read(column, fs)


def open_edf(path: Path) -> Source:
    return _edf.open_file(path)


def _sound_names(path: Path) -> list[str]:
    from tdalib.io import audio

    count = audio._count_channels(path)
    return ["left", "right"] if count == 2 else [""] * count


def open_sound(path: Path) -> Reader:
    def entries() -> list[Entry]:
        names = _sound_names(path)
        return [entry_by_reading(source.read, key_of(names, at)) for at in range(len(names))]

    source = Reader("sound", partial(read_sound, path), entries)
    return source


def read_sound(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel in which full scale is 1, or the mean of the channels if none is named."""
    from tdalib.io import audio

    names = _sound_names(path)
    at = None if column is None else find_column(column, names, path.name)
    sound, notes = audio._read(path, at, partial=False, most=limits.MAX_SAMPLES)
    if at is None and len(names) > 1:
        notes.append(f"Its {len(names)} channels were averaged. Pass column= for one.")
    return Channel(sound.values, agreed_rate(sound.fs, fs, path.name), "" if at is None else names[at], tuple(notes))


def _load_npy(path: Path) -> NDArray[Any]:
    with as_format(path, "a NumPy array of numbers"), path.open("rb") as file:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(file)
        spare = path.stat().st_size - file.tell() - math.prod(shape) * dtype.itemsize
        if spare < 0 and not dtype.hasobject:
            raise cut_short(path.name, "it has fewer values than its header states")
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    if spare > 0:
        raise InputError(f"{path.name} holds more than one array, or more than its header states. Save one array.")
    return array


def _as_columns(array: NDArray[Any], file: str) -> NDArray[Any]:
    if array.ndim not in (1, 2) or array.dtype.kind not in "biuf":
        raise InputError(
            f"{file} holds {array.dtype} of shape {array.shape}. Save real numbers of shape (n,) or (n, channels)."
        )
    return array[:, None] if array.ndim == 1 else array.T if array.shape[1] > array.shape[0] > 0 else array


def read_npy(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read an array of shape (n,) or (n, channels), or a field of a record array. Pickles are never loaded."""
    return open_npy(path).read(column, fs)


def open_npy(path: Path) -> Tracks:
    array = _load_npy(path)
    if not array.dtype.names:
        return Tracks(_NPY, path, [Track("", None, len(x), x.view) for x in _as_columns(array, path.name).T])
    fields = {name: np.squeeze(array[name]) for name in array.dtype.names}
    numbers = {name: x for name, x in fields.items() if x.ndim == 1 and x.dtype.kind in "biuf"}
    times, stamps = stamps_by_name(numbers, path.name)
    signals = numbers.keys() - times
    tracks = [
        Track(name, None, x.size, x.view, stamps=stamps if name in signals else None, is_signal=name in signals)
        for name, x in fields.items()
    ]
    return Tracks(_NPY, path, tracks)
