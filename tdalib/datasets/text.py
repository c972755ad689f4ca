"""Delimited text as people save it: any common encoding, separator and decimal mark."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections import Counter

from tdalib.errors import InputError

SEPARATORS = ("\t", ";", ",", "|")


def decode(raw: bytes, name: str) -> str:
    """Decode by the byte-order mark, else as UTF-8, else as Windows-1252; line ends become \\n."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:  # UTF-16 without its mark: every other byte of plain text is zero
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{name} is not text in an encoding that tdalib knows. Save it as CSV in UTF-8.")


def find_separator(text: str) -> str:
    """The separator that splits the most of the first lines into the same number of cells; the comma if none does."""
    lines = [line for line in text[:100_000].split("\n")[:200] if line.strip()]

    def agreement(separator: str) -> int:
        widths = Counter(len(row) for line in lines for row in csv.reader([line], delimiter=separator))
        return max((count for width, count in widths.items() if width > 1), default=0)

    # Ties go to the earlier separator, since a comma may be a decimal mark and a semicolon may not.
    best = max(SEPARATORS, key=agreement)
    return best if agreement(best) else ","


def split_rows(text: str, name: str, separator: str) -> list[tuple[int, list[str]]]:
    """Return the line number and the trimmed cells of each row that is not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [unicodedata.normalize("NFC", cell).strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}. Check its quotation marks.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def parse_number(cell: str, *, decimal_comma: bool) -> float:
    """Return the number in a cell, or NaN. Where both marks appear, the last is the decimal one.

    >>> parse_number("1.851,5", decimal_comma=True), parse_number("1,851.5", decimal_comma=False)
    (1851.5, 1851.5)
    """
    cell = re.sub(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3})", "", cell.replace("−", "-"))
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d*", cell):
        cell = cell.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d*", cell) or (decimal_comma and "." not in cell):
        cell = cell.replace(".", "").replace(",", ".")
    try:
        return math.nan if "_" in cell else float(cell)
    except ValueError:
        return math.nan
