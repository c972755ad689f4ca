"""Signals from EDF, sound and NumPy files, each through its field's own library."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.column_names import Column, find_column
from tdalib.io.channel import Channel, agreed_rate, ask_for_rate
from tdalib.io.limits import require_within_limit
from tdalib.io.source import NO_RATE, Entry, Reader, as_format, key_of
from tdalib.io.wfdb_records import open_record


def read_wfdb(header_path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel in physical units, at its own rate where a frame holds several of its samples."""
    return open_record(header_path).read(column, fs)


def _load_edf(path: Path) -> Any:
    import edfio

    with path.open("rb") as file:
        is_bdf = file.read(1) == b"\xff"
    edf = edfio.read_bdf(path) if is_bdf else edfio.read_edf(path, header_encoding="latin-1")
    if not edf.signals:
        raise InputError(
            f"{path.name} has no signal, only annotations such as sleep stages. Name the recording itself."
        )
    return edf


def read_edf(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel of an EDF, EDF+ or BDF file in physical units."""
    with as_format(path, "EDF"), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        edf = _load_edf(path)
        at = find_column(column, [signal.label for signal in edf.signals], path.name)
        signal = edf.signals[at]
        require_within_limit(edf.num_data_records * signal.samples_per_data_record, path.name)
        if edf.reserved.endswith("+D") and not edf.is_continuous:
            raise InputError(f"{path.name} is an interrupted recording (EDF+D). Export each stretch on its own.")
        values = np.array(signal.data, dtype=np.float64)
    notes = tuple(
        dict.fromkeys(str(complaint.message) for complaint in complaints if complaint.category is UserWarning)
    )
    return Channel(values, agreed_rate(float(signal.sampling_frequency), fs, path.name), signal.label, notes)


def open_edf(path: Path) -> Reader:
    def entries() -> list[Entry]:
        with as_format(path, "EDF"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            edf = _load_edf(path)
            names, records = [signal.label for signal in edf.signals], edf.num_data_records
            return [
                Entry(
                    key_of(names, at),
                    one.physical_dimension,
                    one.sampling_frequency,
                    records * one.samples_per_data_record,
                )
                for at, one in enumerate(edf.signals)
            ]

    return Reader("EDF", partial(read_edf, path), entries)


def _sound_header(path: Path) -> tuple[list[str], int, float]:
    """The channels' names, their length and their rate."""
    import soundfile

    with as_format(path, "sound"), path.open("rb") as file, soundfile.SoundFile(file) as header:
        names = ["left", "right"] if header.channels == 2 else [""] * header.channels
        return names, header.frames, float(header.samplerate)


def open_sound(path: Path) -> Reader:
    def entries() -> list[Entry]:
        names, frames, rate = _sound_header(path)
        return [Entry(key_of(names, at), "", rate, frames) for at in range(len(names))]

    return Reader("sound", partial(read_sound, path), entries)


def read_sound(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel in which full scale is 1, or the mean of the channels if none is named."""
    from tdalib.io.audio import read_audio

    names, frames, _ = _sound_header(path)
    require_within_limit(frames, path.name)
    at = None if column is None else find_column(column, names, path.name)
    try:
        sound = read_audio(path, channel=at)
    except InputError as error:  # its advice names an argument that only read_audio() has
        raise InputError(str(error).replace("pass partial=True", "use read_audio(path, partial=True)")) from None
    notes = [f"Its {len(names)} channels were averaged. Pass column= for one."] * (at is None and len(names) > 1)
    return Channel(sound.values, agreed_rate(sound.fs, fs, path.name), "" if at is None else names[at], tuple(notes))


def _load_npy(path: Path) -> NDArray[Any]:
    with as_format(path, "a NumPy array of numbers"):
        return np.load(path, mmap_mode="r", allow_pickle=False)


def _as_columns(array: NDArray[Any], file: str) -> NDArray[Any]:
    if array.ndim not in (1, 2) or array.dtype.kind not in "biuf":
        raise InputError(
            f"{file} holds {array.dtype} of shape {array.shape}. Save real numbers of shape (n,) or (n, channels)."
        )
    return array[:, None] if array.ndim == 1 else array.T if array.shape[1] > array.shape[0] > 0 else array


def read_npy(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read an array of shape (n,) or (n, channels), or a field of a record array. Pickles are never loaded."""
    array, name = _load_npy(path), ""
    if fields := array.dtype.names:
        name = fields[find_column(column, fields, path.name)]
        array, column = array[name], None
    table = _as_columns(array, path.name)
    values = table[:, find_column(column, [""] * table.shape[1], path.name)]
    require_within_limit(len(values), path.name)
    if fs is None:
        raise ask_for_rate(path.name, "does not state its rate")
    return Channel(np.array(values, dtype=np.float64), fs, name)


def open_npy(path: Path) -> Reader:
    def entries() -> list[Entry]:
        array = _load_npy(path)
        if fields := array.dtype.names:
            return [
                Entry(name, samples=array.size, note=NO_RATE) for name in fields if array.dtype[name].kind in "biuf"
            ]
        rows, columns = _as_columns(array, path.name).shape
        return [Entry(at, samples=rows, note=NO_RATE) for at in range(columns)]

    return Reader("a NumPy array", partial(read_npy, path), entries)
