"""OpenSignals' text export, from BITalino and biosignalsplux: a line of JSON that describes each device, then rows."""

import itertools
import json
import math
import statistics
from collections import Counter
from typing import Any

from tdalib.errors import InputError
from tdalib.io._table.numbers import number
from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.stated_rate import rate_from, seconds_in
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def _devices(line: Line) -> list[dict[str, Any]]:
    """The devices, in the order of their columns."""
    text = line.text[line.text.index("{") : line.text.rindex("}") + 1]
    text = text.replace('""', '"') if line.text.startswith('"') else text  # a spreadsheet quotes it
    described = json.loads(text.replace("'", '"') if text.startswith("{'") else text)  # a script prints it so
    return sorted(described.values(), key=lambda device: device.get("position", 0))


def _clock_unit(part: TextPart, at: int, fs: float) -> str:
    """The unit of a column "nSeq" that holds times, as a phone's does; "" if it counts the samples."""
    values = [number(cells[at], ".") for _, cells in part.head if at < len(cells)]
    steps = [after - one for one, after in itertools.pairwise(values) if one is not None and after is not None]
    usual = statistics.median(steps) if steps else 1
    if usual in (0, 1) or usual < 0 or (1 < usual < 10 and max(filter(None, values)) < 2**16):
        return ""
    return min(("s", "ms", "us", "ns"), key=lambda unit: abs(math.log(usual * (seconds_in(unit) or 1) * fs)))


def _table(part: TextPart, device: dict[str, Any], names: list[str], own: range) -> _text.DeviceTable:
    """One device's columns, at the positions `own`. Its analog channels come last, and have other names too."""
    labels, sensors, bits = device.get("label", []), device.get("sensor", []), device.get("resolution", [])
    analog = own[max(0, len(own) - len(labels or sensors)) :]
    aliases = {(str(name), at) for others in (labels, sensors) for name, at in zip(others, analog, strict=False)}
    repeats = Counter(name for name, _ in aliases)
    counter = next((at for at in own if names[at].startswith("nSeq")), None)
    fs = rate_from(repr(float(device["sampling rate"])), "Hz")
    unit = "" if counter is None else _clock_unit(part, counter, fs or 100)
    clocks = [counter] if unit and counter is not None else []
    return _text.DeviceTable(
        "OpenSignals text",
        part,
        names,
        fs,
        units=[unit if at in clocks else "" for at in range(len(names))],
        aliases={name: at for name, at in aliases if repeats[name] == 1},
        default=analog[0] if len(analog) == 1 else None,
        clocks=clocks or None,
        counter=None if clocks else counter,
        # BITalino states a resolution for every column, and its counter has only four bits.
        wrap=2 ** min(int(bits[0]), 32) if isinstance(bits, list) and len(bits) == len(own) else None,
        not_signals=[at for at in range(len(names)) if at not in own],
    )


def open_text(sheet: TextSheet) -> _text.DeviceTables | None:
    if not _text.find_line(sheet.opening[:4], r"^\W*OpenSignals Text File Format"):
        return None
    end = _text.find_line(sheet.opening, r"^\W*EndOfHeader")
    below = _text.lines_after(sheet, end.number) if end else []
    if not below:
        raise _text.no_samples(sheet)
    part = TextPart(sheet, below[0].number, _text.separator_of(below))
    try:
        devices = _devices(next(line for line in sheet.opening if "{" in line.text))
        names = [
            f"{name} (device {count})" if len(devices) > 1 else str(name)
            for count, device in enumerate(devices, 1)
            for name in device["column"]
        ]
        edges = itertools.pairwise([0, *itertools.accumulate(len(device["column"]) for device in devices)])
        tables = [_table(part, device, names, range(*own)) for device, own in zip(devices, edges, strict=True)]
        if len({table.fs for table in tables}) != 1 and not all(table.clocks for table in tables):
            raise ValueError
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError):
        raise InputError(
            f"{sheet.name} is from OpenSignals, but its line of JSON does not give the columns and one sampling rate. "
            "Export it again, or remove the header and pass fs=."
        ) from None
    shared = Counter(name for table in tables for name in table.aliases)
    for table in tables:
        table.aliases = {name: at for name, at in table.aliases.items() if shared[name] == 1}
    return _text.DeviceTables(tables)
