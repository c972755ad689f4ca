"""Opening a table: a delimited text file as one sheet of rows, or a workbook as several."""

import contextlib
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from tdalib.errors import InputError
from tdalib.io import limits
from tdalib.io._table.column_names import is_unit
from tdalib.io._table.decoding import find_encoding, find_separator, mend, raw_rows
from tdalib.io._table.numbers import commas_are_decimal, spaces_group_thousands
from tdalib.io._table.rows import HEAD_ROWS, Block, Row, Sheet, is_comment
from tdalib.io._table.rows import is_summary as is_summary  # a released name of this module

_BLOCK_CHARACTERS = 2**20
NO_SEPARATOR = "\x1f"
_NUMBER = r"[+-]?\d+(?:\.\d*|,\d+)?(?:[eE][+-]?\d+)?"


def _has_decimal_commas(lines: list[str]) -> bool:
    """Whether lines such as 12,5 are one number each, as the lines show, or else the header."""
    header = [line for line in lines[: len(lines) // 2 + 1] if re.search(r"[^\W\deE]", line)]
    rows = [line for line in lines if re.fullmatch(r"[-−+\d.,\xa0\u202feE]+", line)]
    shown = commas_are_decimal(rows)
    if header and "," not in header[-1]:
        return shown is not False
    wholes = [int(whole) for row in rows if (whole := row.partition(",")[0]).isdecimal()]
    if len(wholes) > 10 and sum(b > a for a, b in itertools.pairwise(wholes)) > 0.9 * len(wholes):  # times
        return False
    if not header or is_unit(header[-1].rpartition(",")[2].strip()):  # "Unit,µV" is a setting, and not two names
        return shown or any("," not in row for row in rows[1:-1])  # the first and the last line may have been cut
    is_setting = sum("," in line for line in header) > 1 or re.search(r"[(\[][^)\]]*,", header[-1])
    return bool(shown and is_setting)


def choose_separator(text: str) -> str:
    """As find_separator(), but it also knows spaces, and a single column with decimal commas or spaced thousands."""
    separator = find_separator(text)
    lines = [line.strip(" \r") for line in text[:100_000].split("\n")[:200] if line.strip() and not is_comment([line])]
    body = lines[len(lines) // 2 :]

    def most(pattern: str) -> bool:
        return sum(bool(re.fullmatch(pattern, line)) for line in body) > len(body) / 2

    if most(r"[-+\d][\d ]*(?:[.,]\d+)?") and spaces_group_thousands(body):
        return NO_SEPARATOR
    if separator == "," and most(rf"(?:[\d/.:T -]{{5,30}}|{_NUMBER}) +{_NUMBER}(?: .*)?"):
        return " "
    if not most(rf".*{re.escape(separator)}.*"):
        return " " if most(rf"\S+ +(?:\S+ +)*{_NUMBER}(?: .*)?") else NO_SEPARATOR
    if separator == "," and most(r"[-−+]?[\d.\xa0\u202f]+,\d+(?:[eE][+-]?\d+)?") and _has_decimal_commas(lines):
        return NO_SEPARATOR
    return separator


class Line(NamedTuple):
    number: int
    text: str


def _filled_lines(text: str, first: int) -> Iterator[Line]:
    return (Line(number, line) for number, line in enumerate(text.split("\n"), first) if line.strip(' \t,;|"'))


class TextSheet(Sheet):
    """Delimited text. `opener` gives its bytes anew at each call."""

    def __init__(self, opener: Callable[[], IO[bytes]], name: str, separator: str = "") -> None:
        self.name, self._opener = name, opener
        with contextlib.closing(self._texts()) as texts:  # type: ignore[type-var]
            text = next(texts, "")
        self.separator = separator or choose_separator(text)
        self._read_head(self._rows(text, 1))
        self.opening = list(itertools.islice(_filled_lines(text[:200_000], 1), 40))  # by which a device is known

    def split_by(self, separator: str) -> "TextSheet":
        """Return the same text, with another separator than the one that was guessed."""
        return TextSheet(self._opener, self.name, separator)

    def lines(self) -> Iterator[Line]:
        """Yield the lines that are not empty, unsplit."""
        first = 1
        for text in self._texts():
            yield from _filled_lines(text, first)
            first += text.count("\n")

    def lines_with(self, text: str) -> Iterator[Line]:
        """Yield the lines that hold some text, far more quickly than lines() could."""
        line = 1
        for piece in self._texts():
            done, found = 0, piece.find(text)
            while found >= 0:
                start, end = piece.rfind("\n", 0, found) + 1, piece.find("\n", found) % (len(piece) + 1)
                line, done = line + piece.count("\n", done, start), start
                yield Line(line, piece[start:end])
                found = piece.find(text, end)
            line += piece.count("\n", done)

    def _texts(self) -> Iterator[str]:
        """Yield the text in pieces that end with a row."""
        with reading(self.name), self._opener() as stream:
            encoding = find_encoding(stream.read(4))
            stream.seek(0)
            reader = io.TextIOWrapper(stream, encoding, "surrogateescape")
            while text := reader.read(_BLOCK_CHARACTERS):
                text += (rest := reader.readline(limits.MAX_LINE_BYTES))
                if len(rest) >= limits.MAX_LINE_BYTES:
                    raise InputError(
                        f"{self.name} has a line past the limit of {limits.MAX_LINE_BYTES >> 20} MB. "
                        "Save it with one sample a row."
                    )
                if text.count('"') % 2:  # a quoted cell may run over a few lines
                    for line in itertools.islice(iter(lambda: reader.readline(2**16), ""), 100):
                        text += line
                        if line.count('"') % 2:
                            break
                yield mend(text, self.name)

    def _rows(self, text: str, first_line: int) -> Iterator[Row]:
        return raw_rows(text, self.name, self.separator, first_line)

    def rows(self, first_line: int) -> Iterator[Row]:
        line = 1
        for text in self._texts():
            after = line + text.count("\n")
            if after >= first_line:
                yield from (row for row in self._rows(text, line) if row[0] >= first_line)
            line = after

    def _split_at_once(self, text: str, count: int, positions: Sequence[int], width: int) -> list[list[str]] | None:
        """Split `count` lines with one call, if each is a plain row of the same number of cells."""
        if '"' in text:
            parts = text.split('"')
            quoted = "".join(parts[1::2])
            if '""' in text or self.separator in quoted or "\n" in quoted:
                return None
            text = "".join(parts)
        if "#" in text or "`" in text:
            return None
        if self.separator == " ":
            cells = text.replace("\n", " \0 ").split()
        else:
            cells = text.replace("\n", f"{self.separator}\0{self.separator}").split(self.separator)[:-1]
        stride = len(cells) // count
        if len(cells) % count or stride <= width or cells[stride - 1 :: stride].count("\0") != count:
            return None
        if any("".join(cells[extra::stride]).strip() for extra in range(width, stride - 1)):
            return None
        columns = [cells[at::stride] for at in positions]
        maybe_empty = not all(map(str.strip, columns[-1]))
        return None if maybe_empty and re.search(rf"(?m)^[ {re.escape(self.separator)}]*\n", text) else columns

    def blocks(self, first_line: int, positions: Sequence[int], width: int) -> Iterator[Block]:
        line, held = 1, ""
        for piece in self._texts():
            if line < first_line and line + piece.count("\n") < first_line:
                line += piece.count("\n")
                continue
            if line < first_line:
                piece, line = piece.split("\n", first_line - line)[-1], first_line
            # The last rows wait for the next piece, since totals can be told only at the file's end.
            text = held + piece
            cut = len(text.rstrip(f"\n {self.separator}"))
            for _ in range(5):
                cut = max(0, text.rfind("\n", 0, cut))
            cut = cut + 1 if cut and text.count('"', cut) % 2 == 0 else 0
            if len(text) - cut > 2 * _BLOCK_CHARACTERS:
                cut = len(text)
            text, held = text[:cut], text[cut:]
            if text:
                count = text.count("\n")
                if text[-1] == "\n" and (columns := self._split_at_once(text, count, positions, width)):
                    yield Block(range(line, line + count), columns)
                else:
                    yield self._pick(self._rows(text, line), positions, width, last=False)
                line += count
        yield self._pick(self._rows(held, line), positions, width, last=True)


@contextlib.contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn the ways in which a file fails to be read into InputError."""
    try:
        yield
    except EOFError:
        raise InputError(f"{name} is cut short: its packed text is truncated. Export or download it again.") from None
    except (gzip.BadGzipFile, zlib.error, UnicodeError) as error:
        raise InputError(f"{name} is truncated or damaged ({error}). Export or download it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from None


def _refuse_if_huge(opener: Callable[[], IO[bytes]], name: str, *, least_bytes: int) -> None:
    """Count line ends, which is a hundred times quicker than parsing, and stop as soon as there are too many."""
    feeds = returns = size = 0
    with opener() as stream:
        while max(size, least_bytes) <= limits.MAX_TEXT_BYTES and (raw := stream.read(2**22)):
            feeds, size = feeds + raw.count(b"\n"), size + len(raw)
            returns += 0 if feeds else raw.count(b"\r")
            limits.require_within_limit(max(feeds, returns) - HEAD_ROWS, name)
    if max(size, least_bytes) > limits.MAX_TEXT_BYTES:
        raise InputError(
            f"{name} is past the limit of {limits.MAX_TEXT_BYTES >> 30} GB of text. Split it, or drop other columns."
        )


def open_sheets(path: Path, *, max_bytes: int | None = None) -> list[Sheet]:
    """Return a text file as one sheet, or a workbook's visible sheets. The content decides which, not the name."""
    with reading(str(path)):
        with path.open("rb") as file:
            start, size = file.read(8), path.stat().st_size
        packed = start.startswith(b"\x1f\x8b")

        def opener() -> IO[bytes]:
            return gzip.open(path) if packed else path.open("rb")  # type: ignore[return-value]

        if max_bytes:
            with opener() as stream:
                if len(stream.read(max_bytes + 1)) > max_bytes:
                    raise InputError(
                        f"{path.name} is larger than {max_bytes >> 20} MB, the limit for a table like this."
                    )
        if start.startswith(b"PK\x03\x04"):
            from tdalib.io._table.workbooks import open_workbook

            return open_workbook(path)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path.name} is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.")
        if size * (1032 if packed else 1) > min(limits.MAX_SAMPLES, limits.MAX_TEXT_BYTES):  # gzip's best ratio
            _refuse_if_huge(opener, path.name, least_bytes=size)
        return [TextSheet(opener, path.name)]
