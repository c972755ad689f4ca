"""A notebook as far as its exercises."""

import re
from collections.abc import Sequence
from typing import Any

from tdalib.runner.notebooks import has_tag

_NOTE = (
    "*This run took the main path only. Run it without `--main-path` for the appendix, with its further claims and the "
    "answers.*"
)
_FENCE_OR_SECTION = re.compile(r"(?s:```.*?```)|^#{1,2} +(.+?) *$", re.MULTILINE)


def _end(cells: Sequence[Any]) -> tuple[int, int] | None:
    """The cell at which the main path ends, and how many of its characters belong to the path."""
    past_exercises = False
    for index, cell in enumerate(cells):
        if cell["cell_type"] == "code" and past_exercises:
            return index, 0
        for section in _FENCE_OR_SECTION.finditer(cell["source"]) if cell["cell_type"] == "markdown" else ():
            if section[1] and (past_exercises or section[1].startswith("Appendix")):
                return index, section.start()
            past_exercises |= bool(section[1]) and section[1].startswith("Exercises")
    return None


def main_path(cells: Sequence[Any], *, note: str = _NOTE) -> list[Any]:
    """Return the cells up to the end of the exercises, or to the appendix, and the one tagged `versions`."""
    if (end := _end(cells)) is None:
        return list(cells)
    index, length = end
    text = f"{cells[index]['source'][:length].rstrip()}\n\n{note}".lstrip()
    last = {"cell_type": "markdown", "metadata": {}, "source": text}
    last |= {"id": cells[index]["id"]} if "id" in cells[index] and not has_tag(cells[index], "versions") else {}
    return [*cells[:index], last, *(cell for cell in cells[index:] if has_tag(cell, "versions"))]
