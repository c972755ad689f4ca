"""Students' copies of the notebooks: no outputs, no answers, and room to work under each exercise."""

import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from tdalib.errors import InputError
from tdalib.files import write_atomically
from tdalib.notebook.exercises import _check
from tdalib.runner import commands, notebooks
from tdalib.runner._main_path import main_path
from tdalib.runner.cover import _COVER

_IN_PLACE_OF_THE_COVER = (
    "*This is your copy to work in. Run its cells in order, and make each guess before you read on. Under each "
    "exercise is a cell for your code, and one that checks it. “The committed run” is the one saved with tdalib.*"
)
_ANSWERS = re.compile(r"(?ms)^#{3,4} Answer.*?(?=^#{1,3} Versions|\Z)")
_EXERCISES = re.compile(r"(?ms)^(.*^## Exercises\n.*?)^(1\. .*?)(^## .*)?\Z")
_LINK = re.compile(r"(?<!!)\[([^\]]+)\]\(([^)#\s]*)(?:#([^)\s]*))?\)")
_SELF_CHECK = 'from tdalib.notebook import check_exercise\n\ncheck_exercise("{}", {}, globals())'


def _cell(kind: str, id: str, source: str, *tags: str) -> dict[str, Any]:
    return {"cell_type": kind, "id": id, "metadata": {"tags": list(tags)}, "source": source.strip()}


def _with_room(number: str, before: str, listed: str, after: str | None) -> Iterator[dict[str, Any]]:
    """The cells that take the place of the list of exercises."""
    yield _cell("markdown", "exercises", before)
    for k, item in enumerate(re.split(r"(?m)^\d+\. ", listed)[1:], 1):
        _check(number, k)  # refuses an exercise that has none
        text = re.sub(r"(?m)^ {3}|\[Answer\]\(.*?\)", "", item)
        yield _cell("markdown", f"exercise-{k}", f"### Exercise {k}\n\n{text}")
        yield _cell("code", f"solution-{k}", "", f"exercise-{k}")
        yield _cell("code", f"self-check-{k}", _SELF_CHECK.format(number, k), "self-check")
    if after:
        yield _cell("markdown", "after-exercises", after)


def _unlink_what_is_left_behind(cells: list[dict[str, Any]], name: str) -> None:
    """A handout travels without the manual, and perhaps without its appendix."""
    prose = [cell for cell in cells if cell["cell_type"] == "markdown"]
    headings = {title.replace(" ", "-") for cell in prose for title in re.findall(r"(?m)^#+ (.+)", cell["source"])}

    def mended(link: re.Match[str]) -> str:
        text, file, heading = link.groups()
        if file.startswith("../"):
            return text if file[3:] in text else f"{text} (tdalib's `{file[3:]}`)"
        return text if file in ("", name) and heading not in headings else link[0]

    for cell in prose:
        cell["source"] = _LINK.sub(mended, cell["source"])


def handout(path: Path, *, short: bool = False) -> nbformat.NotebookNode:
    """Return the students' copy of a notebook. A `short` one ends at the exercises."""
    original = notebooks.read(path)
    cells: list[dict[str, Any]] = []
    kept = [cell for cell in original["cells"] if not notebooks.has_tag(cell, "injected-parameters")]
    if short:
        kept = main_path(kept, note="")
    for index, cell in enumerate(kept):
        source = cell["source"]
        if cell["cell_type"] == "markdown":
            source = _ANSWERS.sub("", _COVER.sub(_IN_PLACE_OF_THE_COVER, source))
        if cell["cell_type"] == "markdown" and (parts := _EXERCISES.match(source)):
            cells += _with_room(path.name[:2], *parts.groups())
        elif source.strip():
            metadata = {name: value for name, value in cell["metadata"].items() if name in ("tags", "jupyter")}
            cells.append(_cell(cell["cell_type"], f"cell-{index}", source) | {"metadata": metadata})
    if not any(notebooks.has_tag(cell, "self-check") for cell in cells):
        raise InputError(f'{path.name} has no numbered list under "## Exercises", so it cannot be a handout.')
    _unlink_what_is_left_behind(cells, path.name)
    cells = [cell | ({"outputs": [], "execution_count": None} if cell["cell_type"] == "code" else {}) for cell in cells]
    metadata = {name: value for name, value in original["metadata"].items() if name in ("kernelspec", "language_info")}
    return nbformat.v4.new_notebook(cells=nbformat.from_dict(cells), metadata=nbformat.from_dict(metadata))


def write_handouts(options: Namespace) -> int:
    if options.full or options.set or options.sweep or options.publish:
        raise InputError("--handout takes no --full, --set, --sweep or --publish. It keeps each notebook's parameters.")
    out, sources = options.out.expanduser(), commands.plan(options, options.notebooks, {})
    made = {out / path.name: nbformat.writes(handout(path, short=options.main_path)) + "\n" for path in sources}
    for target, text in made.items():
        if target.exists() and target.read_bytes() != text.encode():
            raise InputError(f"{target} is there already, and may hold someone's work. Move it, or name another --out.")
    for target, text in made.items():
        write_atomically(target, text)
    print(f"{len(made)} {'handout is' if len(made) == 1 else 'handouts are'} in {options.out}.")
    return 0
