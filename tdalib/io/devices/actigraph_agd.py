"""ActiLife's .agd: an SQLite database, with a row of counts for each epoch in "data" and the epoch in "settings"."""

import contextlib
import sqlite3
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.rate_rule import Stamps
from tdalib.io._table.stated_rate import rate_from
from tdalib.io.source import Track, Tracks, as_format, cut_short

_KIND = "ActiGraph .agd"
_TIME = "dataTimestamp"  # in ticks of 100 ns since the year 1


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"  # nothing is written, not even a lock
    with as_format(path, _KIND), contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        yield database


def _require_every_page(path: Path) -> None:
    with path.open("rb") as file:
        header = file.read(100)
    if not header.startswith(b"SQLite format 3\0"):
        raise InputError(f"{path.name} is not the database that an .agd file is. Export it again from ActiLife.")
    page, pages = int.from_bytes(header[16:18]), int.from_bytes(header[28:32]) * (header[24:28] == header[92:96])
    if path.stat().st_size < max(100, (2**16 if page == 1 else page) * pages):
        raise cut_short(path.name, "it lacks some pages of its database")


def _stored_columns(database: sqlite3.Connection, table: str) -> list[str]:
    """Views, virtual tables and generated columns are left out, since reading them would run the file's own SQL."""
    stored = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND name = ?"
    is_stored = database.execute(stored, [table]).fetchone()
    return [row[1] for row in database.execute(f"PRAGMA table_info({table})")] if is_stored else []


def _column(path: Path, name: str) -> NDArray[np.float64]:
    quoted = '"' + name.replace('"', '""') + '"'
    # A float cannot hold the ticks exactly, so they are counted from the first.
    wanted = f"{quoted} - (SELECT min({quoted}) FROM data)" if name == _TIME else quoted
    with _opened(path) as database:
        rows = database.execute(f"SELECT {wanted} FROM data ORDER BY rowid")
        return np.fromiter((np.nan if value is None else value for (value,) in rows), np.float64)


def _stamps(path: Path) -> Stamps:
    seconds = _column(path, _TIME) / 1e7
    if np.isnan(seconds).any():
        raise InputError(f"{path.name} has an epoch without a time. Export it again from ActiLife.")
    return Stamps(seconds, 1.0, path.name)


def open_file(path: Path) -> Tracks:
    _require_every_page(path)
    with _opened(path) as database:
        names, epoch = _stored_columns(database, "data"), None
        if _TIME not in names:
            raise InputError(f"{path.name} has no table of epochs, as an .agd file does. Export it again.")
        if {"settingName", "settingValue"} <= set(_stored_columns(database, "settings")):
            epoch = database.execute("SELECT settingValue FROM settings WHERE settingName = 'epochlength'").fetchone()
        (rows,) = database.execute("SELECT count(*) FROM data").fetchone()
        fs, stamps = rate_from(str(epoch[0]), "s") if epoch else None, partial(_stamps, path)
    tracks = [
        Track(name, fs, rows, partial(_column, path, name), stamps=stamps, is_signal=name != _TIME) for name in names
    ]
    return Tracks(_KIND, path, tracks)
