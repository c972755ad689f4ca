"""One record of DriveDB, from PhysioNet's WFDB files or from a CSV with one row a frame.

A channel with several samples a frame is averaged over the frame, so both forms give the same values.
"""

import difflib
import gzip
import io
import itertools
import re
import unicodedata
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from tdalib.errors import InputError
from tdalib.files import entries
from tdalib.io._table.decoding import decode, find_separator, parse_number, split_rows
from tdalib.signals.recording import Signal

CHANNELS = ("ECG", "EMG", "foot GSR", "hand GSR", "HR", "RESP")
MARKER = "marker"
MAX_CSV_BYTES = 2**28  # the longest drive takes 8 MB
_KNOWN = {name.lower().replace(" ", ""): name for name in (*CHANNELS, MARKER)}


def _channel(label: str) -> str | None:
    """Match a label to a channel without regard to case, spaces, units or a slip in a long name."""
    letters = re.sub(r"[(\[].*|[^a-z]", "", unicodedata.normalize("NFKC", label).lower())
    return next((_KNOWN[match] for match in difflib.get_close_matches(letters, _KNOWN, n=1, cutoff=0.8)), None)


def _named(labels: list[str], columns: np.ndarray, fs: float, file: str) -> dict[str, Signal]:
    channels = {}
    for name, values in zip(map(_channel, labels), columns.T, strict=True):
        if name in channels:
            raise InputError(f"{file} has two channels called {name}. Rename or remove one.")
        if name:
            channels[name] = Signal(np.array(values, dtype=np.float64), fs)
    return channels


def _header(path: Path) -> tuple[float, int, list[str], list[int], list[str]]:
    import wfdb

    try:
        header = wfdb.rdheader(str(path.resolve().with_suffix("")))
        return float(header.fs), int(header.sig_len), list(header.file_name), header.samps_per_frame, header.fmt
    except Exception as error:  # wfdb has no error class of its own for this
        raise InputError(f"{path.name} is not a whole WFDB header ({error}). Download it again.") from None


def read_wfdb_drive(path: Path) -> dict[str, Signal]:
    """Read the record whose header is `path`. Samples that it marks invalid are NaN."""
    import wfdb

    fs, frames, files, per_frame, formats = _header(path)
    for name in set(files):
        if not (path.parent / name).is_file():
            raise InputError(f"{path.name} describes {name}, which is missing. Download it into the same folder.")
        size = (path.parent / name).stat().st_size
        needed = 2 * frames * sum(count for count, file in zip(per_frame, files, strict=True) if file == name)
        if set(formats) == {"16"} and size < needed:
            raise InputError(f"{name} is truncated: it has {size:,} of its {needed:,} bytes. Download it again.")
    try:
        record = wfdb.rdrecord(str(path.resolve().with_suffix("")))
    except Exception as error:
        raise InputError(f"{files[0]} is truncated or damaged ({error}). Download it again.") from None
    return _named(record.sig_name, record.p_signal, fs, path.name)


def _text(path: Path) -> str:
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            raw = file.read(MAX_CSV_BYTES + 1)
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"{path.name} is truncated or damaged ({error}). Fetch it again.") from None
    if len(raw) > MAX_CSV_BYTES:
        raise InputError(f"{path.name} is past the limit of {MAX_CSV_BYTES >> 20} MB for one drive. Split it.")
    return decode(raw, path.name)


def _cell_by_cell(text: str, header_line: int, needed: list[bool], file: str, separator: str) -> np.ndarray:
    rows: list[list[float]] = []
    width = len(needed)
    for line, cells in split_rows(text, file, separator):
        row = [parse_number(cell, decimal_comma=separator != ",") for cell in cells[:width]]
        if line <= header_line or (not rows and np.isnan(row).all()):  # titles, the header and a row of units
            continue
        if len(cells) < width or any(cells[width:]):
            raise InputError(f"{file}, line {line} has {len(cells)} cells, not {width}. It may be truncated.")
        for cell, value in itertools.compress(zip(cells, row, strict=False), needed):
            if np.isnan(value) and cell.lower() not in ("", "-", "nan", "na", "n/a", "#n/a", "null"):
                raise InputError(f'{file}, line {line}: "{cell}" is not a number. Correct it, or leave the cell empty.')
        rows.append(row)
    return np.array(rows).reshape(-1, width)


def read_csv(path: Path) -> dict[str, Signal]:
    """Read a table with a column of elapsed seconds and one for each channel. Empty cells are NaN."""
    text = _text(path)
    separator = find_separator(text)
    for line, labels in split_rows(text[:10_000], path.name, separator):
        clocks = [i for i, label in enumerate(labels) if re.search(r"time|elapsed", label.lower())]
        if clocks and sum(map(bool, labels)) > 1:
            header_line = line
            break
    else:
        raise InputError(f'{path.name} has no header with a column such as "Elapsed time(s)". Add one.')
    while not labels[-1]:
        labels.pop()
    try:
        table = pd.read_csv(io.StringIO(text), sep=separator, skiprows=header_line, header=None, dtype=float).to_numpy()
    except ValueError:
        table = np.empty((0, 0))
    if table.shape[1] != len(labels) or np.isnan(table).any():
        needed = [at == clocks[0] or _channel(label) is not None for at, label in enumerate(labels)]
        table = _cell_by_cell(text, header_line, needed, path.name, separator)

    times = table[:, clocks[0]]
    if len(times) < 2 or not (np.diff(times) > 0).all():
        raise InputError(f"{path.name} needs two rows or more, with times that rise from row to row.")
    fs = round(float((len(times) - 1) / (times[-1] - times[0])), 2)  # the times are rounded to milliseconds
    if (uneven := np.abs(np.diff(times) * fs - 1) > 0.5).any():
        raise InputError(f"{path.name} skips rows after {times[uneven.argmax()]:g} s. Put them back with empty cells.")
    header = entries(path.parent).get(path.name.lower().split(".")[0] + ".hea")
    if header and len(times) < (frames := _header(header)[1]):
        raise InputError(f"{path.name} is truncated: it has {len(times):,} rows, and {header.name} says {frames:,}.")
    return _named(labels, table, fs, path.name)


def find_records(folder: Path) -> dict[str, Path]:
    """Return the file to read for each record, by its name. WFDB is preferred; a header on its own is no record."""
    files, found = entries(folder), {}
    for ending in (".csv.gz", ".csv", ".dat"):
        for name, path in files.items():
            if match := re.fullmatch(r"(drive\d+[a-z]?)" + re.escape(ending), name):
                found[match[1]] = files.get(f"{match[1]}.hea", path.with_suffix(".hea")) if ending == ".dat" else path
    return dict(sorted(found.items()))


def read_record(path: Path) -> dict[str, Signal]:
    """Return a record's channels at its frame rate, from its .hea, .csv or .csv.gz file."""
    if not path.is_file():
        raise InputError(f"{path.name} is missing from {path.parent}. Download it into that folder.")
    return read_wfdb_drive(path) if path.suffix.lower() == ".hea" else read_csv(path)


read_wfdb = read_wfdb_drive  # its released name
