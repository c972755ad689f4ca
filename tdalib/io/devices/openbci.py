"""The OpenBCI GUI's recordings: lines that begin with %, names since version 5, then rows stamped on arrival."""

import re

from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.numbers import number
from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def _unwritten_names(part: TextPart, channels: int | None) -> list[str]:
    """Before version 5: the index, the electrodes, three of acceleration, and perhaps a clock time and Unix time."""
    cells = part.head[0][1][: _text.width_of(part)]
    end = next((at for at, cell in enumerate(cells) if fields_of(cell)), len(cells))
    channels = channels or next((many for many in (16, 8, 4) if many < end), end - 1)
    measured = [f"EXG Channel {at}" for at in range(channels)] + [f"Accel Channel {at}" for at in range(3)]
    names = ["Sample Index", *measured, *[""] * end][:end]
    return [*names, "Timestamp (Formatted)", "Timestamp", *[""] * len(cells)][: len(cells)]


def _clock(part: TextPart, names: list[str]) -> tuple[list[int], str]:
    """The column of Unix time, with its unit, which has changed between versions; else that of clock times."""
    cells = dict(zip(names, part.head[len(part.head) // 2][1], strict=False))
    if (unix := number(cells.get("Timestamp", ""), ".")) is not None:
        return [names.index("Timestamp")], "ms" if unix > 1e11 else "s"
    return [at for at, name in enumerate(names) if fields_of(cells.get(name, ""))][:1], ""


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    title = _text.find_line(sheet.opening[:4], r"^\W*%OpenBCI Raw E.G Data")
    if not title:
        return None
    below = [line for line in sheet.opening if line > title and not re.match(r'"?%', line.text)]
    if len(below) < 2:
        raise _text.no_samples(sheet)
    rate = _text.find_text(sheet.opening, rf"%Sample Rate ?= ?({_text.AMOUNT})")
    channels = _text.find_text(sheet.opening, r"%Number of channels ?= ?(\d\d?)\b")
    separator = _text.separator_of(below)
    first = _text.cells_of(below[0], separator)
    named = not _text.is_value(first[0])
    part = TextPart(sheet, below[named].number, separator)
    names = first if named else _unwritten_names(part, int(channels[1]) if channels else None)
    clocks, time_unit = _clock(part, names)
    units = {"EXG": "µV", "Accel": "g", "Timestamp": time_unit}
    return _text.DeviceTable(
        "OpenBCI text",
        part,
        names,
        rate_from(rate[1].replace(",", "."), "Hz") if rate else None,
        [units.get(name.split(" ")[0], "") for name in names],
        clocks=clocks,
        of_arrival=True,
        counter=0 if "index" in names[0].lower() else None,
        wrap=256,
        not_signals=[at for at, name in enumerate(names) if name.startswith(("Timestamp", "Not Used"))],
    )
