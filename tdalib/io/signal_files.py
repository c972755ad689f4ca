"""One channel from any file that tdalib knows. docs/files.md has the formats, the rules and the limits."""

import dataclasses
import difflib
import os
import warnings
from pathlib import Path

import numpy as np

from tdalib.errors import InputError, SignalWarning, positive
from tdalib.io import binary_signals
from tdalib.io._table.column_names import Column
from tdalib.io._table.even_sampling import count
from tdalib.io._table.sheets import open_sheets, reading
from tdalib.io.channel import Channel
from tdalib.io.devices import e4
from tdalib.io.table_signals import read_table_signal
from tdalib.signals.gaps import runs

_BY_ENDING = {
    ".hea": binary_signals.read_wfdb,
    ".npy": binary_signals.read_npy,
    ".zip": e4.read_e4_export,
    **dict.fromkeys([".edf", ".bdf", ".rec"], binary_signals.read_edf),
    **dict.fromkeys([".wav", ".wave", ".flac", ".ogg", ".aif", ".aiff", ".mp3"], binary_signals.read_sound),
}
_NOT_READ = (
    ".mat",
    ".npz",
    ".pkl",
    ".pickle",
    ".h5",
    ".hdf5",
    ".parquet",
    ".json",
    ".xml",
    ".ods",
    ".m4a",
    ".acq",
    ".fit",
)


def find_file(path: Path) -> Path:
    """Return the file to open: `path`, or the header of the WFDB record that it names."""
    with reading(str(path)):
        if path.name:
            header = path.with_suffix(".hea") if path.suffix.lower() == ".dat" else path.with_name(f"{path.name}.hea")
            if (path.suffix.lower() == ".dat" or not path.exists()) and header.is_file():
                return header
        if path.exists():
            return path
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    near = difflib.get_close_matches(path.name, beside, n=1, cutoff=0.8)
    raise InputError(
        f"There is no file {path}. " + (f'Did you mean "{near[0]}"?' if near else "Check its name and folder.")
    )


def _read(path: Path, column: Column, fs: float | None) -> Channel:
    ending = path.suffix.lower()
    if path.is_dir():
        return e4.read_e4_export(path, column=column, fs=fs)
    if ending in _BY_ENDING:
        return _BY_ENDING[ending](path, column=column, fs=fs)
    if ending in _NOT_READ:
        raise InputError(
            f"{path.name}: tdalib does not read {ending} files. Save it as CSV, .xlsx, .npy, EDF, WFDB, WAV or FLAC."
        )
    sheets = open_sheets(path)
    if len(sheets) == 1 and e4.find_start(sheets[0]) is not None:
        return e4.read_e4_sheet(sheets[0], column=column, fs=fs)
    return read_table_signal(sheets, column=column, fs=fs)


def read_channel(path: str | os.PathLike[str], *, column: Column = None, fs: float | None = None) -> Channel:
    """As read_signal(), without the warning: for callers that report the .notes themselves."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}.")
    file = find_file(Path(os.path.expanduser(path)))  # noqa: PTH111 (Path's own raises on a name like ~draft.csv)
    channel = _read(file, column, None if fs is None else positive(fs, "fs"))
    values, notes = channel.values, list(channel.notes)
    missing = ~np.isfinite(values)
    if missing.all():
        raise InputError(
            f"{file.name} has no values{f' in column {column!r}' * (column is not None)}. Export it again."
        )
    if infinite := int(np.isinf(values).sum()):
        notes.append(f"{count(infinite, 'infinite value')} taken as missing.")
        values[missing] = np.nan
    if missing.any():
        gaps = runs(missing)
        notes.append(
            f"{count(int(missing.sum()), 'sample')} missing (NaN) in {count(len(gaps), 'run')}, the first at "
            f"{gaps[0, 0] / channel.fs:g} s and the longest of {np.ptp(gaps, axis=1).max() / channel.fs:g} s."
        )
    return dataclasses.replace(channel, notes=tuple(notes))


def read_signal(path: str | os.PathLike[str], *, column: Column = None, fs: float | None = None) -> Channel:
    """Return one channel of a recording: a Signal with .values, shape (n,), and .fs in Hz, and its .name and .notes.

    Reads CSV, TSV and other text (also gzipped), .xlsx, Empatica E4 (file, folder or zip), WFDB, EDF, WAV, FLAC and
    .npy. `column` is a name or a 0-based position, and may be left out if the file has one signal. The rate comes from
    the file or its time column; otherwise pass `fs`. With fs=1 each row is one event, and nothing is resampled.

    Gaps keep their length, as NaN, which fill_gaps() can bridge. Values at one time are averaged, and uneven samples
    are interpolated to their median step. Each such fault is in .notes, and raises a SignalWarning. The limit is
    50 million samples.
    """
    channel = read_channel(path, column=column, fs=fs)
    if channel.notes:
        warnings.warn(f"{Path(path).name}: {' '.join(channel.notes)}", SignalWarning, stacklevel=2)
    return channel
