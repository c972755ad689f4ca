"""BioGraph Infiniti's export (Thought Technology): the rate of the rows, the session, names, and then the samples.

Under the names is a row with each sensor's own rate, which is not that of the export.
"""

from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_SENSOR_RATES = {str(2**power) for power in range(3, 12)}


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    rate = _text.find_text(sheet.opening[:4], rf"Export Channel Data with rate of ({_text.AMOUNT}) samples? per second")
    if not rate:
        return None
    first = _text.find_line(sheet.opening, _text.STARTS_WITH_VALUE)
    if not first or first == sheet.opening[0]:
        raise _text.no_samples(sheet)
    lines = sheet.opening[sheet.opening.index(first) - 1 :]
    separator = _text.separator_of(lines)
    names, cells = _text.cells_of(lines[0], separator), _text.cells_of(first, separator)
    timed = names[0].lower().startswith("time")
    has_rates = not cells[0] if timed else set(cells) <= _SENSOR_RATES
    part = TextPart(sheet, first.number + has_rates, separator)
    fs = rate_from(rate[1].replace(",", "."), "Hz")
    return _text.DeviceTable("BioGraph text", part, names, fs, clocks=[0] if timed else [], mixed_rates=True)
