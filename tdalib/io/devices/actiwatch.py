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
_OPENING = (r"\d{1,4}[-/. ]\w{1,9}\.?[-/. ]\d{2,4}", r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", r"[0-9a-f]{1,2}")


def _bare(line: Line) -> str:
    return line.text.strip(' \t,;|"')


def _with_marker_column(text: str, *, decimal_commas: bool) -> str:
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if decimal_commas else text
    text = re.sub("[;\t|]", ",", text.replace('"', ""))
    return re.sub(r"(?m)(?<=\d)[ ,]*+(M?)[ ,]*+$", lambda end: ",1" if end[1] else ",0", text)


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    for date, time, code in zip(sheet.opening[:4], sheet.opening[1:], sheet.opening[2:], strict=False):
        if all(
            re.fullmatch(*pair, re.IGNORECASE) for pair in zip(_OPENING, map(_bare, (date, time, code)), strict=True)
        ):
            break
    else:
        return None
    spacing = time.number - date.number  # 2 if every line end is doubled
    model = "".join(_bare(line)[:1].upper() for line in sheet.opening if line.number == code.number + 2 * spacing)
    below = [line for line in sheet.opening if line.number > code.number + 3 * spacing]
    if below and "," in _bare(below[-1]).rstrip(" ,M") and sum("," in _bare(line) for line in below) > len(below) / 2:
        below = list(itertools.dropwhile(lambda line: "," not in _bare(line), below))  # a longer header
    if not below:
        raise _text.no_samples(sheet)
    decimal_commas = bool(_text.find_line(below[:1], r"\d( ,| ?[;\t])"))
    part = TextPart(sheet, below[0].number, ",", clean=partial(_with_marker_column, decimal_commas=decimal_commas))
    width = max(2, _text.width_of(part))
    names = [*["Activity", _SECOND_CHANNEL.get(model, "Light"), *[""] * width][: width - 1], "Marker"]
    epoch = _EPOCH_S.get(_bare(code).upper().lstrip("0"))
    return _text.DeviceTable("Actiwatch .AWD", part, names, 1 / epoch if epoch else None, default=0)
