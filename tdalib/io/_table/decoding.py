"""Delimited text as people save it: any common encoding and separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from tdalib.errors import InputError
from tdalib.io._table.numbers import number
from tdalib.io._table.numbers import parse_number as parse_number  # a released name of this module

Row = tuple[int, list[str]]  # a line number and its cells

SEPARATORS = ("\t", ";", ",", "|")
UNREADABLE = "\ufffd"

# A byte that is not UTF-8 is decoded to a lone surrogate first, and judged by its neighbours afterwards.
_STRAY = re.compile("[\udc80-\udcff]+")
_WORD = re.compile(r"[A-Za-z\\\x80-\U0010ffff]+")
_PADDING = re.compile(r'(?<!\0)\0{1,255}(?=[,;\t|"\n])|(?<!\0)\0+\Z')
# Between spaces, these are one cell each: a quotation, a date with its time, a name with its unit.
_SPACED_CELL = re.compile(r'"([^"]*)"|([\d/.-]{8,10} \d+:\d[^ \t]*|[^ \t]+(?: [(\[][^\d)\]]*[)\]])?)')


def find_encoding(start: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 if they show none."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[:2].count(0) == 1:  # UTF-16 without its mark: every other byte of plain text is zero
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _as_western(run: re.Match[str]) -> str:
    return run[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _is_plausible(word: str) -> bool:
    """Whether a word, read as Windows-1252, has its other letters as sparsely as a Western language does."""
    word = re.sub("^[“‘„«°µ±\xa0]|[”’“»²³…\xa0]$", "", word)
    other = [letter for letter in word if not letter.isascii()]
    sparse = len(other) < len(word) and (len(other) == 2 or 2 * len(other) <= len(word))
    return UNREADABLE not in word and (len(other) < 2 or (sparse and all(c.isalpha() or c in "’–\xa0" for c in other)))


def mend(text: str, name: str) -> str:
    """Finish text that was decoded with errors="surrogateescape", and refuse what is no text at all.

    Stray bytes are read as Windows-1252 if they are scattered as accents are. If they make up whole words, as in
    Cyrillic or Asian code pages, which cannot be told apart, they become UNREADABLE.
    """
    if "\0" in text:
        text = _PADDING.sub("", text)
    if "\0" in text or len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 5:
        raise InputError(
            f"{name} is not text in an encoding that tdalib knows, or is damaged. Save it as CSV in UTF-8."
        )
    if not text.isascii() and _STRAY.search(text):
        words = {word for word in set(_WORD.findall(text)) if _STRAY.search(word)}
        western = all(_is_plausible(_STRAY.sub(_as_western, word)) for word in words)
        text = _STRAY.sub(_as_western if western else UNREADABLE, text)
    return text.rstrip("\x1a")


def decode(raw: bytes, name: str) -> str:
    """Decode by the byte-order mark, else as UTF-8, else as Windows-1252; line ends become \\n."""
    try:
        text = raw.decode(find_encoding(raw), "surrogateescape")
    except UnicodeDecodeError:
        text = "\0damaged"
    return mend(text.replace("\r\n", "\n").replace("\r", "\n"), name)


def find_separator(text: str) -> str:
    """The separator that splits the most of the first lines into the same number of cells; the comma if none does."""
    if declared := re.match(r'"?sep=([\t;,|])', text, re.IGNORECASE):
        return declared[1]
    lines = [line for line in text[:100_000].split("\n")[:200] if line.strip()]
    agreement, numeric = {}, {}
    for separator in SEPARATORS:
        rows = [row for line in lines for row in csv.reader([line], delimiter=separator) if len(row) > 1]
        agreement[separator] = max(Counter(map(len, rows)).values(), default=0)
        cells = [cell for row in rows[-5:] for cell in row[:50]]
        numeric[separator] = sum(number(cell, ".") is not None for cell in cells) / max(1, len(cells))
    # Of those that do about as well, the one that leaves numbers whole. Ties go to the earlier separator, since a
    # comma may be a decimal mark and a semicolon may not.
    most = max(agreement.values())
    close = [separator for separator in SEPARATORS if agreement[separator] >= 0.8 * most]
    return max(close, key=lambda separator: (numeric[separator], agreement[separator])) if most else ","


def tidy(cell: str) -> str:
    """Trim a cell, and give its accents one spelling."""
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b")


def raw_rows(text: str, name: str, separator: str, first_line: int = 1) -> Iterator[Row]:
    """Yield the line number and the cells of each row, as they are."""
    if separator == " ":
        for line, row in enumerate(text.split("\n"), first_line):
            row = re.sub(r"^#\s+", "#", row)
            yield line, [quoted or bare for quoted, bare in _SPACED_CELL.findall(row)]
        return
    reader, before = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 0
    try:
        for cells in reader:
            # An unclosed quotation mark swallows the rows after it.
            if reader.line_num - before > 1 and any(
                re.search(rf"\n[^\n]*\d{re.escape(separator)}[^\n]*\n|\n[\d.,+-]+\n", cell) for cell in cells
            ):
                raise csv.Error("a quoted cell runs on over other rows")
            yield first_line + before, cells if cells != [""] or '""' in text else []
            before = reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}, line {first_line + before}: {error}. Check its quotation marks.") from None


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that are not empty, with their cells trimmed."""
    tidied = ((line, [tidy(cell) for cell in cells]) for line, cells in rows)
    return (row for row in tidied if any(row[1]))


def split_rows(text: str, name: str, separator: str) -> list[Row]:
    """Return the line number and the trimmed cells of each row that is not empty."""
    return list(filled(raw_rows(text, name, separator)))
