"""BIOPAC AcqKnowledge's text export.

The header has the graph's name, the time a sample, the number of channels, and a line each for every channel's label
and unit. Then come a row such as "min, CH1, CH2", a row with each channel's number of samples, and the samples.
"""

import re

from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_STEP = rf"^\W*({_text.AMOUNT}) ?([^\W\d]+)/sample"
_CHANNELS = r"^\W*(\d{1,3}) channels?\W*$"


def _labels_and_units(lines: list[Line], first: int, channels: int) -> tuple[list[str], list[str]]:
    """A channel without a unit leaves an empty line."""
    by_number = {line.number: line.text.strip(' \t,;|"') for line in lines}
    numbers = by_number if len(lines) == 2 * channels else range(first, first + 2 * channels)
    texts = [by_number.get(number, "") for number in numbers]
    return texts[::2], texts[1::2]


def _counts(rows: list[list[str]], *, timed: bool) -> list[int]:
    """The numbers of samples, if the first row has them: it has no time, or whole numbers far from the next ones."""
    counts = [int(cell) if cell.isdecimal() else 0 for cell in rows[0][timed:]]
    if timed:
        return [] if rows[0][0] else counts
    alike = [row for row in rows[1:4] if all(map(str.isdecimal, row))]
    near = any(all(abs(int(a) - b) <= b / 10 for a, b in zip(row, counts, strict=False)) for row in alike)
    return counts if all(counts) and not near else []


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    step, total = _text.find_text(sheet.opening[:6], _STEP), _text.find_line(sheet.opening[:8], _CHANNELS)
    if not step or not total:
        return None
    channels = int(re.findall(r"\d+", total.text)[0])
    below = _text.lines_after(sheet, total.number, 2 * channels + 40)
    described = total.number + 2 * channels  # a label may itself be "CH1"
    heading = _text.find_line([line for line in below if line.number > described], r"^\W*(\w+\W+)?CH\d+\b")
    body = [line for line in below if line.number > (heading.number if heading else described)]
    if len(body) < 2:
        raise _text.no_samples(sheet)
    separator = _text.separator_of([heading, *body] if heading else body)
    rows = [_text.cells_of(line, separator) for line in body]
    codes = _text.cells_of(heading, separator) if heading else [""] * len(rows[1])
    timed = len(codes) > channels
    above = [line for line in below if line < (heading or body[0])]
    labels, units = _labels_and_units(above, heading.number - 2 * channels if heading else total.number + 1, channels)
    counts = _counts(rows, timed=timed) if heading else []
    names = [label or code for label, code in zip(labels, codes[timed:] + labels, strict=False)]
    short = [label.split(" - ")[0] for label in labels]  # "ECG - ECG100C" names its amplifier too
    return _text.DeviceTable(
        "AcqKnowledge text",
        TextPart(sheet, body[bool(counts)].number, separator),
        ["Time", *names] if timed else names,
        rate_from(step[1].replace(",", "."), step[2]),
        codes[:timed] + units,
        aliases={name: at for at, name in enumerate(short, timed) if short.count(name) == 1}
        | {code: at for at, code in enumerate(codes) if code},
        clocks=[0] if timed else [],
        mixed_rates=True,
        shortfall=_text.fewer_than(max(counts, default=0)),
    )
