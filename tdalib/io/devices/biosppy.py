"""BioSPPy's "Simple Text Format": lines such as "# Sampling Rate (Hz):= 1000.00", then a column for each label."""

import re

from tdalib.io._table.rows import is_comment
from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def _listed(sheet: TextSheet, key: str, width: int) -> list[str]:
    """A setting's items, if there is one for each column."""
    found = _text.find_text(sheet.opening, rf"^\W*{key}:=(.*)")
    text = found[1].strip(' \t,;|"') if found else ""
    choices = [re.split(between, text) for between in ("\t", "[,;|]", " +")]
    return next(([item.strip(' "') for item in items] for items in choices if len(items) == width), [""] * width)


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    title = _text.find_line(sheet.opening[:4], r"^\W*# ?Simple Text Format")
    if not title:
        return None
    below = [line for line in sheet.opening if line > title and not is_comment([line.text.lstrip('"')])]
    if not below:
        raise _text.no_samples(sheet)
    labels = _text.find_line(sheet.opening, r"^\W*Labels:=")
    part = TextPart(sheet, below[0].number, _text.separator_of([labels, *below] if labels else below))
    width, rate = _text.width_of(part), _text.find_text(sheet.opening, rf"Sampling Rate \(Hz\):= *({_text.AMOUNT})")
    fs = rate_from(rate[1].replace(",", "."), "Hz") if rate else None
    return _text.DeviceTable("BioSPPy text", part, _listed(sheet, "Labels", width), fs, _listed(sheet, "Units", width))
