"""Actiwatch's .AWD: the name, date, time, epoch code, age, serial number and sex, each on a line, then the epochs.

An epoch is a count, then on some models a comma and a second channel, then an M if the marker was pressed.
"""

import itertools
import re
from functools import partial

from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_EPOCH_S = {"1": 15, "2": 30, "4": 60, "8": 120, "20": 300, "81": 2, "C1": 5, "C2": 10}
_SECOND_CHANNEL = {"I": "Pressure", "S": "Sound", "T": "Temperature"}  # by the serial number's letter; else light
_TIME = r"^\W*\d\d?:\d\d(:\d\d)?( ?[ap]m)?\W*$"


def _bare(line: Line) -> str:
    return line.text.strip(' \t,;|"')


def _with_marker_column(text: str, *, decimal_commas: bool) -> str:
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if decimal_commas else text
    text = re.sub("[;\t|]", ",", text.replace('"', ""))
    return re.sub(r"(?m)(?<=\d)[ ,]*+(M?)[ ,]*+$", lambda end: ",1" if end[1] else ",0", text)


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    time = _text.find_line(sheet.opening[1:5], _TIME)
    if not time or time == sheet.opening[-1]:
        return None
    date, _, code = sheet.opening[sheet.opening.index(time) - 1 :][:3]
    spacing = time.number - date.number  # 2 if every line end is doubled
    serial = "".join(_bare(line).upper() for line in sheet.opening if line.number == code.number + 2 * spacing)
    is_known = re.fullmatch(r"[A-Z]\w*\d\w*", serial) and _bare(code).upper() in _EPOCH_S
    if not is_known and ".awd" not in sheet.name.lower():
        return None
    below = [line for line in sheet.opening if line.number > code.number + 3 * spacing]
    if below and "," in _bare(below[-1]).rstrip(" ,M") and sum("," in _bare(line) for line in below) > len(below) / 2:
        below = list(itertools.dropwhile(lambda line: "," not in _bare(line), below))  # a longer header
    if not below:
        raise _text.no_samples(sheet)
    decimal_commas = bool(_text.find_line(below[:1], r"\d( ,| ?[;\t])"))
    part = TextPart(sheet, below[0].number, ",", clean=partial(_with_marker_column, decimal_commas=decimal_commas))
    width = max(2, _text.width_of(part))
    names = [*["Activity", _SECOND_CHANNEL.get(serial[:1], "Light"), *[""] * width][: width - 1], "Marker"]
    epoch = _EPOCH_S.get(_bare(code).upper().lstrip("0"))
    return _text.DeviceTable("Actiwatch .AWD", part, names, 1 / epoch if epoch else None, default=0)
