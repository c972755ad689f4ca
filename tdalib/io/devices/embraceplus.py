"""Empatica EmbracePlus's raw data (.avro), through fastavro: one record, with a rate and samples for each sensor."""

import json
import re
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io import limits
from tdalib.io.source import Track, Tracks, as_format, cut_short, unpacked_size

_KIND = "EmbracePlus Avro"
_UNITS = {"accelerometer": "g", "gyroscope": "°/s", "eda": "µS", "temperature": "°C"}
_AS_ON_THE_E4 = {"accelerometer": "ACC", "temperature": "TEMP"}
_SYNC_BYTES = 16
_TAKES_NO_ROOM = re.compile(
    r'"(items|values|type)": "null"|"fields": \[\]|"size": 0'
)  # a few bytes could list billions
_LONGEST_INTERVAL_S = 2.5


def _read_long(file: IO[bytes], name: str) -> int:
    """Avro's integers take seven bits a byte, with the sign in the lowest."""
    value = 0
    for shift in range(0, 70, 7):
        byte = file.read(1)
        if not byte:
            raise cut_short(name, "it stops between two blocks")
        value |= (byte[0] & 127) << shift
        if byte[0] < 128:
            break
    return value >> 1


def _require_whole_and_small(file: IO[bytes], path: Path, codec: str) -> None:
    """Walk the blocks after the header, since fastavro unpacks each whole, however large it is."""
    room, end = limits.MAX_AVRO_BYTES, path.stat().st_size
    while file.tell() < end:
        _, size = _read_long(file, path.name), _read_long(file, path.name)
        if file.tell() + size + _SYNC_BYTES > end:
            raise cut_short(path.name, "it stops in the middle of a block")
        packed = file.read(min(size, room + 1))
        room -= unpacked_size(packed, most=room, wbits=-zlib.MAX_WBITS) if codec == "deflate" else size
        if room < 0:
            raise InputError(f"{path.name} unpacks to more than the limit of {limits.MAX_AVRO_BYTES >> 20} MB.")
        file.read(_SYNC_BYTES)


def _sensors(path: Path) -> dict[str, Any]:
    import fastavro

    with path.open("rb") as file:
        try:
            reader = fastavro.reader(file)
        except ValueError:
            if file.read(1):
                raise
            raise cut_short(path.name, "it stops within its header") from None
        schema = json.dumps(json.loads(reader.metadata["avro.schema"]))
        if '"rawData"' not in schema or _TAKES_NO_ROOM.search(schema) or reader.codec not in ("null", "deflate"):
            raise InputError(f"{path.name} is Avro, but not as an EmbracePlus writes it. Save it as CSV or Parquet.")
        first_block = file.tell()
        _require_whole_and_small(file, path, reader.codec)
        file.seek(first_block)
        records: list[Any] = list(reader)
    if not records:
        raise cut_short(path.name, "it has a header and no samples")
    if len(records) > 1:
        raise InputError(f"{path.name} joins {len(records)} recordings. Read the files that the device wrote.")
    return {name: sensor for name, sensor in records[0]["rawData"].items() if isinstance(sensor, dict)}


def _scaled(counts: list[float], factor: float) -> NDArray[np.float64]:
    return factor * np.array(counts, dtype=np.float64)


def _factor(scale: dict[str, float]) -> float:
    """From counts to physical units. Since version 6.5 of the schema, the file states it."""
    return scale.get("conversionFactor") or (scale["physicalMax"] - scale["physicalMin"]) / (
        scale["digitalMax"] - scale["digitalMin"]
    )


def _tracks(name: str, sensor: dict[str, Any]) -> Iterator[Track]:
    fs, unit, other = sensor.get("samplingFrequency"), _UNITS.get(name, ""), _AS_ON_THE_E4.get(name, name)
    if sensor.get("values"):
        yield Track(name, fs, len(sensor["values"]), partial(_scaled, sensor["values"], 1), unit, alias=other)
    for axis in filter(sensor.get, "xyz"):
        load = partial(_scaled, sensor[axis], _factor(sensor["imuParams"]))
        yield Track(f"{name}_{axis}", fs, len(sensor[axis]), load, unit, alias=f"{other}_{axis}")
    if len(sensor.get("peaksTimeNanos") or []) > 1:
        intervals = np.diff(np.array(sensor["peaksTimeNanos"], dtype=np.int64)).astype(np.float64) / 1e9
        long = int((intervals > _LONGEST_INTERVAL_S).sum())
        notes = [f"Beats were lost: {long:,} of the intervals are over {_LONGEST_INTERVAL_S} s."] if long else []
        yield Track("IBI", None, len(intervals), lambda: intervals, "s", events=True, alias=name, notes=notes)


def open_file(path: Path) -> Tracks:
    with as_format(path, _KIND):
        tracks = [track for name, sensor in _sensors(path).items() for track in _tracks(name, sensor)]
    return Tracks(_KIND, path, tracks)
