"""Mind Monitor's CSV from a Muse headband: rows stamped on arrival, and between them rows of events such as blinks."""

import re

from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    heading = _text.find_line(sheet.opening[:8], r"^\W*TimeStamp\W.*_TP9\b")
    if not heading:
        return None
    separator = _text.separator_of([heading])
    mark = re.escape(separator)
    event = re.compile(rf'(?m)^[^{mark}\n]++[{mark}" ]++/.*')  # a time, no values, and an address such as /muse/...
    part = TextPart(sheet, heading.number + 1, separator, clean=lambda text: event.sub("", text))
    return _text.DeviceTable("Mind Monitor CSV", part, _text.cells_of(heading, separator), clocks=[0], of_arrival=True)
