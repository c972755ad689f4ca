"""GENEActiv's CSV export: a hundred lines of settings, then stamped rows without names."""

from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_RAW = {"Time": "", "x": "g", "y": "g", "z": "g", "Light": "lux", "Button": "", "Temperature": "°C"}


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    if not _text.find_line(sheet.opening[:3], r"^\W*Device Type\W+GENEActiv"):
        return None
    lines = _text.lines_after(sheet, 0, 160)
    start = _text.find_line(lines, r"^\W*\d+[-/.]\d+[-/.]\d+ \d+:\d\d")
    if not start:
        raise _text.no_samples(sheet)
    part = TextPart(sheet, start.number, _text.separator_of([line for line in lines if line >= start]))
    width, hertz = _text.width_of(part), _text.find_text(lines, rf"Measurement Frequency\W+({_text.AMOUNT})")
    # Epochs have more columns after these, and keep the raw rate in their header.
    fs = rate_from(hertz[1], "Hz") if hertz and width <= len(_RAW) else None
    return _text.DeviceTable("GENEActiv CSV", part, [*_RAW, *[""] * width][:width], fs, list(_RAW.values()))
