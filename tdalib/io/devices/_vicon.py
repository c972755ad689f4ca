"""Vicon Nexus's CSV. Each section has a title, its rate alone on a line, the devices or markers, names and units."""

import itertools

from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_NAMES = r"^\W*Frame\W+Sub Frame\b"


def _full_names(groups: list[str], names: list[str]) -> list[str]:
    """A name that repeats, such as X, gets that of its marker or device, which stands over its first column."""
    full, over = [], ""
    for at, name in enumerate(names):
        over = groups[at] if at < len(groups) and groups[at] else over
        full.append(f"{over} {name}".strip() if names.count(name) > 1 else name)
    return full


def _section(sheet: TextSheet, heading: Line, end: int | None, spacing: int) -> _text.DeviceTable:
    nearby = itertools.takewhile(lambda line: line.number <= heading.number + spacing, sheet.lines())
    separator = _text.separator_of([heading])
    rows = {
        (line.number - heading.number) / spacing: line for line in nearby if line.number >= heading.number - 2 * spacing
    }
    rate, groups, names, units = (_text.cells_of(rows[at], separator) if at in rows else [] for at in (-2, -1, 0, 1))
    has_units = not "".join(units[:1]).isdigit()
    part = TextPart(sheet, heading.number + 1 + (spacing if has_units else 0), separator, end_line=end)
    fs = rate_from(rate[0].replace(",", "."), "Hz") if len(rate) == 1 and ":" not in rate[0] else None
    names, units = _full_names(groups, names), units if has_units else []
    return _text.DeviceTable("Vicon CSV", part, names, fs, units, clocks=[], counter=0, not_signals=[1])


def open_text(sheet: TextSheet) -> _text.DeviceTables | None:
    opens_with_events = _text.find_line(sheet.opening[:1], r"^\W*(Events|Gait Cycle Parameters)\W*$")
    if not opens_with_events and not _text.find_line(sheet.opening[2:], _NAMES):
        return None
    headings = [line for line in sheet.lines_with("Frame") if _text.find_line([line], _NAMES)]
    if not headings:
        return None
    spacing = min(after.number - line.number for line, after in itertools.pairwise(sheet.opening))  # 2: doubled ends
    ends = [*(line.number - 3 * spacing for line in headings[1:]), None]
    return _text.DeviceTables([_section(sheet, line, end, spacing) for line, end in zip(headings, ends, strict=True)])
