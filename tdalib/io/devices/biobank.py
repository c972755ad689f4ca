"""UK Biobank's acceleration time series. The first column's name holds its first and last time, and its epoch."""

import contextlib
import datetime
import re

from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_HEADING = rf"(acceleration \((\w+)\)) - (.+?) - (.+?) - sampleRate = ({_text.AMOUNT}) (\w+)"


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    line, found = _text.find_line(sheet.opening[:8], _HEADING), _text.find_text(sheet.opening[:8], _HEADING)
    if not line or not found:
        return None
    separator = _text.separator_of(sheet.opening[sheet.opening.index(line) :])
    heading, *others = _text.cells_of(line, separator)
    if found[0] not in heading:  # a column has been put before it, so it is an ordinary table now
        return None
    fs, rows = rate_from(found[5], found[6]), 0
    with contextlib.suppress(ValueError, TypeError):
        span = datetime.datetime.fromisoformat(found[4]) - datetime.datetime.fromisoformat(found[3])
        hour = 3600 * (span.days > 0)  # the times are local, and may span the start of summer time
        rows = int((span.total_seconds() - hour) * (fs or 0)) + 1
    no_value = re.compile(rf'(?m)^(?:"")?(?={re.escape(separator)})')  # with an empty flag, it looks like an empty row
    part = TextPart(sheet, line.number + 1, separator, clean=lambda text: no_value.sub("NaN", text))
    names, shortfall = [found[1], *others], _text.fewer_than(rows)
    return _text.DeviceTable(
        "UK Biobank CSV", part, names, fs, [found[2]], aliases={heading: 0}, default=0, shortfall=shortfall
    )
