"""Where a sheet's numbers begin, and what the rows above them say: names, units and perhaps the rate."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tdalib.errors import InputError
from tdalib.io._table.column_names import has_time_word, is_unit
from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.numbers import commas_are_decimal, decimal_mark, is_missing, number, spaces_group_thousands
from tdalib.io._table.rows import Row, Sheet, filled_width, is_comment, is_summary
from tdalib.io._table.stated_rate import is_about_rate, seconds_in, stated_rate

_DETAIL = re.compile(
    r"[^\d]*:|(?:\w+ )?(?:rate|freq(?:uency)?|samples|sps|hz|fs|gain|resolution)(?: ?[(\[].*)?", re.IGNORECASE
)


def _kind(cell: str) -> str:
    if is_missing(cell):
        return "missing"
    return "number" if number(cell, ".") is not None else "time" if fields_of(cell) else "text"


@dataclass(frozen=True)
class Layout:
    """Each list has one item a column, including any empty columns left of the table, which `offset` counts."""

    sheet: Sheet
    first_line: int
    names: list[str]  # "" without a name
    units: list[str]
    kinds: list[str]  # "number", "time", "text" or "missing"
    samples: list[list[str]]  # the first cells
    offset: int
    fs: float | None  # if a line above the table states it
    notes: tuple[str, ...] = ()

    def mark(self, position: int) -> str | None:
        """The column's decimal mark."""
        others = (
            cell for kind, cells in zip(self.kinds, self.samples, strict=True) if kind == "number" for cell in cells
        )
        return decimal_mark(self.samples[position], others, self.sheet.separator)

    def require_one_number(self, position: int) -> None:
        """Refuse a column of cells such as "638 400", if nothing shows whether they are one number or two."""
        cells = [cell for cell in self.samples[position] if re.fullmatch(r"[+-]?\d+( \d+)+([.,]\d*)?", cell)]
        is_one = spaces_group_thousands(self.samples[position]) if cells else True
        is_usual = self.names[position] and (
            self.sheet.separator in (";", "") or all(cell.lstrip("+-")[1] == " " for cell in cells)
        )
        if is_one is False or (is_one is None and not is_usual):
            raise InputError(
                f'{self.where(position)}: "{cells[0]}" could be two readings, or one number with a space between its '
                "thousands. Put the file's separator between two readings, or take the space out of one number."
            )

    def headings(self) -> list[list[str]]:
        """The last few rows above the table that are as wide as it, the lowest first."""
        above = [cells for line, cells in self.sheet.head if line < self.first_line][:-6:-1]
        return [_padded(cells, len(self.names)) for cells in above if filled_width(cells) == filled_width(self.names)]

    def where(self, position: int) -> str:
        name = f'"{self.names[position]}"' if self.names[position] else position - self.offset
        return f"{self.sheet.name}, column {name}"


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def _column_kinds(rows: list[list[str]]) -> list[str]:
    width = max(map(filled_width, rows))
    counts = [Counter(map(_kind, column)) for column in zip(*(_padded(cells, width) for cells in rows), strict=True)]
    return [
        max(("number", "time", "text"), key=count.__getitem__) if set(count) != {"missing"} else "missing"
        for count in counts
    ]


def _kinds_at(cells: list[str], data_columns: list[int]) -> list[str]:
    return [_kind(cells[at]) if at < len(cells) else "absent" for at in data_columns]


def _is_all_text(cells: list[str], data_columns: list[int]) -> bool:
    return set(_kinds_at(cells, data_columns)) == {"text"}


def _is_pandas_numbering(cells: list[str]) -> bool:
    """Whether a row is how pandas heads unnamed columns."""
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]


def _spells_nan(cells: list[str]) -> bool:
    """Of a row without values: NaN is a sample, and a row of dashes or a title is not."""
    return any(cell.lower() in ("nan", "na", "n/a") or cell[:1] == "#" for cell in cells)


def _is_spoilt_value(cell: str) -> bool:
    return bool(re.fullmatch(r"\D*\s-?\d+[.,]\d+|-?\d+[.,]\d+\D+", cell)) and not is_about_rate([cell])


