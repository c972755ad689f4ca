"""ActiLife's CSV exports of an ActiGraph: ten lines of header, perhaps a row of names, then counts or raw samples."""

import re

from tdalib.errors import InputError
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_RAW = ["Accelerometer X", "Accelerometer Y", "Accelerometer Z"]
# The columns after Axis1, in their order, each with the bit of the header's "Mode" that says whether it is there.
_BY_MODE = {"Axis2": 4, "Axis3": 8, "Steps": 1, "HR": 2, "Lux": 16}
_POSTURES = [f"Inclinometer {posture}" for posture in ("Off", "Standing", "Sitting", "Lying")]


def _names_by_mode(mode: int, width: int) -> list[str]:
    """ActiLife lets one choose the columns, so the mode names them only if it accounts for them all."""
    names = ["Axis1", *(name for name, bit in _BY_MODE.items() if mode & bit)]
    choices = [[*names, *_POSTURES], [*names, "Inclinometer"]] if mode & 32 else [names]
    known = names[:3] if mode & 12 == 12 and width >= 3 else names[:1]
    return next((one for one in choices if len(one) == width), known + [""] * (width - len(known)))


def _unwritten_names(part: TextPart, *, raw: bool, mode: int) -> list[str]:
    stamps = sum(bool(fields_of(cell)) for cell in part.head[0][1][:2])
    width = _text.width_of(part) - stamps
    if part.separator == " " and width > 1:
        raise InputError(f"{part.name} is in ActiLife's .dat layout, with several epochs a line. Export it as CSV.")
    # Six cells of raw data are three with decimal commas. With three names, they are refused as such.
    names = _RAW + [""] * (0 if width == 6 else width - 3) if raw and width >= 3 else _names_by_mode(mode, width)
    return [[], ["Timestamp"], ["Date", "Time"]][stamps] + names


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    title = _text.find_line(sheet.opening[:5], r"Data (Table )?File Created By ActiGraph")
    if not title:
        return None
    header = [line for line in sheet.opening if title.number <= line.number][:12]
    rule = _text.find_line(header[1:], r"^\W*-{10}") or _text.find_line(header, r"\bMode ?=")
    below = _text.lines_after(sheet, rule.number) if rule else []
    if not below:
        raise _text.no_samples(sheet)
    epoch = _text.find_text(header, r"(?:Epoch|Cycle) Period[^\d]*(\d+:\d\d:\d\d)")
    hertz, mode = _text.find_text([title], rf"\bat ({_text.AMOUNT}) ?Hz"), _text.find_text(header, r"Mode ?= ?(\d+)")
    per_epoch = rate_from(epoch[1], "") if epoch else None
    separator = _text.separator_of(below)
    first = _text.cells_of(below[0], separator)
    named = not all(map(_text.is_value, first))
    part = TextPart(sheet, below[0].number + named, separator)
    names = first if named else _unwritten_names(part, raw=not per_epoch, mode=int(mode[1]) if mode else 0)
    units = ["g" if not per_epoch and re.match("Accelerometer|Axis", name) else "" for name in names]
    fs = per_epoch or (rate_from(hertz[1], "Hz") if hertz else None)
    return _text.DeviceTable("ActiGraph CSV", part, names, fs, units)
