"""OpenSignals' text export, from BITalino and biosignalsplux: a line of JSON that describes each device, then rows."""

import json
from collections import Counter
from typing import Any

from tdalib.errors import InputError
from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def _devices(line: Line) -> list[dict[str, Any]]:
    """The devices, in the order of their columns."""
    text = line.text[line.text.index("{") : line.text.rindex("}") + 1]
    text = text.replace('""', '"') if line.text.startswith('"') else text  # a spreadsheet quotes it
    described = json.loads(text.replace("'", '"') if text.startswith("{'") else text)  # a script prints it so
    return sorted(described.values(), key=lambda device: device.get("position", 0))


def _describe(devices: list[dict[str, Any]]) -> tuple[list[str], list[int], list[tuple[str, int]]]:
    """The columns' names, the positions of the analog ones, which come last in a device, and their other names."""
    names: list[str] = []
    analog: list[int] = []
    aliases = []
    for number, device in enumerate(devices, 1):
        names += [f"{name} (device {number})" if len(devices) > 1 else str(name) for name in device["column"]]
        labels, sensors = device.get("label", []), device.get("sensor", [])
        own = range(len(names) - min(len(labels or sensors), len(device["column"])), len(names))
        analog += own
        aliases += [(str(name), at) for others in (labels, sensors) for name, at in zip(others, own, strict=False)]
    return names, analog, list(dict.fromkeys(aliases))


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    if not _text.find_line(sheet.opening[:4], r"^\W*OpenSignals Text File Format"):
        return None
    end = _text.find_line(sheet.opening, r"^\W*EndOfHeader")
    below = _text.lines_after(sheet, end.number) if end else []
    if not below:
        raise _text.no_samples(sheet)
    try:
        devices = _devices(next(line for line in sheet.opening if "{" in line.text))
        names, analog, aliases = _describe(devices)
        (rate,), bits = {float(device["sampling rate"]) for device in devices}, devices[0].get("resolution", [])
        # BITalino states a resolution for every column, and its counter has only four bits.
        wrap = 2 ** min(int(bits[0]), 32) if isinstance(bits, list) and len(bits) == len(devices[0]["column"]) else None
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError):
        raise InputError(
            f"{sheet.name} is from OpenSignals, but its line of JSON does not give the columns and one sampling rate. "
            "Export it again, or remove the header and pass fs=."
        ) from None
    counters = [at for at, name in enumerate(names) if name.startswith("nSeq")]
    repeats = Counter(name for name, _ in aliases)
    return _text.DeviceTable(
        "OpenSignals text",
        TextPart(sheet, below[0].number, _text.separator_of(below)),
        names,
        rate_from(repr(rate), "Hz"),
        aliases={name: at for name, at in aliases if repeats[name] == 1},
        default=analog[0] if len(analog) == 1 else None,
        counter=counters[0] if counters else None,
        wrap=wrap,
        not_signals=counters,
    )
