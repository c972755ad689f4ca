"""Some lines of a text file as a sheet, for a reader that knows where a device puts its table."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from tdalib.errors import InputError
from tdalib.io._table.rows import Block, Row
from tdalib.io._table.sheets import TextSheet


def _after(text: str, lines: int) -> str:
    """The text without its first lines."""
    parts = text.split("\n", lines)
    return parts[lines] if len(parts) > lines else ""


class TextPart(TextSheet):
    """The lines from first_line up to end_line, with the numbers that they have in the file.

    `clean` rewrites the text, line for line, before it is split. If `ragged`, cells past the table's width are dropped.
    """

    def __init__(
        self,
        whole: TextSheet,
        first_line: int,
        separator: str,
        *,
        end_line: int | None = None,
        clean: Callable[[str], str] = str,
        ragged: bool = False,
    ) -> None:
        self.name, self.separator, self.first_line = whole.name, separator, first_line
        self.unended = ""  # the last line, once it has been read, if it has no line end
        self._whole, self._end_line, self._clean, self._ragged = whole, end_line, clean, ragged
        self._read_head(self.rows(first_line))

    def _texts(self) -> Iterator[str]:
        line = 1
        for text in self._whole._texts():
            count = text.count("\n")
            ends = self._end_line is not None and line + count >= self._end_line
            if ends:
                text = text[: len(text) - len(_after(text, (self._end_line or 0) - line))]
            before = max(0, self.first_line - line)
            text = "\n" * min(before, count) + self._clean(_after(text, before))
            last = text.rpartition("\n")[2]
            self.unended = last.strip(" ") if last.strip(' \t,;|"') else ""
            yield text
            line += count
            if ends:
                return

    def _pick(self, rows: Iterable[Row], positions: Sequence[int], width: int, *, last: bool) -> Block:
        rows = ((line, cells[:width]) for line, cells in rows) if self._ragged else rows
        return super()._pick(rows, positions, width, last=last)

    def _require_whole_last_row(self) -> None:
        """A device ends every line, so a last one that has no end and too few cells was cut."""
        cells = next(self._rows(self.unended, 1))[1]
        others = [row for _, row in self.head[:-1]]
        cut_at_separator = others and not cells[-1].strip() and all(row[len(cells) - 1 :][:1] != [""] for row in others)
        if cut_at_separator or len(cells) < min((len(row) - (not row[-1]) for row in others), default=0):
            raise InputError(
                f'{self.name} is cut short: its last line, "{self.unended[:40]}", stops in the middle. Copy or export '
                "it again, or remove that line to read the rest."
            )

    @property
    def stops_in_a_row(self) -> bool:
        """Whether, once it has been read, the last line has no end, and fewer cells or digits than some others."""
        if not self.unended:
            return False
        cells = next(self._rows(self.unended, 1))[1]
        return (len(cells), len(cells[-1].strip())) < max((len(row), len(row[-1])) for _, row in self.head)

    def blocks(self, first_line: int, positions: Sequence[int], width: int) -> Iterator[Block]:
        self.unended = ""
        for block in super().blocks(first_line, positions, width):
            if self.unended:
                self._require_whole_last_row()
            yield block
