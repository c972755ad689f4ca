"""Philips Actiware's CSV export, in any of its languages: sections under dashed titles, of which the epochs are last.

The list of marker presses before them has the same first columns.
"""

import re

from tdalib.errors import InputError
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_ACTIVITY = r"a[ckt]?tivi"  # Activity, Aktivität, Activité, Attività, Activiteit, Atividade
_NAMES_ALONE = rf"^\W*(line|zeile|ligne|l[ií]nea|regel)\W+(dat|fecha).*\W{_ACTIVITY}.*interval"
_NOT_A_NUMBER = re.compile(r"\b(?:kZ|NeuN)\b|\bn\. def\.")
_ONE_CELL = re.compile(r'(?m)^"([^"\n]*+(?<=,)""(?:[^"\n]|"")*+)";*$')
_COUNTERS = ("epoch", "day", "seconds")


def _is_epoch(cells: list[str]) -> bool:
    return next(filter(None, cells), "")[:1].isdigit() and any("minute" in fields_of(cell) for cell in cells[:8])


def _tidied(text: str) -> str:
    """A spreadsheet that expects semicolons takes each line for one cell, and saves it in quotation marks."""
    text = _ONE_CELL.sub(lambda line: line[1].replace('""', '"'), text) if ',""' in text else text
    return _NOT_A_NUMBER.sub("NaN", text)


def _stated_rate(header: list[Line]) -> float | None:
    key = r"^\W*(?:Epoch Length|Epochenlänge|Longueur de la période|Lunghezza periodo)"
    seconds = _text.find_text(header, rf"{key}.*?(?<![\d:])(\d+)\W+se[ck]")
    return rate_from(seconds[1], "s") if seconds else None


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    exported = _text.find_line(sheet.opening[:4], r"Actiware.{0,12}export|(export|esport).{0,20}Actiware")
    if not exported and not _text.find_line(sheet.opening[:1], _NAMES_ALONE):
        return None
    title = max((line for line in sheet.lines_with("----") if re.search(r"[^\W\d]", line.text)), default=Line(0, ""))
    below = [Line(number, _tidied(text)) for number, text in _text.lines_after(sheet, title.number, 400)]
    separator = _text.separator_of(below[-60:])
    start = next((at for at, line in enumerate(below) if _is_epoch(_text.cells_of(line, separator))), 0)
    names = _text.cells_of(below[start - 1], separator) if start else []
    activity = [at for at, name in enumerate(names) if re.match(_ACTIVITY, name, re.IGNORECASE)]
    if not activity and not (names and re.search("[eé]po[cq]|p[eé]riod", title.text, re.IGNORECASE)):
        if not title.number:  # a table that only mentions Actiware
            return None
        raise InputError(
            f'{sheet.name} is an Actiware export without epochs. It is cut short, or was exported without "Epoch-by-'
            'Epoch Data". Export it again.'
        )
    part = TextPart(sheet, below[start].number, separator, clean=_tidied)
    return _text.DeviceTable(
        "Actiware CSV",
        part,
        names,
        _stated_rate(sheet.opening),
        aliases={"Activity": activity[0]} if activity else {},
        not_signals=[0, *(at for at, name in enumerate(names) if name.lower() in _COUNTERS)],
    )
