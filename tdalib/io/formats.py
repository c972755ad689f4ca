"""Which reader opens a file. To add a device, write its module in devices/ and name its function in a table here."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from tdalib.io import binary_signals, wfdb_records
from tdalib.io._table.sheets import open_sheets, reading
from tdalib.io.devices import e4
from tdalib.io.source import Reader, Source
from tdalib.io.table_signals import read_table_signal, table_entries
from tdalib.io.unread_formats import refuse_if_unread

_BY_ENDING: dict[str, Callable[[Path], Source]] = {
    ".hea": wfdb_records.open_record,
    ".npy": binary_signals.open_npy,
    ".zip": e4.open_export,
    **dict.fromkeys([".edf", ".bdf", ".rec"], binary_signals.open_edf),
    **dict.fromkeys([".wav", ".wave", ".flac", ".ogg", ".aif", ".aiff", ".mp3"], binary_signals.open_sound),
}


def _open_table(path: Path) -> Source:
    sheets = open_sheets(path)
    if len(sheets) == 1 and (source := e4.open_sheet(sheets[0])):
        return source
    return Reader("a table", partial(read_table_signal, sheets), partial(table_entries, sheets))


def open_source(path: Path) -> Source:
    """Open a file, or an E4's folder, with the reader of its format."""
    if path.is_dir():
        return e4.open_export(path)
    ending = path.suffix.lower()
    with reading(str(path)), path.open("rb") as file:
        start = file.read(512)
        header = wfdb_records.header_of(path) if ending == ".mat" or ending not in _BY_ENDING else None
    if header:
        return wfdb_records.open_record(header)
    refuse_if_unread(path, start)
    if ending in _BY_ENDING:
        return _BY_ENDING[ending](path)
    if wfdb_records.is_annotation_file(path, start):
        return wfdb_records.open_annotations(path)
    return _open_table(path)
