"""Text that no device's reader knows, as a logger or a serial monitor leaves it.

Its lines may be readings rather than cells, such as "10:20:30.000 -> red:638 ir:400", and it may begin or end in the
middle of a line. In each case, the other lines show what a line should be.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tdalib.io._table.datetimes import fields_of
from tdalib.io._table.numbers import is_missing, number, spaces_group_thousands
from tdalib.io._table.rows import HEAD_ROWS, filled_width, is_comment
from tdalib.io._table.sheets import NO_SEPARATOR, TextSheet

_STAMP = re.compile(
    r"\s*\[?(?P<time>(?:\d+[-/.]\d+[-/.]\d+[ T])?\d+:\d\d:\d\d(?:[.:]\d+|,\d{3}(?=[\s\]]))?Z?)\]?"
    r"[\s,;|]*(?:[-=]?>+|[-:]\s)?\s*"
)
_LABEL = r"(?:>?([^\W\d][\w ()/%°.-]{0,40}?) *[:=]\s*)?"
_UNIT = r"(?: ?(?:[^\W\d]|[%°/]){1,6}(?=\s*(?:[,;|]|$)|\s+[^\W\d]\w*\s*[:=]))?"
_BETWEEN = r"(?:\s*(?:[,;|]|->)\s*|\s+|$)"
_READING = {
    marks: re.compile(rf"{_LABEL}([+-]?(?:\d+(?:[{marks}]\d+)?(?:[eE][+-]?\d+)?|nan|inf))(?(1){_UNIT}){_BETWEEN}")
    for marks in (".", ".,")
}
_STARTS_WITH_DIGIT = re.compile(r"\W*\d")
_FEWEST_LINES = 20  # that show what a line should be


class _Form(NamedTuple):
    """What most lines hold."""

    marks: str  # the decimal marks
    is_stamped: bool
    labels: tuple[str, ...]  # "" for a reading without one
    is_split: bool = False  # spaces already set the readings apart, and so give their positions


def _split_stamp(line: str) -> tuple[str, str]:
    stamp = _STAMP.match(line := line.replace('"', ""))
    return (stamp["time"], line[stamp.end() :].strip()) if stamp else ("", line.strip())


def _readings(text: str, marks: str) -> list[tuple[str, str]]:
    """The label and the number of each reading; nothing if the text holds anything else."""
    readings, at = [], 0
    while at < len(text) and (found := _READING[marks].match(text, at)):
        readings.append((found[1] or "", found[2]))
        at = found.end()
    return readings if at == len(text) else []


def _form_of(line: str) -> _Form | None:
    stamp, rest = _split_stamp(line)
    # Where something else sets the readings apart, a comma between digits is a decimal mark.
    for marks in (".,", ".") if re.search(r"[:=;]|\d\s+[-+\d]", rest) else (".",):
        if readings := _readings(rest, marks):
            return _Form(marks, bool(stamp), tuple(label for label, _ in readings))
    return None


def _is_cell(cell: str) -> bool:
    """Whether a cell is one thing: a number, a time, a word or a mark."""
    return is_missing(cell) or number(cell, ".") is not None or bool(fields_of(cell)) or not re.search(r"\d", cell)


def _names_in(line: str, form: _Form) -> list[str]:
    """The names in a line above the readings, if it has one for each."""
    stamp, text = _split_stamp(line)
    for between in (r"\s*[,;|\t]\s*", r"[\s,;|]+"):
        names = re.split(between, text.lstrip("# "))
        names = ["time", *names] if stamp else names
        if len(names) == form.is_stamped + len(form.labels):
            return names
    return []


def _find_form(sheet: TextSheet) -> tuple[_Form, list[str]] | None:
    """The form of the lines and the names of their readings, if no one separator sets those apart."""
    body = [cells for _, cells in sheet.head[len(sheet.head) // 4 :]]
    are_several = any(spaces_group_thousands(column) is False for column in itertools.zip_longest(*body, fillvalue=""))
    is_split = not are_several and sum(all(map(_is_cell, cells)) for cells in body[-40:]) >= len(body[-40:]) / 2
    if is_split and not (body and sheet.separator == " " and "->" in body[0]):
        return None
    lines = [line.text for line in itertools.islice(sheet.lines(), HEAD_ROWS)]
    forms = [_form_of(line) for line in lines]
    later = forms[len(forms) // 4 :]
    form, count = Counter(later).most_common(1)[0] if later else (None, 0)
    if not form or count < 0.7 * len(later):
        return None
    if is_split:
        return form._replace(is_split=True), []
    start = forms.index(form)
    above = lines[start - 1] if start and not forms[start - 1] else ""
    names = _names_in(above, form) if above and not any(form.labels) else []
    has_header = above and not _STAMP.match(above) and len(above.split(sheet.separator)) == len(body[-1]) > 1
    if has_header and not names and not all(form.labels):  # a table whose cells are as its header says
        return None
    return form, names or (["time", *form.labels] if form.is_stamped else list(form.labels))


def _as_row(line: str, form: _Form) -> str:
    """A line of readings with tabs between them. A message becomes a comment."""
    stamp, rest = _split_stamp(line)
    readings = _readings(rest, form.marks)
    labels, cells = tuple(label for label, _ in readings), [cell for _, cell in readings]
    if not set(labels) & set(form.labels):
        return f"# {rest}" if rest else ""
    if form.is_split:
        return line
    if labels != form.labels and any(form.labels):
        by_label = dict(reversed(readings))
        cells = [by_label.get(label, "") for label in form.labels]
    return "\t".join([stamp, *cells] if form.is_stamped else cells)


class LogSheet(TextSheet):
    """A text sheet with a cell for each reading, and without a first or last line that was cut."""

    notes: list[str]
    _form: _Form | None

    def __init__(self, whole: TextSheet) -> None:
        self.name, self.notes, self._whole = whole.name, [], whole
        self._form, self.names = _find_form(whole) or (None, [])
        self.separator = "\t" if self._form and not self._form.is_split else whole.separator
        self._read_head(self.rows(1))

    def _cells(self, line: str) -> list[str]:
        cells = [cell.strip() for cell in next(self._rows(line, 1), (0, []))[1]]
        return cells[: filled_width(cells)]

    def _whole_rows(self, lines: list[str]) -> list[list[str]]:
        """The cells of some lines, if there are enough, all of one width, and all begin with a digit."""
        if len(lines) < _FEWEST_LINES or not all(_STARTS_WITH_DIGIT.match(line) and '"' not in line for line in lines):
            return []
        rows = [self._cells(line) for line in lines]
        return rows if len(set(map(len, rows))) == 1 else []

    def _without_cut_end(self, text: str) -> str:
        """Drop a last line that has fewer cells than all before it, or fewer digits where theirs never vary."""
        *before, last = text.rsplit("\n", 200)
        before = [line for line in before[1:] if line.strip() and not is_comment([line])]
        rows = self._whole_rows(list(itertools.dropwhile(lambda line: not _STARTS_WITH_DIGIT.match(line), before)))
        if not rows or not _STARTS_WITH_DIGIT.match(last) or '"' in last or is_comment([last]):
            return text
        cells, lengths = self._cells(last), [len(row[-1]) for row in rows]
        if (len(cells), len(cells[-1])) >= (len(rows[0]), min(lengths)):
            return text
        if len(cells) == len(rows[0]) and len(set(lengths[-_FEWEST_LINES:])) > 1:
            self._note("last", last, "may be cut short")
            return text
        self._note("last", last, "is cut short, and was passed over")
        return text[: -len(last)]

    def _is_cut_at_start(self, line: str, others: list[str]) -> bool:
        """Whether a line is the end of one: it has too few cells, or only the last digits of its time."""
        rows = self._whole_rows(others)
        if not rows or not re.fullmatch(r"[-\d\s.,:;|]+", line) or not (cells := self._cells(line)):
            return False
        if len(cells) != len(rows[0]):
            return len(cells) < len(rows[0]) and line.strip()[-1].isdigit()
        times = [row[0] for row in rows]
        if not all(map(str.isdecimal, times)) or len(cells) < 2 or sorted(set(times), key=int) != times:
            return False
        expected = 2 * int(times[0]) - int(times[1])
        return 0 < len(cells[0]) < len(str(expected)) and expected > 0 and str(expected).endswith(cells[0])

    def _note(self, which: str, line: str, fault: str) -> None:
        note = f'The {which} line, "{" ".join(line.split())[:40]}", {fault}.'
        if note not in self.notes:
            self.notes.append(note)

    def _texts(self) -> Iterator[str]:
        for at, text in enumerate(self._whole._texts()):
            is_unended = not text.endswith("\n")
            if self._form:
                text = "\n".join(_as_row(line, self._form) for line in text.split("\n"))
            if at == 0 and self.separator != NO_SEPARATOR:
                first, *others = text.split("\n", _FEWEST_LINES + 1)
                if self._is_cut_at_start(first, others[:-1]):
                    self._note("first", first, "lacks its beginning, and was passed over")
                    text = text[len(first) :]
            yield self._without_cut_end(text) if is_unended else text
