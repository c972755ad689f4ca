"""Daqtix's Daqtometer: a row for each setting, then stamped rows, with an x for a missing value.

Its "Sample rate" is that of the sensor. Rows are stored at the "Store rate", which is in seconds.
"""

import re

from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    stored = _text.find_line(sheet.opening[:20], r"^\W*Store rate:")
    if not stored or not _text.find_line(sheet.opening[:20], r"^\W*(Serial number|Binning mode):"):
        return None
    separator = _text.separator_of([stored])
    rows = [(line, _text.cells_of(line, separator)) for line in sheet.opening]
    start = next((line for line, cells in rows if line > stored and cells and fields_of(cells[0])), None)
    if not start:
        raise _text.no_samples(sheet)
    settings = {cells[0].lower(): cells[1:] for line, cells in rows if line < start and cells}
    part = TextPart(sheet, start.number, separator, clean=lambda text: re.sub(r"\bx\b", "NaN", text))
    epochs = settings.get("store rate:", [])
    names = settings.get("name:") or [""] * len(epochs)
    fs = rate_from(epochs[0], "s") if len(set(epochs)) == 1 else None
    return _text.DeviceTable("Daqtometer CSV", part, ["Time", *names], fs, aliases={"Activity": 1})
