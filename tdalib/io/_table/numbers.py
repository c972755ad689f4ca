"""Numbers as people write them, a cell or a column at a time.

Most spellings explain themselves: 12,5 and 1.234,5 and 1,234.5. Only the form 1,234 or 1.234 does not. It is read by
the decimal mark that the rest of its column shows, or else the rest of its file.
"""

import contextlib
import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError

MISSING = frozenset(["", "-", "--", "–", "—", ".", "?", "na", "n/a", "nan", "nat", "null", "none", "missing"])

UNSURE = "?"  # in place of a decimal mark: neither 1,234 nor 1.234 can be read
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    ".": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][+-]?\d+)?"),
}
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d*)?")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")


def is_missing(cell: str) -> bool:
    """Whether a trimmed cell says that there is no value. A spreadsheet's errors, such as #DIV/0!, do."""
    return cell.lower() in MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def _plain(cell: str) -> str:
    """Without typography: full-width digits, spaces between thousands, and other ways to write a minus sign."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    cell = cell.strip()
    if cell[:1] == "(" and cell[-1] == ")":
        cell = "-" + cell[1:-1]
    elif cell[-1:] == "-":
        cell = "-" + cell[:-1]
    return re.sub("[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell


def number(cell: str, mark: str | None) -> float | None:
    """Return the number in a cell, or None. `mark` settles 1,234 and 1.234; without one, only the latter is read.

    >>> number("1.234,5", "."), number("1,234", "."), number("1,234", ","), number("1,234", None)
    (1234.5, 1234.0, 1.234, None)
    """
    cell = _plain(cell)
    if (mark == UNSURE or (mark is None and "," in cell)) and EITHER_WAY.fullmatch(cell):
        return None
    for decimal, thousands in (",.", ".,") if mark == "," else (".,", ",."):
        if _SPELLINGS[decimal].fullmatch(cell):
            with contextlib.suppress(ValueError):
                return float(cell.replace(thousands, "").replace(decimal, "."))
    return float(cell) if re.fullmatch(r"[+-]?inf(inity)?", cell, re.IGNORECASE) else None


def parse_number(cell: str, *, decimal_comma: bool) -> float:
    """As number(), with NaN for None, where values are too small for 1,234 to mean thousands.

    >>> parse_number("1.851,5", decimal_comma=True), parse_number("1,851.5", decimal_comma=False)
    (1851.5, 1851.5)
    """
    if "," in cell and "." not in cell and not decimal_comma:
        return math.nan
    value = number(cell, "," if "," in cell else ".")
    return math.nan if value is None else value


def spaces_group_thousands(column: Sequence[str]) -> bool | None:
    """Whether a column's cells such as "638 400" are one number each, as its other cells show; None if they do not.

    One number in ten has a group such as 040, unless its thousands seldom change. Two readings may be of any length.

    >>> [spaces_group_thousands(["638 400", other]) for other in ("638 040", "1023 40", "651 399")]
    [True, False, None]
    """
    cells = [cell for cell in column if re.fullmatch(r"[-+\d][-+\d., ]*", cell)]
    spaced = [cell for cell in cells if " " in cell]
    if not spaced:
        return None
    if sum(not _GROUPED.fullmatch(cell) for cell in spaced) > len(cells) / 20:
        return False
    if any(re.search(r" 0\d\d", cell) for cell in spaced) or len(cells) - len(spaced) > max(2, len(cells) / 20):
        return True
    changes = sum(one.split()[0] != other.split()[0] for one, other in itertools.pairwise(spaced))
    return False if changes > 60 and not all(re.search(r"00\b", cell) for cell in spaced) else None


def commas_are_decimal(column: Sequence[str]) -> bool | None:
    """Whether cells such as "638,400" are one number each, as the column shows; None if it does not.

    No whole number is written 040 or -0, but one decimal in ten begins with 0. And decimals jump when the units change,
    as a second reading does not.

    >>> commas_are_decimal(["638,400", "638,040"]), commas_are_decimal([f"{k},{k + 7}" for k in range(99)])
    (True, False)
    """
    if any(re.search(r",0\d|^[-−]0,", cell) for cell in column):
        return True
    pairs = [found.groups() for cell in column if (found := re.fullmatch(r"(-?\d+),(\d\d+)", cell))]
    jumps = [abs(float(f".{b}") - float(f".{d}")) for (a, b), (c, d) in itertools.pairwise(pairs) if a != c]
    wholes, rests = {whole for whole, _ in pairs}, {rest for _, rest in pairs}
    is_smooth = len(jumps) >= 30 and len(rests) >= 10 and np.quantile(jumps, 0.9) < 0.1
    return False if len(wholes) >= 10 and (is_smooth or len(rests) >= 60) else None


def _shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first numbers that can be read in one way only; UNSURE if they disagree."""
    fitting = (
        [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
        for cell in map(_plain, itertools.filterfalse(str.isdigit, cells))  # whole numbers show nothing
        if any(map(str.isdigit, cell))
    )
    shown = set(itertools.islice((marks[0] for marks in fitting if len(marks) == 1), 50))
    return UNSURE if len(shown) > 1 else shown.pop() if shown else None


def decimal_mark(column: Sequence[str], others: Iterable[str], separator: str) -> str | None:
    """Return the decimal mark of a column, from its cells, from the file's other cells or from the separator."""
    if mark := _shown_mark(column) or _shown_mark(others):
        return "," if mark == UNSURE and not separator else mark  # a workbook's stored numbers always show a point
    marked = [cell for cell in map(_plain, column) if EITHER_WAY.fullmatch(cell)]
    commas = any("," in cell for cell in marked)
    # Among whole numbers in the hundreds, and none in the thousands, decimals would not all have just three places.
    sizes = {len(cell.lstrip("+-")) for cell in column if cell.lstrip("+-").isdigit()}
    like_thousands = max(sizes, default=0) == 3
    if like_thousands and len(marked) >= 5 and (commas or separator in (";", "\t")):
        return "." if commas else ","
    if separator == ";":
        mostly_whole = sum(cell.lstrip("+-").isdigit() for cell in column) >= len(marked)
        return "," if commas else UNSURE if like_thousands or mostly_whole or not marked else "."
    return None


def _all_at_once(cells: Sequence[str], mark: str | None) -> NDArray[np.float64] | None:
    joined = "\0".join(cells)
    if "_" in joined or (mark in (",", UNSURE) and "." in joined):
        return None
    if mark == ",":
        cells = joined.replace(",", ".").split("\0")
    for attempt in range(2):
        with contextlib.suppress(ValueError):
            return np.array([cell or "nan" for cell in cells] if attempt else cells, dtype=np.float64)
    return None


def numbers(cells: Sequence[str], mark: str | None, *, lines: Sequence[int], where: str) -> NDArray[np.float64]:
    """Return a column's numbers, with NaN for missing cells. `where` names the file and the column in an error."""
    if cells and (quickly := _all_at_once(cells, mark)) is not None:
        return quickly
    if mark in (None, UNSURE):  # the file's first rows may not have shown it
        mark = _shown_mark(cell for cell in cells if "," in cell or "." in cell) or mark
    return _by_halves(cells, mark, lines, where)


def _by_halves(cells: Sequence[str], mark: str | None, lines: Sequence[int], where: str) -> NDArray[np.float64]:
    """Halving keeps the slow way, cell by cell, to the neighbourhood of the odd cells."""
    if cells and (quickly := _all_at_once(cells, mark)) is not None:
        return quickly
    if len(cells) > 64:
        halves = slice(len(cells) // 2), slice(len(cells) // 2, None)
        return np.concatenate([_by_halves(cells[half], mark, lines[half], where) for half in halves])
    values = []
    for line, cell in zip(lines, map(str.strip, cells), strict=True):
        value = math.nan if is_missing(cell) else number(cell, mark)
        if value is None and EITHER_WAY.fullmatch(_plain(cell)):
            raise InputError(
                f'{where}, line {line}: the mark in "{cell}" could be a decimal mark or a thousands mark. Save the '
                "file with commas between its cells, decimal points, and no thousands marks."
            )
        if value is None:
            raise InputError(
                f'{where}, line {line}: "{cell[:60]}" is not a number. Write it as one, such as 1234.5, or leave the '
                "cell empty."
            )
        values.append(value)
    return np.array(values, dtype=np.float64)
