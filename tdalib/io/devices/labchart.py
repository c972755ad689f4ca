"""LabChart's text export: blocks, each with lines such as "Interval=" and "ChannelTitle=" above its rows.

A row has a time and a date if they were asked for, then the channels, then perhaps a comment such as "#* start".
"""

import dataclasses
import re
from collections.abc import Sequence
from functools import partial

from tdalib.errors import InputError
from tdalib.io._table.column_names import Column
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.sheets import Line, TextSheet
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.channel import Channel
from tdalib.io.devices import _text
from tdalib.io.source import Entry

_INTERVAL = rf"^\W*Interval=\W*({_text.AMOUNT})[ \t]*([^\W\d]*)"
_SETTING = re.compile(r'"?([A-Za-z]+)="?([\t;,| ]?)')
_COMMENT = re.compile(r'"?#[*\d].*')
_MOST_LISTED = 20  # blocks; each is looked for from the file's start


def _units(settings: dict[str, list[str]], channels: int) -> list[str]:
    ranges = [cell.partition(" ")[2] for cell in settings.get("Range", [])] + [""] * channels
    named = settings.get("UnitName", []) + [""] * channels
    return [ranges[at] if named[at] in ("", "*") else named[at] for at in range(channels)]


def _leading_names(part: TextPart, extra: int) -> list[str]:
    """The names of the columns before the channels, of which there are at most `extra`."""
    dated = [fields_of(cell) >= {"year"} and ":" not in cell for cell in part.head[0][1][:2]]
    return ["Date" if is_date else "Time" for is_date in dated][: max(0, min(extra, 1 + any(dated)))]


def _open_block(sheet: TextSheet, start: Line, end: int | None) -> _text.DeviceTable:
    lines = [line for line in _text.lines_after(sheet, start.number - 1) if end is None or line.number < end]
    body = [Line(line.number, _COMMENT.sub("", line.text)) for line in lines if not _SETTING.match(line.text)]
    if not body:
        raise _text.no_samples(sheet)
    between = (_SETTING.findall(start.text)[0][1]).strip(" ") or "\t"
    rows = [_text.cells_of(line, between) for line in lines if line < body[0]]
    settings = {cells[0].rstrip("="): cells[1:] for cells in rows}
    separator = " " if between == "\t" and "\t" not in body[0].text and " " in body[0].text.strip() else between
    part = TextPart(
        sheet, body[0].number, separator, end_line=end, clean=partial(_COMMENT.sub, ""), ragged=separator == "\t"
    )
    width = _text.width_of(part)
    titles = settings.get("ChannelTitle") or [""] * max(1, len(settings.get("Range", [])) or width - 1)
    valued = (at for _, cells in part.head[:60] for at, cell in enumerate(cells, 1) if cell and _text.is_value(cell))
    leading = _leading_names(part, max(valued, default=0) - len(titles))
    untitled = width - len(leading) - len(titles)
    amount, unit = re.findall(_INTERVAL, start.text, re.IGNORECASE)[0]
    return _text.DeviceTable(
        "LabChart text",
        part,
        [*leading, *titles, *[""] * untitled],
        rate_from(amount.replace(",", "."), unit or "s"),
        [""] * len(leading) + _units(settings, len(titles)),
        clocks=[at for at, name in enumerate(leading) if name == "Time"],
        not_signals=range(len(leading)),
        mixed_rates=True,
        notes=["It has more columns than titles. The titles were given to the first ones."] if untitled > 0 else [],
    )


@dataclasses.dataclass(frozen=True)
class _Blocks:
    """Each block is a recording of its own, named as a workbook's sheet is: "Block2!Flow"."""

    sheet: TextSheet
    starts: Sequence[Line]
    kind: str = "LabChart text"

    def _block(self, number: int) -> _text.DeviceTable:
        if not 1 <= number <= len(self.starts):
            raise InputError(f"{self.sheet.name} has no block {number}. Its blocks run from 1 to {len(self.starts)}.")
        end = self.starts[number].number if number < len(self.starts) else None
        return _open_block(self.sheet, self.starts[number - 1], end)

    def read(self, column: Column, fs: float | None) -> Channel:
        if isinstance(column, str) and (named := re.fullmatch(r"block ?(\d{1,9})!(.*)", column, re.IGNORECASE)):
            return self._block(int(named[1])).read(named[2] or None, fs)
        channel = self._block(1).read(column, fs)
        if len(self.starts) == 1:
            return channel
        other = f"Block2!{'' if column is None else column}"
        note = f'It has {len(self.starts):,} blocks, and the first was read. For another, pass column="{other}".'
        return dataclasses.replace(channel, notes=(note, *channel.notes))

    def entries(self) -> list[Entry]:
        if len(self.starts) == 1:
            return self._block(1).entries()
        entries = [
            entry._replace(column=f"Block{number}!{entry.column}")
            for number in range(1, min(len(self.starts), _MOST_LISTED) + 1)
            for entry in self._block(number).entries()
        ]
        rest = Entry(f"Block{_MOST_LISTED + 1}!", note=f"The blocks from here to {len(self.starts):,} are not listed.")
        return [*entries, rest] if len(self.starts) > _MOST_LISTED else entries


def open_text(sheet: TextSheet) -> _Blocks | None:
    others = _text.find_line(sheet.opening[:12], r"^\W*(ChannelTitle|Range|ExcelDateTime|TimeFormat)=")
    if not others or not _text.find_line(sheet.opening[:5], _INTERVAL):
        return None
    starts = [line for line in sheet.lines_with("Interval=") if _text.find_line([line], _INTERVAL)]
    return _Blocks(sheet, starts) if starts else None
