"""Signals from WFDB, EDF, sound and NumPy files, each through its field's own library."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tdalib.errors import InputError
from tdalib.io._table.column_names import Column, find_column
from tdalib.io.channel import Channel, agreed_rate, ask_for_rate
from tdalib.io.limits import require_within_limit


@contextlib.contextmanager
def _as_format(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # these libraries pass on whatever their parsing raises
        raise InputError(
            f"{path.name} cannot be read as {kind} ({error}). It may be cut short; export or download it again."
        ) from None


def read_wfdb(header_path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel in physical units, at its own rate where a frame holds several of its samples."""
    import wfdb

    record = str(header_path.resolve().with_suffix(""))
    with _as_format(header_path, "a WFDB record"):
        header = wfdb.rdheader(record, rd_segments=True)
        names = [name or "" for name in header.sig_name or []]
        at = find_column(column, names, header_path.name)
        per_frame = (getattr(header, "samps_per_frame", None) or [1] * len(names))[at] or 1
        require_within_limit((header.sig_len or 0) * per_frame, header_path.name)
        for file in getattr(header, "file_name", [])[at : at + 1]:
            if not (header_path.parent / file).is_file():
                raise InputError(f"{header_path.name} describes {file}, which is missing. Put it in the same folder.")
        values = wfdb.rdrecord(record, channels=[at], smooth_frames=False).e_p_signal[0]
    rate = agreed_rate(float(header.fs) * per_frame, fs, header_path.name)
    return Channel(np.asarray(values, dtype=np.float64), rate, names[at])


def read_edf(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel of an EDF, EDF+ or BDF file in physical units."""
    import edfio

    with _as_format(path, "EDF"), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        with path.open("rb") as file:
            is_bdf = file.read(1) == b"\xff"
        edf = edfio.read_bdf(path) if is_bdf else edfio.read_edf(path, header_encoding="latin-1")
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


def read_sound(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read a channel in which full scale is 1, or the mean of the channels if none is named."""
    import soundfile

    from tdalib.io.audio import read_audio

    with _as_format(path, "sound"), path.open("rb") as file, soundfile.SoundFile(file) as header:
        require_within_limit(header.frames, path.name)
        names = ["left", "right"] if header.channels == 2 else [""] * header.channels
    at = None if column is None else find_column(column, names, path.name)
    sound = read_audio(path, channel=at)
    notes = [f"Its {len(names)} channels were averaged. Pass column= for one."] * (at is None and len(names) > 1)
    return Channel(sound.values, agreed_rate(sound.fs, fs, path.name), "" if at is None else names[at], tuple(notes))


def read_npy(path: Path, *, column: Column, fs: float | None) -> Channel:
    """Read an array of shape (n,) or (n, channels), or a field of a record array. Pickles are never loaded."""
    with _as_format(path, "a NumPy array of numbers"):
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    name = ""
    if fields := array.dtype.names:
        name = fields[find_column(column, fields, path.name)]
        array, column = array[name], None
    if array.ndim not in (1, 2) or array.dtype.kind not in "biuf":
        raise InputError(
            f"{path.name} holds {array.dtype} of shape {array.shape}. Save real numbers of shape (n,) or (n, channels)."
        )
    table = array[:, None] if array.ndim == 1 else array.T if array.shape[1] > array.shape[0] > 0 else array
    values = table[:, find_column(column, [""] * table.shape[1], path.name)]
    require_within_limit(len(values), path.name)
    if fs is None:
        raise ask_for_rate(path.name, "does not state its rate")
    return Channel(np.array(values, dtype=np.float64), fs, name)
