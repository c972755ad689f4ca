"""Polar's .hrm: settings under [Params], and under [HRData] the heart rate at an interval, or the beats' intervals."""

import numpy as np

from tdalib.errors import InputError
from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text
from tdalib.io.source import cut_short

_BEATS, _LAPS_ONLY = 238, 204  # in place of an interval in seconds


def _other_columns(settings: list[Line]) -> dict[str, str]:
    """The names and units of the columns after the first, from SMode, or from Mode before version 1.06."""
    if new := _text.find_text(settings, r"^\W*SMode=([01]+)"):
        speed, cadence, altitude, power, balance, pedalling, _, imperial, air = (
            digit == "1" for digit in new[1].ljust(9, "0")[:9]
        )
    else:
        old = _text.find_text(settings, r"^\W*Mode=(\d{3})")
        second, cycling, units = list(old[1] if old else "300")
        speed, cadence, altitude, imperial = cycling == "1", second == "0", second == "1", units == "1"
        power = balance = pedalling = air = False
    columns = [
        (speed, "Speed", "0.1 mph" if imperial else "0.1 km/h"),
        (cadence, "Cadence", "rpm"),
        (altitude, "Altitude", "ft" if imperial else "m"),
        (power, "Power", "W"),
        (balance or pedalling, "Balance and pedalling index", ""),
        (air, "Air pressure", ""),
    ]
    return {name: unit for present, name, unit in columns if present}


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    if not _text.find_line(sheet.opening[:4], r"^\W*\[Params\]"):
        return None
    stated = _text.find_text(sheet.opening, r"^\W*Interval=(\d{1,5})\b")
    sections = [line for line in sheet.lines_with("[") if line.text.lstrip('" ').startswith("[")]
    title = _text.find_line(sections, r"\[HRData\]")
    if not title and not sheet.name.lower().endswith(".hrm"):
        return None
    interval = int(stated[1]) if stated else 0
    if interval == _LAPS_ONLY:
        raise InputError(f"{sheet.name} has no signal, only lap times. Record the heart rate or the R-R intervals.")
    if not title:
        raise cut_short(sheet.name, "it has no [HRData]")
    end = next((line.number for line in sections if line > title), None)
    part = TextPart(sheet, title.number + 1, _text.separator_of(_text.lines_after(sheet, title.number)), end_line=end)
    width, others, beats = _text.width_of(part), _other_columns(sheet.opening), interval == _BEATS
    names = ["RR" if beats else "HR", *(others if len(others) == width - 1 else [""] * (width - 1))]
    length = _text.find_text(sheet.opening, r"^\W*Length=(\d{1,3}):(\d\d):(\d\d)")
    promised_s = 3600 * int(length[1]) + 60 * int(length[2]) + int(length[3]) if length else 0

    def shortfall(values: _text.Floats) -> str:
        seconds = (np.nansum(values) / 1000 if width == 1 else np.inf) if beats else interval * (len(values) + 1)
        return f"it lasts {seconds:.0f} of the {promised_s} s that it states" if 0 < seconds < 0.9 * promised_s else ""

    return _text.DeviceTable(
        "Polar .hrm",
        part,
        names,
        1 / interval if interval and not beats else None,
        ["ms" if beats else "bpm", *(others.get(name, "") for name in names[1:])],
        aliases={"IBI": 0} if beats else {},
        default=0,
        events=beats,
        shortfall=shortfall,
    )
