"""Which reader opens a file. To add a device, write its module in devices/ and name it in a table here."""

import importlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tdalib.io import binary_signals, matlab, parquet, wfdb_records
from tdalib.io._table.logs import LogSheet
from tdalib.io._table.sheets import TextSheet, open_sheets, reading
from tdalib.io.devices import actigraph_agd, bids, biopac, e4, embraceplus
from tdalib.io.source import Reader, Source
from tdalib.io.table_signals import read_table_signal, table_entries
from tdalib.io.unread_formats import refuse_if_unread

# Each of these modules has open_text(sheet), which returns None unless the header is its device's.
_TEXT_DEVICES = (
    "acqknowledge",
    "actical",
    "actigraph",
    "actiware",
    "actiwatch",
    "biobank",
    "biograph",
    "biosppy",
    "biotrace",
    "daqtometer",
    "geneactiv",
    "labchart",
    "mind_monitor",
    "openbci",
    "opensignals",
    "physionet",
    "polar",
    "_vicon",
)
_BY_SIGNATURE: dict[bytes, Callable[[Path], Source]] = {
    b"MATLAB 5.0 MAT-file": matlab.open_file,
    b"Obj\x01": embraceplus.open_file,
    b"PAR1\x15": parquet.open_file,
    b"SQLite format 3\0": actigraph_agd.open_file,
}
_BY_ENDING: dict[str, Callable[[Path], Source]] = {
    ".acq": biopac.open_file,
    ".agd": actigraph_agd.open_file,
    ".avro": embraceplus.open_file,
    ".hea": wfdb_records.open_record,
    ".mat": matlab.open_file,
    ".npy": binary_signals.open_npy,
    ".parquet": parquet.open_file,
    ".zip": e4.open_export,
    **dict.fromkeys([".edf", ".bdf", ".rec"], binary_signals.open_edf),
    **dict.fromkeys([".wav", ".wave", ".flac", ".mp3", ".caf", ".au"], binary_signals.open_sound),
    **dict.fromkeys([".ogg", ".oga", ".opus", ".aif", ".aiff", ".aifc"], binary_signals.open_sound),
}


def _open_table(path: Path) -> Source:
    sheets = open_sheets(path)
    if len(sheets) == 1 and (export := e4.open_sheet(sheets[0])):
        return export
    for name in _TEXT_DEVICES if sheets and isinstance(sheets[0], TextSheet) else ():
        if source := importlib.import_module(f"tdalib.io.devices.{name}").open_text(sheets[0]):
            return source
    sheets = [LogSheet(sheet) if isinstance(sheet, TextSheet) else sheet for sheet in sheets]
    return Reader("a table", partial(read_table_signal, sheets), partial(table_entries, sheets))


def open_source(path: Path) -> Source:
    """Open a file, or an E4's folder, with the reader of its format."""
    if path.is_dir():
        return e4.open_export(path)
    path = bids.recording_of(path) or path
    ending = path.suffix.lower()
    with reading(str(path)), path.open("rb") as file:
        start = file.read(512)
        header = wfdb_records.header_of(path) if ending == ".mat" or ending not in _BY_ENDING else None
    if header:
        return wfdb_records.open_record(header)
    refuse_if_unread(path, start)
    signed = [opener for signature, opener in _BY_SIGNATURE.items() if start.startswith(signature)]
    if signed or ending in _BY_ENDING:
        return (signed[0] if signed else _BY_ENDING[ending])(path)
    if wfdb_records.is_annotation_file(path, start):
        return wfdb_records.open_annotations(path)
    return bids.open_file(path) or _open_table(path)
