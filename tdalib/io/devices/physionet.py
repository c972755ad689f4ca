"""The text that PhysioNet's rdsamp writes, where the first column counts samples and the units row gives their step.

With elapsed times or dates in that column, it is an ordinary table.
"""

import re

from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    heading = _text.find_line(sheet.opening[:4], r"^\W*sample interval\W")
    below = [line for line in sheet.opening if heading and line > heading]
    step = _text.find_text(below[:1], rf"^\W*({_text.AMOUNT}) ?(m?sec)")
    if not heading or not step:
        return None
    separator = _text.separator_of([heading, *below])
    names, units = ([cell.strip("'") for cell in _text.cells_of(line, separator)] for line in (heading, below[0]))
    units = [re.sub(r"^\((.*)\)$", r"\1", unit) for unit in units]
    part = TextPart(sheet, below[0].number + 1, separator)
    fs = rate_from(step[1].replace(",", "."), step[2])
    return _text.DeviceTable("PhysioNet CSV", part, names, fs, units, counter=0)
