"""Parquet tables, through pyarrow, one column at a time. Time columns are found as in any table."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.datetimes import DAY_S, Clock, fields_of
from tdalib.io._table.rate_rule import Stamps
from tdalib.io._table.rows import HEAD_ROWS
from tdalib.io._table.stated_rate import seconds_in, stated_rate
from tdalib.io._table.time_column import named_times, numeric_stamps
from tdalib.io.limits import require_within_limit
from tdalib.io.source import Track, Tracks, as_format, cut_short, optional_library

_KIND = "Parquet"
_INDEX = "__index_level_"  # how pandas names an index that has no name
_OF_LIBRARIES = (b"pandas", b"ARROW:schema")


def _batches(path: Path, name: str, rows: int = 2**16) -> Iterator[Any]:
    from pyarrow.parquet import ParquetFile

    with path.open("rb") as file:
        so_far = 0
        for batch in ParquetFile(file).iter_batches(rows, columns=[name], use_threads=False):
            require_within_limit(so_far := so_far + batch.num_rows, path.name)
            yield batch.column(0)


def _is_number(kind: Any) -> bool:
    from pyarrow import types

    return types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind) or types.is_boolean(kind)


def _floats(cells: Any) -> NDArray[np.float64]:
    return cells.cast("float64", safe=False).to_numpy(zero_copy_only=False)


def _numbers(path: Path, name: str) -> NDArray[np.float64]:
    return np.concatenate([np.empty(0), *map(_floats, _batches(path, name))])


def _clocks(path: Path, fields: list[Any]) -> list[Any]:
    """The fields that hold times: timestamps, times of day and durations first, then text and numbers."""

    def first(field: Any) -> Any:
        return next(_batches(path, field.name, HEAD_ROWS), [])

    typed = [one for one in fields if hasattr(one.type, "unit")]
    texts = {one.name: first(one) for one in fields if "string" in str(one.type)}
    numbers = {one.name: _floats(cells) for one in fields if _is_number(one.type) and len(cells := first(one))}
    named = [name for name, cells in texts.items() if len(cells) and "minute" in fields_of(str(cells[0].as_py()))]
    named += named_times(numbers, beside_a_clock=bool(typed or named))
    return typed + [one for one in fields if one.name in named]


def _stamps(path: Path, name: str, kind: Any) -> Stamps:
    where = f'{path.name}, column "{name}"'
    if _is_number(kind):
        return numeric_stamps(name, _numbers(path, name), where)
    clock, ticks, row = Clock(where), [], 1
    for cells in _batches(path, name):
        if cells.null_count:
            raise InputError(f"{where} has a missing time. Fill it in, or remove the row.")
        if hasattr(kind, "unit"):
            ticks.append(cells.cast(f"int{kind.bit_width}").to_numpy().astype(np.int64))
        else:
            clock.add(cells.to_pylist(), range(row, row := row + len(cells)))
    if not ticks:
        return Stamps(clock.seconds(), 1.0, where, local=clock.is_local)
    counted, unit = np.concatenate(ticks), seconds_in(kind.unit) or 1.0
    if str(kind).startswith(("time32", "time64")):  # a time of day starts again at midnight
        counted = np.unwrap(counted, period=round(DAY_S / unit))
    since_midnight = counted - counted[0] + counted[0] % round(DAY_S / unit)  # small enough for a float to hold
    return Stamps(since_midnight * unit, 1.0, where, local=getattr(kind, "tz", "") is None)


def open_file(path: Path) -> Tracks:
    library = optional_library("pyarrow.parquet", path, _KIND, extra="parquet")
    with as_format(path, _KIND), path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4))
        if file.read() != b"PAR1":
            raise cut_short(path.name, "it lacks the footer with which Parquet ends")
        table = library.ParquetFile(file)
        schema, rows = table.schema_arrow, table.metadata.num_rows
        clocks = _clocks(path, list(schema))
        about = (table.metadata.metadata or {}).items()  # pandas keeps a table's .attrs here
    settings = [key + b": " + text[:10_000] for key, text in about if key not in _OF_LIBRARIES]
    fs = stated_rate([[setting.decode(errors="replace")] for setting in settings])
    stamps = partial(_stamps, path, clocks[0].name, clocks[0].type) if clocks else None
    tracks = [
        Track(
            field.name,
            fs,
            rows,
            partial(_numbers, path, field.name),
            stamps=None if field in clocks else stamps,
            is_signal=_is_number(field.type) and field not in clocks and not field.name.startswith(_INDEX),
        )
        for field in schema
    ]
    return Tracks(_KIND, path, tracks)
