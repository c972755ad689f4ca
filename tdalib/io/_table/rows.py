"""Rows of text cells from a delimited file or a workbook, behind one interface.

A sheet shows its first rows, from which the layout is worked out, and then streams the wanted columns in blocks, so
that a long file is never in memory as text.
"""

import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tdalib.errors import InputError
from tdalib.io._table.decoding import Row as Row
from tdalib.io._table.decoding import filled

HEAD_ROWS = 400
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average):?", re.IGNORECASE)


class Block(NamedTuple):
    lines: Sequence[int]
    columns: list[list[str]]


def is_comment(cells: Sequence[str]) -> bool:
    return bool(re.match(r"```|#(?![A-Z/0]+[!?]|N/A|\d)", cells[0].lstrip()))


def is_summary(cells: Sequence[str]) -> bool:
    """Whether a row begins with a word such as "Total"."""
    return bool(_SUMMARY.fullmatch(next((cell.strip() for cell in cells if cell.strip()), "")))


def filled_width(cells: Sequence[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


class Sheet(ABC):
    name: str  # for messages
    title = ""  # of a workbook's sheet
    separator = ""
    names: Sequence[str] = ()  # of the columns, where the rows themselves give them
    notes: Sequence[str] = ()  # on what was passed over, once the rows have been read
    head: list[Row]  # the first rows that are not empty, trimmed

    @abstractmethod
    def rows(self, first_line: int) -> Iterator[Row]:
        """Yield the rows from a line on, as they are."""

    @abstractmethod
    def blocks(self, first_line: int, positions: Sequence[int], width: int) -> Iterator[Block]:
        """Yield some columns from a line on, without empty rows, comments and closing totals."""

    def _read_head(self, rows: Iterable[Row]) -> None:
        self.head = list(itertools.islice(filled(rows), HEAD_ROWS))

    def _pick(self, rows: Iterable[Row], positions: Sequence[int], width: int, *, last: bool) -> Block:
        kept = [row for row in rows if "".join(row[1]).strip() or (width == 1 and row[1] == [""])]
        kept = [row for row in kept if not (row[1][0].lstrip()[:1] in "#`" and is_comment(row[1]))]
        if last and not is_summary(self.head[len(self.head) // 2][1]):  # else the word is a label, not a total
            while kept and is_summary(kept[-1][1]):
                kept.pop()
        for line, cells in kept:
            if len(cells) > width and "".join(cells[width:]).strip():
                raise InputError(
                    f"{self.name}, line {line} has more cells than the header or the rows before it. Put quotation "
                    "marks round a cell that holds the separator, such as a decimal comma."
                )
        columns = [[cells[at] if at < len(cells) else "" for _, cells in kept] for at in positions]
        return Block([line for line, _ in kept], columns)
