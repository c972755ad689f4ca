"""Actiwatch's .AWD: the name, date, time, epoch code, age, serial number and sex, each on a line, then the epochs.

An epoch is a count, then on some models a comma and a second channel, then an M if the marker was pressed. Actical's
.AWC is alike, but its header goes on with the height, weight and battery and an empty line, and it may count steps.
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
    text = re.sub(r"(?m)(?<=\d) *M( *,.*\d)", r"\1 M", text)  # the mark may follow the first channel
    return re.sub(r"(?m)(?<=\d)[ ,]*+(M?)[ ,]*+$", lambda end: ",1" if end[1] else ",0", text)


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    time = _text.find_line(sheet.opening[1:5], _TIME)
    if not time or time == sheet.opening[-1]:
        return None
    date, _, code = sheet.opening[sheet.opening.index(time) - 1 :][:3]
    spacing = time.number - date.number  # 2 if every line end is doubled
    serial = "".join(_bare(line).upper() for line in sheet.opening if line.number == code.number + 2 * spacing)
    is_known = re.fullmatch(r"[A-Z]\w*\d\w*", serial) and _bare(code).upper() in _EPOCH_S
    is_awd, is_awc = ".awd" in sheet.name.lower(), ".awc" in sheet.name.lower()
    if not (is_known or is_awd or is_awc):
        return None
    numbers = {line.number for line in sheet.opening}
    has_break = [code.number + at * spacing in numbers for at in (7, 8)] == [False, True]
    is_actical = sum([is_awc, has_break, serial.startswith(("B", "C"))]) > is_awd
    battery = "".join(_bare(line) for line in sheet.opening if line.number == code.number + 6 * spacing)
    is_long = is_actical and (has_break or re.fullmatch(r"\d[.,]\d+", battery))
    below = [line for line in sheet.opening if line.number > code.number + (6 if is_long else 3) * spacing]
    if below and "," in _bare(below[-1]).rstrip(" ,M") and sum("," in _bare(line) for line in below) > len(below) / 2:
        below = list(itertools.dropwhile(lambda line: "," not in _bare(line), below))  # a longer header
    if not below:
        raise _text.no_samples(sheet)
    decimal_commas = bool(_text.find_line(below[:1], r"\d( ,| ?[;\t])"))
    part = TextPart(sheet, below[0].number, ",", clean=partial(_with_marker_column, decimal_commas=decimal_commas))
    width = max(2, _text.width_of(part))
    second = "Steps" if is_actical else _SECOND_CHANNEL.get(serial[:1], "Light")
    names = [*["Activity", second, *[""] * width][: width - 1], "Marker"]
    epoch = _EPOCH_S.get(_bare(code).upper().lstrip("0"))
    return _text.DeviceTable(
        "Actical .AWC" if is_actical else "Actiwatch .AWD", part, names, 1 / epoch if epoch else None, default=0
    )
