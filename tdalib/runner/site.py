"""The book: a gallery, a ledger of the claims, a page for each notebook, the glossary and the manual.

`python -m tdalib.runner.site FOLDER` builds the published one from the committed notebooks, without running them. It
also has the API reference.
"""

import argparse
import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tdalib import paths
from tdalib.claims.committed import HEADLINES
from tdalib.claims.verdicts import COLUMNS
from tdalib.errors import InputError
from tdalib.notebook.verdict import verdict_in
from tdalib.runner import manual, notebooks
from tdalib.runner._book import Book
from tdalib.runner._tables import write_table
from tdalib.runner.frame import page as page
from tdalib.runner.gallery import Shown, _label, gallery, ledger
from tdalib.runner.render import _output, _picture
from tdalib.runner.summary import is_stand_in

_SWITCH = '<label class="switch"><input type="checkbox" id="fold"> Hide all code</label>'
_TAKEN = {"index", "claims", "glossary", "search", "about", "changelog", "self"}  # names of the book's own pages


def _cell(cell: Mapping[str, Any], number: int) -> dict[str, Any]:
    """A cell as the book shows it. Pictures are inside the page, so that a later run leaves none behind."""

    def attached(found: re.Match[str]) -> str:
        return _picture(cell.get("attachments", {}).get(found[2], {}), found[1])

    if cell["cell_type"] != "code":
        source = re.sub(r"!\[([^\]]*)\]\(attachment:([^)]+)\)", attached, cell["source"])
        return {"cell_type": cell["cell_type"], "source": source, "metadata": {}}
    shown = "".join(
        f'<div class="output" id="output-{number}-{index}">{_output(output)}</div>'
        for index, output in enumerate(cell["outputs"])
    )
    only_imports = cell["source"].startswith(("import ", "from ")) and not shown
    folded = only_imports or cell["metadata"].get("jupyter", {}).get("source_hidden")
    outputs = [{"output_type": "display_data", "data": {"text/html": shown}, "metadata": {}}] if shown else []
    metadata = {"tags": ["hide-input"] if folded else []}
    return {
        "cell_type": "code",
        "source": cell["source"],
        "metadata": metadata,
        "outputs": outputs,
        "execution_count": None,
    }


def _add_notebook(book: Book, shown: Shown, group: str, notice: str = "") -> None:
    cells = [_cell(cell, number) for number, cell in enumerate(shown.notebook["cells"])]
    if shown.title == shown.name:
        heading = "# " + re.sub(r"([!-/:-@\[-`])", r"\\\1", shown.name)  # punctuation is escaped
        cells.insert(0, {"cell_type": "markdown", "source": heading, "metadata": {}})
    verdict = None if shown.error else verdict_in(shown.notebook)  # under the title: the reader came for it
    number = re.match(r"\d\d(?=_)", shown.name)
    title = f"{number[0]} · {shown.title}" if number and shown.title != shown.name else shown.title
    book.add(
        shown.path.removesuffix(".html") + ".ipynb",
        json.dumps(
            {"cells": cells, "metadata": {"language_info": {"name": "python"}}, "nbformat": 4, "nbformat_minor": 4}
        ),
        group=group,
        label=f"{title} ({shown.simulation.lower()})" if shown.simulation else title,
        origin=f"notebooks/{shown.name}.ipynb",
        lead=notice + shown.banner + shown.failure + (verdict.as_html() if verdict else "") + _SWITCH,
    )


def _write(out: Path, committed: Mapping[str, Shown], run: Mapping[str, Shown], *, published: bool) -> list[str]:
    claims = [claim for shown in (run or committed).values() for claim in shown.claims]
    out.mkdir(parents=True, exist_ok=True)
    write_table(out / "claims.csv", COLUMNS, [[claim.get(column) for column in COLUMNS] for claim in claims])
    book = Book()
    for name, label, make in ("index", "The studies", gallery), ("claims", "The ledger", ledger):
        title, _, body = make(committed, run).removeprefix("<h1>").partition("</h1>")
        book.add(f"{name}.md", f"# {title}", group="", label=label, lead=body)
    manual._add_glossary(book)
    for shown in run.values():
        _add_notebook(book, shown, "This run")
    for name, shown in committed.items():
        if published:
            _add_notebook(book, shown, "Notebooks")
        else:
            back = f'<p>It came with tdalib. <a href="../{escape(quote(run[name].path))}">This run\'s page</a></p>'
            _add_notebook(book, shown, "Committed full run", _label("committed", shown) + back)
    manual._add_manual(book)
    if published:
        manual._add_reference(book)
    return book.build(out)


def _committed_studies(names: Iterable[str]) -> dict[str, Shown]:
    """Those of the named notebooks that come with tdalib, with the results of a study on its real data."""
    found = {}
    for name in names:
        if (path := paths.NOTEBOOKS / f"{name}.ipynb").is_file():
            shown = Shown(name, notebooks.read(path), f"committed/{name}.html")
            if any(claim["id"] in HEADLINES for claim in shown.claims) and not is_stand_in(shown.claims):
                found[name] = shown
    return found


def write_site(out: Path, executed: Sequence[Path], errors: Mapping[str, str]) -> None:
    """Write a run's book and its claims.csv, with the committed studies beside it. `errors` are by notebook name."""
    run = {
        path.stem: Shown(
            path.stem,
            notebooks.read(path) if path.exists() else {"cells": []},
            f"{path.stem}-notebook.html" if path.stem.lower() in _TAKEN else f"{path.stem}.html",
            errors.get(path.stem, ""),
        )
        for path in executed
    }
    # Warnings are dropped: a run of a few notebooks has links to the others, and a user's Markdown is their own.
    _write(out, _committed_studies(run), run, published=False)


def write_published_site(out: Path) -> list[str]:
    """Write the book of the committed notebooks, with the reference, and return the warnings."""
    chosen = notebooks.select(paths.NOTEBOOKS, [])
    committed = {path.stem: Shown(path.stem, notebooks.read(path), f"{path.stem}.html") for path in chosen}
    return _write(out, committed, {}, published=True)


if __name__ == "__main__":
    command = argparse.ArgumentParser(description="Build the book from the committed notebooks, without running them.")
    command.add_argument("folder", type=Path)
    try:
        sys.exit("\n".join(write_published_site(command.parse_args().folder)) or 0)
    except InputError as error:
        sys.exit(f"Error: {error}")
