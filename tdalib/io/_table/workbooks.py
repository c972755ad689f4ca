"""The sheets of an .xlsx workbook, through openpyxl, with each cell spelt as a text file would spell it."""

import contextlib
import datetime
import itertools
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import openpyxl

from tdalib.errors import InputError
from tdalib.io import limits
from tdalib.io._table.numbers import EITHER_WAY
from tdalib.io._table.rows import Block, Row, Sheet

_BLOCK_ROWS = 20_000


def _as_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if EITHER_WAY.fullmatch(text) else text  # a stored number's point is no thousands mark
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as file:  # given a name, openpyxl would judge by its ending
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield book
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path.name} is not a whole .xlsx workbook ({error}). Save it again, or as CSV.") from None


def _rows(worksheet: Any) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some programs state too small a range, which would cut the rows off
    for line, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        if any(cells := [_as_text(value) for value in values]):
            yield line, cells


class WorkbookSheet(Sheet):
    def __init__(self, path: Path, worksheet: Any) -> None:
        self.name, self.title, self._path = path.name, worksheet.title, path
        self._read_head(_rows(worksheet))

    def rows(self, first_line: int) -> Iterator[Row]:
        with _opened(self._path) as book:
            yield from (row for row in _rows(book[self.title]) if row[0] >= first_line)

    def blocks(self, first_line: int, positions: Sequence[int], width: int) -> Iterator[Block]:
        rows = self.rows(first_line)
        held: list[Row] = []
        while more := list(itertools.islice(rows, _BLOCK_ROWS)):
            ready, held = (held + more)[:-5], (held + more)[-5:]
            yield self._pick(ready, positions, width, last=False)
        yield self._pick(held, positions, width, last=True)


def open_workbook(path: Path) -> list[Sheet]:
    with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{path.name} unpacks to more than the limit of {limits.MAX_WORKBOOK_BYTES >> 20} MB. Save it as CSV."
            )
    with _opened(path) as book:
        return [WorkbookSheet(path, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]