def _is_detail(cells: list[str]) -> bool:
    """Whether a row gives a setting for each column, such as "Sample rate:,20,20"."""
    numeric = [_kind(cell) == "number" for cell in cells[1:] if cell]
    return bool(numeric) and all(numeric) and bool(_DETAIL.fullmatch(cells[0]))


def _is_data(cells: list[str], before: list[str] | None, data_columns: list[int]) -> bool:
    """Whether a row could be one of samples. `before` is the row above it, if there is one."""
    found = _kinds_at(cells, data_columns)
    if is_comment(cells) or (before is None and _is_pandas_numbering(cells)):
        return False
    if data_columns[0] == 0 and _is_detail(cells):  # in a column of words, it may be a label like the others
        return False
    if set(found) == {"missing"}:
        return _spells_nan(cells)
    if before and found == ["text"]:  # a spoilt first value is no header
        return _is_spoilt_value(cells[data_columns[0]]) and not is_comment(before)
    if before and set(found[1:]) == {"number"} and _is_all_text(before, data_columns):
        return True  # under a header, a spoilt first cell does not make another
    return found[0] in ("number", "time") or ("text" not in found and bool({"number", "time"} & set(found)))


def _is_header(rows: list[Row], position: int, start: int, data_columns: list[int]) -> bool:
    """Whether a row is all words or, as with channels named 1 and 2, has some and is wider than those above."""
    cells = rows[position][1]
    widest = max((filled_width(before) for _, before in rows[start:position]), default=0)
    is_wider = widest <= data_columns[-1] < filled_width(cells) and not is_comment(cells)
    return _is_all_text(cells, data_columns) or (is_wider and "text" in _kinds_at(cells, data_columns))


def _first_data_row(rows: list[Row], data_columns: list[int]) -> int:
    """The position in `rows` at which the body starts."""
    start, strays = len(rows), 0
    for position, (_, cells) in enumerate(rows):
        if _is_data(cells, rows[position - 1][1] if position else None, data_columns):
            start, strays = min(start, position), strays + 1
            if strays > 2:
                break
        elif len(data_columns) > 1 and position < len(rows) - 2 and _is_header(rows, position, start, data_columns):
            start, strays = len(rows), 0  # a header: the few numbers above it were details of the export
    return start


def _is_units_row(cells: list[str], over: list[str], data_columns: list[int]) -> bool:
    """Whether a row holds the units of the names over it: by its words, or by some of them and by its repeats."""
    used, names = ([_padded(row, data_columns[-1] + 1)[at] for at in data_columns] for row in (cells, over))
    known = [cell for cell in used if is_unit(cell)]
    if len(known) == len(used):
        return True
    if not all(names[1:]):
        return sum(map(bool, used)) <= len(used) / 2 <= len(known)
    repeats = len(set(used)) < len(used) and len(set(names)) == len(names)
    is_under_time = bool(seconds_in(used[0])) and has_time_word(names[0])
    return len(known) >= len(used) / 2 or is_under_time or (repeats and any(known))


def _names_and_units(above: list[list[str]], data_columns: list[int], width: int) -> tuple[list[str], list[str]]:
    def covers(cells: list[str]) -> bool:
        needed = data_columns[1:] or data_columns  # a first column of row numbers often has no name
        named = sum(at < len(cells) and bool(cells[at]) for at in needed)
        remark = cells[0].lower().startswith("sep=") or (is_comment(cells) and re.search("[:=]|```", cells[0]))
        return named > len(needed) / 2 and len(cells) >= min(width, 2) and not remark

    def bare(cells: list[str]) -> list[str]:
        return [cell.strip("#'\" ") for cell in cells]

    above = [cells for cells in above if not is_about_rate(cells) and not _is_detail(cells)]
    settings = [re.split('[,;\t][ "]*', ",".join(filter(None, cells)).strip('"')) for cells in above[-2:]]
    if width == 1 and [len(cells) for cells in settings] == [2, 2] and is_unit(settings[1][1]):
        return bare(settings[0][1:]), settings[1][1:]  # such as "Lead,Lead I" and "Unit,µV"
    units: list[str] = []
    while len(above) > 1 and any(map(covers, above[-3:-1])) and _is_units_row(bare(above[-1]), above[-2], data_columns):
        units, above = _padded(bare(above[-1]), width), above[:-1]
    return (bare(above[-1]) if above and covers(above[-1]) else []), units


