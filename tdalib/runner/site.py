"""The static site: a gallery, a ledger of the claims, and a page for each notebook.

`python -m tdalib.runner.site FOLDER` builds the published site from the committed notebooks, without running them. In
a checkout, that site also has the manual.
"""

import argparse
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from tdalib import paths
from tdalib.claims.committed import HEADLINES
from tdalib.claims.verdicts import COLUMNS
from tdalib.errors import InputError
from tdalib.notebook.verdict import verdict_in
from tdalib.runner import manual, notebooks
from tdalib.runner._tables import write_table
from tdalib.runner.frame import Site
from tdalib.runner.frame import page as page
from tdalib.runner.gallery import Shown, gallery, ledger
from tdalib.runner.render import Relink, render, sections
from tdalib.runner.summary import is_stand_in

_SWITCH = '<label class="switch"><input type="checkbox" id="fold"> Hide the code</label>'
_FRONT = {"index.html": "tdalib: the studies", "claims.html": "The ledger"}


def _menu(shown: Iterable[Shown]) -> dict[str, str]:
    return {one.path: one.name.replace("_", " ") for one in shown}


def _among(names: Iterable[str], others: Mapping[str, str] | None = None) -> Relink:
    """Links between notebooks lead to a page beside this one, or else to one of `others`, or are dropped."""
    pages = {**(others or {}), **{name: f"{name}.html" for name in names}}

    def relink(url: str) -> str | None:
        name, is_notebook, anchor = url.partition(".ipynb")
        if is_notebook and "/" not in name:
            return pages[name] + anchor if name in pages else None
        return None if url.startswith("../") else url

    return relink


def _write_notebook(site: Site, shown: Shown, relink: Relink, notice: str = "") -> None:
    body, titles = render(shown.notebook, relink)
    if not shown.error and (verdict := verdict_in(shown.notebook)):  # under the title: the reader came for it
        end = body.find("</h1>") + len("</h1>") if "</h1>" in body else 0
        body = f"{body[:end]}{verdict.as_html()}<hr>{body[end:]}"
    site.write(shown.path, shown.title, notice + _SWITCH + shown.failure + body, titles)


def _write_front(site: Site, committed: Mapping[str, Shown], run: Mapping[str, Shown]) -> None:
    claims = [claim for shown in (run or committed).values() for claim in shown.claims]
    write_table(site.folder / "claims.csv", COLUMNS, [[claim.get(column) for column in COLUMNS] for claim in claims])
    site.write("claims.html", "tdalib: the ledger", body := ledger(committed, run), sections(body))
    site.write("index.html", "tdalib", gallery(committed, run))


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
    """Write a run's site and its claims.csv, with the committed studies beside it. `errors` are by notebook name."""
    run = {
        path.stem: Shown(
            path.stem,
            notebooks.read(path) if path.exists() else {"cells": []},
            f"{path.stem}.html",
            errors.get(path.stem, ""),
        )
        for path in executed
    }
    committed = _committed_studies(run)
    site = Site(out, {"": _FRONT, "Committed full run": _menu(committed.values()), "This run": _menu(run.values())})
    for shown in run.values():
        _write_notebook(site, shown, _among(run))
    for name, shown in committed.items():
        label = '<span class="tag committed">Committed full run</span>'
        notice = f'<p class="label">{label} It came with tdalib. <a href="../{name}.html">This run\'s page</a></p>'
        _write_notebook(site, shown, _among(committed, {other: f"../{other}.html" for other in run}), notice)
    _write_front(site, committed, run)


def write_published_site(out: Path) -> None:
    """Write the site of the committed notebooks. In a checkout it also gets the manual and the reference."""
    chosen, checkout = notebooks.select(paths.NOTEBOOKS, []), paths.CHECKOUT
    committed = {path.stem: Shown(path.stem, notebooks.read(path), f"{path.stem}.html") for path in chosen}
    site = Site(out, {"": _FRONT, "Notebooks": _menu(committed.values())})
    if checkout:
        site.menu["Manual"] = manual.manual_menu(checkout)
    for name, shown in committed.items():
        _write_notebook(site, shown, manual.relinker(f"notebooks/{name}.ipynb") if checkout else _among(committed))
    _write_front(site, committed, {})
    if checkout:
        manual.write_manual(site, checkout)
        manual.write_reference(out)


if __name__ == "__main__":
    command = argparse.ArgumentParser(description="Build the site from the committed notebooks, without running them.")
    command.add_argument("folder", type=Path)
    try:
        write_published_site(command.parse_args().folder)
    except InputError as error:
        sys.exit(f"Error: {error}")
