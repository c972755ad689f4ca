"""BioTrace+'s export of a NeXus (Mind Media), in English or German.

After the session and the output rate come each sensor's own rate, the names, the samples, and a closing line such as
"<end of exported RAW data>". A row may end in the text of an event or a segment.
"""

import re

from tdalib.io._table.column_names import has_time_word
from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_TITLE = r"RAW Data export file|Unbearbeiteter Daten-Export"
_RATE = rf"^[^\d:]+:\W+({_text.AMOUNT})\W+Samples/se[ck]"


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    stated = _text.find_line(sheet.opening[:14], _RATE)
    if not _text.find_line(sheet.opening[:4], _TITLE) and not (stated and _text.find_line(sheet.opening, "Sensor-.:")):
        return None
    below = [line for line in sheet.opening if stated and line > stated and not re.search(r"\d SPS", line.text)]
    first = _text.find_line(below, _text.STARTS_WITH_VALUE)
    if not stated or not first:
        raise _text.no_samples(sheet)
    lines = below[max(0, below.index(first) - 1) :]
    separator = "\t" if "\t" in lines[0].text else _text.separator_of(lines)
    closing = next((line for line in sheet.lines_with("<") if line > first and re.match(r"\W*<\D", line.text)), None)
    end = closing.number if closing else None
    part = TextPart(
        sheet, first.number, separator, end_line=end, clean=lambda text: text.replace('""', ""), ragged=True
    )
    names = [""] * _text.width_of(part) if lines[0] == first else _text.cells_of(lines[0], separator)
    timed = has_time_word(names[0]) or ":" in part.head[0][1][0]
    sensors = {at: name.partition(":")[2] for at, name in enumerate(names) if name.startswith("Sensor-")}
    return _text.DeviceTable(
        "BioTrace+ text",
        part,
        names,
        rate_from(re.findall(_RATE, stated.text, re.IGNORECASE)[0].replace(",", "."), "Hz"),
        aliases={name: at for at, name in sensors.items() if list(sensors.values()).count(name) == 1},
        clocks=[0] if timed else [],
        shortfall=lambda values: "" if closing else "it lacks its closing line",
    )
