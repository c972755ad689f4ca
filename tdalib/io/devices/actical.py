"""Actical's list export: sections under dashed titles. The names of the epochs' columns run over several rows."""

import itertools

import numpy as np

from tdalib.errors import InputError
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.sheets import TextSheet
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_COUNTERS = ("epoch", "day", "elapsed")


def _stated_rate(part: TextPart, names: list[str]) -> float | None:
    """The clock may show only minutes, but the elapsed seconds give the epoch."""
    at = next((at for at, name in enumerate(names) if name.lower() == "elapsed seconds"), len(names))
    steps = np.diff([int(cells[at]) for _, cells in part.head if at < len(cells) and cells[at].isdecimal()])
    return 1 / float(np.median(steps)) if len(steps) and np.median(steps) > 0 else None


def open_text(sheet: TextSheet) -> _text.DeviceTable | None:
    if not _text.find_line(sheet.opening[:4], r"Actical.{0,12}Export File"):
        return None
    titles = list(sheet.lines_with("----"))
    title = _text.find_line(titles, "Epoch.by.Epoch")
    if not title:
        raise InputError(f'{sheet.name} is an Actical export without "Epoch-by-Epoch Data", or is cut short.')
    below = [line for line in _text.lines_after(sheet, title.number, 120) if "----" not in line.text]
    separator = _text.separator_of(below[-60:])
    rows = [_text.cells_of(line, separator) for line in below]
    start = next((at for at, cells in enumerate(rows) if len(cells) > 3 and any(map(fields_of, cells))), 0)
    if not start:
        raise _text.no_samples(sheet)
    top = max((at for at in range(start) if "time" in map(str.lower, rows[at])), default=0)
    while top and len(rows[top - 1]) > 3:  # the words of a name may end on that row, and not begin there
        top -= 1
    words = [list(filter(None, column)) for column in itertools.zip_longest(*rows[top:start], fillvalue="")]
    names, units = [" ".join(column[:2]) for column in words], ["".join(column[2:3]) for column in words]
    end = next((line.number for line in titles if line.number > below[start].number), None)
    part = TextPart(sheet, below[start].number, separator, end_line=end, ragged=True)
    return _text.DeviceTable(
        "Actical CSV",
        part,
        names,
        _stated_rate(part, names),
        units,
        aliases={column[0]: at for at, column in reversed(list(enumerate(words))) if column},
        not_signals=[at for at, name in enumerate(names) if name.lower().startswith(_COUNTERS)],
    )