def _labels(body: list[list[str]], width: int) -> list[str]:
    """Names from cells such as "red:" that stand before a column in every row."""
    before = [set(cells) for cells in zip(*(_padded(["", *cells], width) for cells in body[1:20]), strict=True)]
    labels = [cells.pop() if len(cells) == 1 else "" for cells in before]
    return [label[:-1] if label.endswith((":", "=")) else "" for label in labels]


def _beginning(sheet: Sheet) -> str:
    return ", ".join(sheet.head[0][1])[:100]


def _kinds_of_columns(sheet: Sheet) -> list[str]:
    """What each column holds, as the later half of the sheet's first rows shows."""
    plain = [cells for _, cells in sheet.head if not is_comment(cells) and not is_summary(cells)] or [sheet.head[0][1]]
    with_data = [cells for cells in plain if any(_kind(cell) in ("number", "time") for cell in cells)]
    if not with_data:
        raise InputError(f"{sheet.name} has no rows of numbers. It begins: {_beginning(sheet)}")
    return _column_kinds(with_data[len(with_data) // 2 :][-40:])


def _table_width(names: list[str], kinds: list[str], body: list[list[str]]) -> int:
    if not names:
        return max(Counter(map(len, body)).most_common(1)[0][0], len(kinds))
    return max(filled_width(names), len(kinds) if len(names) >= len(kinds) else 0)


def _is_short_header(cells: list[str], last_data_column: int) -> bool:
    """Whether a row that was not taken for the header is one with too few names, as under decimal commas."""
    return all(cells) and 1 < len(cells) <= last_data_column and not is_comment(cells)


def _is_untimed_heading(body: list[list[str]], names: list[str], kinds: list[str]) -> bool:
    """Whether the first row has whole numbers, such as rates or counts, and no time in a first column of times."""
    first, later = body[0], [cells[0] for cells in body[1:]]
    if first[0] or len(later) < 3 or not all(later) or not all(cell.isdigit() for cell in first if cell):
        return False
    steps = [(number(b, ".") or 0) - (number(a, ".") or 0) for a, b in itertools.pairwise(later)]
    is_named = has_time_word(names[0])
    return kinds[0] == "time" or (min(steps) >= 0 if is_named else 0 < max(steps[:20]) < 1.5 * min(steps[:20]))


def _numbers_the_columns(body: list[list[str]]) -> bool:
    """Whether the first row is 0, 1, 2 or 1, 2, 3, as pandas heads columns without names, and unlike the others."""
    if len(body) < 10 or not any(body[0] == [str(start + at) for at in range(len(body[0]))] for start in (0, 1)):
        return False

    def is_unlike(first: str, *cells: str) -> bool:
        values = [number(cell, ".") or 0 for cell in cells]
        if math.isclose(values[0] - int(first), values[1] - values[0], rel_tol=0.2):  # times, in step with it
            return False
        is_far = not 2 * min(values) - max(values) <= int(first) <= 2 * max(values) - min(values)
        return is_far or not any(cell.lstrip("-").isdigit() for cell in cells)

    return sum(itertools.starmap(is_unlike, zip(*body, strict=False))) >= 2


def _other_readings(layout: Layout) -> list[str]:
    """Notes on cells that may be halves of one number, and on rows that may be of different signals."""
    notes, columns = [], layout.samples
    is_doubtful = not any(layout.names) or "-0" in columns[0]
    if layout.sheet.separator == "," and is_doubtful and not any("." in "".join(cells) for cells in columns):
        for wholes, rests in zip(columns[::2], columns[1::2], strict=False):
            are_digits = len(set(rests)) >= 5 and all(re.fullmatch(r"\d", cell) for cell in rests)
            if are_digits or commas_are_decimal([",".join(pair) for pair in zip(wholes, rests, strict=True)]):
                notes = [
                    f'"{wholes[0]},{rests[0]}" was read as two numbers. If it is one, save it with a decimal point.'
                ]
    for kind, cells in zip(layout.kinds, columns, strict=True):
        turn = len(set(cells))
        if kind == "text" and 1 < turn <= len(cells) / 10 and cells[turn:] == cells[:-turn]:
            labels = ", ".join(f'"{cell}"' for cell in cells[:turn])
            notes.append(f"Its rows take turns: {labels[:80]}. If these are different signals, give each a column.")
    return notes


def find_layout(sheet: Sheet) -> Layout:
    """Work out a sheet's layout from its first rows."""
    rows = sheet.head
    if not rows:
        raise InputError(f"{sheet.name} is empty. Export it again.")
    kinds = _kinds_of_columns(sheet)
    data_columns = [at for at, kind in enumerate(kinds) if kind in ("number", "time")]
    start = _first_data_row(rows, data_columns) if data_columns else len(rows)
    if start == len(rows):
        raise InputError(f"{sheet.name} has no column of numbers. It begins: {_beginning(sheet)}")
    above = [cells for _, cells in rows[:start]]
    body = [cells for _, cells in rows[start:] if not is_comment(cells)]
    names, units = _names_and_units(above, data_columns, len(kinds))
    if sheet.names or not names:
        given = list(sheet.names) or _labels(body, len(kinds))
        names = given if any(given) else []
    if len(names) == len(kinds) - 1 and [cells[0] for cells in body[:3]] == ["1", "2", "3"]:
        names = ["", *names]  # R writes row numbers without a name
    width = _table_width(names, kinds, body)
    too_few_names = sheet.separator == "," and above and _is_short_header(above[-1], data_columns[-1])
    if data_columns[-1] >= width if names else too_few_names:
        raise InputError(
            f"{sheet.name}, line {rows[start][0]} has more cells than the header. If commas are both its separator "
            "and its decimal mark, save it with decimal points or with semicolons."
        )
    # In a single column, the quoted empty cells that pandas writes for NaN may come before the first number.
    first_line = rows[start - 1][0] + 1 if start and width == 1 else rows[start][0]
    notes = []
    if _is_untimed_heading(body, names, kinds) if names else _numbers_the_columns(body):
        taken = "has no time. It was taken for a row of rates or counts" if names else "was taken for a header"
        notes.append(f"Line {first_line} {taken}, and passed over.")
        first_line, body = rows[start + 1][0], body[1:]
    layout = _laid_out(sheet, first_line, _padded(names, width), units, kinds, body, None)
    mark = "," if above and layout.mark(data_columns[-1]) == "," else None
    return replace(layout, fs=stated_rate(above, mark), notes=(*notes, *_other_readings(layout)))


def known_layout(sheet: Sheet, names: Sequence[str], units: Sequence[str] = (), fs: float | None = None) -> Layout:
    """The layout of a sheet whose every row is one of samples, for a reader that has found the names itself."""
    body = [cells for _, cells in sheet.head if not is_comment(cells)]
    if not body:
        raise InputError(f"{sheet.name} is cut short: it has a header and no samples. Copy or export it again.")
    kinds = _column_kinds(body[:20] + body[20:][-20:])
    layout = _laid_out(sheet, sheet.head[0][0], list(names), list(units), kinds, body, fs)
    return replace(layout, offset=0)


def _laid_out(
    sheet: Sheet,
    first_line: int,
    names: list[str],
    units: list[str],
    kinds: list[str],
    body: list[list[str]],
    fs: float | None,
) -> Layout:
    """The layout with every list as long as `names`."""
    width = len(names)
    samples = [list(column) for column in zip(*(_padded(cells, width) for cells in body), strict=True)]
    kinds = [kind or "missing" for kind in _padded(kinds, width)]
    offset = next((at for at in range(width) if names[at] or any(samples[at])), 0)
    return Layout(sheet, first_line, names, _padded(units, width), kinds, samples, offset, fs)
