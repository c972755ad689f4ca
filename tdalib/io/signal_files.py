"""One channel from any file that tdalib knows. docs/files.md has the formats, the rules and the limits."""

import dataclasses
import difflib
import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tdalib.errors import InputError, warn
from tdalib.errors import SignalWarning as SignalWarning  # a released name of this module
from tdalib.io._arguments import as_path, as_rate
from tdalib.io._table.column_names import Column
from tdalib.io._table.even_sampling import count
from tdalib.io._table.sheets import reading
from tdalib.io.channel import Channel
from tdalib.io.formats import open_source
from tdalib.io.source import Entry
from tdalib.signals.gaps import runs

if TYPE_CHECKING:
    import pandas as pd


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


def list_channels(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """Return a table of a file's channels, to choose from before read_signal(). It has a row for each:

    column      what to pass as column=
    unit        as the file states it
    fs          the rate in Hz; NaN for a series of events, or if the file does not show it
    samples     how many values read_signal() returns
    duration_s  samples / fs
    events      whether there is one value for each event, such as a beat
    note        what reading has to do, or why the channel cannot be read

    .attrs["format"] names the format. A text file has to be read through for this; most others state it in a header.
    """
    import pandas as pd

    file = find_file(as_path(path))
    source = open_source(file)
    table = pd.DataFrame(source.entries(), columns=list(Entry._fields), dtype=object)
    if table.empty:
        raise InputError(f"{file.name} has no column of numbers that could be a signal.")
    table = table.astype({"unit": str, "fs": float, "samples": "Int64", "events": bool, "note": str})
    table.insert(4, "duration_s", table["samples"].astype(float) / table["fs"])
    table.attrs["format"] = source.kind
    return table


def read_channel(path: str | os.PathLike[str], *, column: Column = None, fs: float | str | None = None) -> Channel:
    """As read_signal(), without the warning: for callers that report the .notes themselves."""
    file, fs = find_file(as_path(path)), as_rate(fs)
    channel = open_source(file).read(column, fs)
    values, notes = channel.values, list(channel.notes)
    missing = ~np.isfinite(values)
    if missing.all():
        where = "" if column is None else f" in column {column!r}"
        raise InputError(f"{file.name} has no values{where}. Export it again.")
    if infinite := int(np.isinf(values).sum()):
        notes.append(f"{count(infinite, 'infinite value')} taken as missing.")
        values[missing] = np.nan
    if missing.any():
        gaps = runs(missing)
        notes.append(
            f"{count(int(missing.sum()), 'sample')} missing (NaN) in {count(len(gaps), 'run')}, the first at "
            f"{gaps[0, 0] / channel.fs:g} s and the longest of {np.ptp(gaps, axis=1).max() / channel.fs:g} s."
        )
    return dataclasses.replace(channel, fs=float(channel.fs), notes=tuple(notes))


def read_signal(path: str | os.PathLike[str], *, column: Column = None, fs: float | str | None = None) -> Channel:
    """Return one channel of a recording: a Signal with .values, shape (n,), and .fs in Hz, and its .name and .notes.

    Reads CSV, TSV and other text (also gzipped), .xlsx, Parquet, MATLAB, WFDB, EDF, WAV, FLAC, .npy, and the exports
    of the devices in docs/files.md. `column` is a name or a 0-based position, and may be left out if the file has one
    signal; list_channels() shows them. The rate comes from the file or its time column; otherwise pass `fs`. With
    fs="events" each row is one event, such as a stride: nothing is resampled, and .fs is 1.

    Gaps keep their length, as NaN, which fill_gaps() can bridge. Values at one time are averaged, and uneven samples
    are interpolated to their median step. Each such fault is in .notes, and raises a SignalWarning. The limit is
    50 million samples.
    """
    channel = read_channel(path, column=column, fs=fs)
    if channel.notes:
        warn(f"{Path(path).name}: {' '.join(channel.notes)}")
    return channel
