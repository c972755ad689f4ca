"""One record of DriveDB, from PhysioNet's WFDB files or from a CSV with one row a frame.

A channel with several samples a frame is averaged over the frame, so both forms give the same values. The EMG of
some records is finer than the CSV copies' three decimals, so it is rounded to those.
"""

import difflib
import re
import unicodedata
from pathlib import Path

import numpy as np

from tdalib.datasets.drivedb._rounding import rounded_emg
from tdalib.errors import InputError
from tdalib.files import entries
from tdalib.io._table.decoding import filled
from tdalib.io._table.numbers import decimal_mark, number, numbers
from tdalib.io._table.rows import Sheet, is_comment
from tdalib.io._table.sheets import open_sheets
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
            exact = np.array(values, dtype=np.float64)
            channels[name] = Signal(rounded_emg(exact, file.partition(".")[0].lower()) if name == "EMG" else exact, fs)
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


def _header_row(sheet: Sheet) -> tuple[int, list[str], int]:
    """Return the header's line number, its labels, and the position of the time."""
    for line, labels in sheet.head:
        clocks = [at for at, label in enumerate(labels) if re.search(r"time|elapsed", label.lower())]
        if clocks and sum(map(bool, labels)) > 1:
            return line, labels[: max(at for at, label in enumerate(labels) if label) + 1], clocks[0]
    raise InputError(f'{sheet.name} has no header with a column such as "Elapsed time(s)". Add one.')


def _columns(sheet: Sheet, header_line: int, positions: list[int], width: int) -> np.ndarray:
    """Return the numbers in some columns, from below the header and any row of units."""
    body = [row for row in sheet.head if row[0] > header_line and any(number(cell, ".") is not None for cell in row[1])]
    parts = [np.empty((0, len(positions)))]
    if not body:
        return parts[0]
    cells = [cell for _, row in body for cell in row]
    mark = decimal_mark(cells, (), sheet.separator)
    for lines, columns in sheet.blocks(body[0][0], positions, width):
        parts.append(np.column_stack([numbers(column, mark, lines=lines, where=sheet.name) for column in columns]))
    table = np.concatenate(parts)
    if np.isnan(table).any():  # an empty cell, or a row that stops short
        for line, cells in filled(sheet.rows(body[0][0])):
            if len(cells) < width and not is_comment(cells):
                raise InputError(f"{sheet.name}, line {line} has {len(cells)} cells, not {width}. It may be truncated.")
    return table


def read_csv(path: Path) -> dict[str, Signal]:
    """Read a table with a column of elapsed seconds and one for each channel. Empty cells are NaN."""
    sheet = open_sheets(path, max_bytes=MAX_CSV_BYTES)[0]
    header_line, labels, clock = _header_row(sheet)
    channels = [at for at, label in enumerate(labels) if _channel(label)]
    table = _columns(sheet, header_line, [clock, *channels], len(labels))

    times = table[:, 0]
    if len(times) < 2 or not (np.diff(times) > 0).all():
        raise InputError(f"{path.name} needs two rows or more, with times that rise from row to row.")
    fs = round(float((len(times) - 1) / (times[-1] - times[0])), 2)  # the times are rounded to milliseconds
    if (uneven := np.abs(np.diff(times) * fs - 1) > 0.5).any():
        raise InputError(f"{path.name} skips rows after {times[uneven.argmax()]:g} s. Put them back with empty cells.")
    header = entries(path.parent).get(path.name.lower().split(".")[0] + ".hea")
    if header and len(times) < (frames := _header(header)[1]):
        raise InputError(f"{path.name} is truncated: it has {len(times):,} rows, and {header.name} says {frames:,}.")
    return _named([labels[at] for at in channels], table[:, 1:], fs, path.name)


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
