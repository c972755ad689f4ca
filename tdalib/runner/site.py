"""The static site of a run: index.html with the verdicts, and a page for each notebook.

`python -m tdalib.runner.site FOLDER` builds it from the committed notebooks, without running them.
"""

import argparse
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tdalib.evaluation.claims import COLUMNS
from tdalib.evaluation.committed import claims_in
from tdalib.files import write_atomically, write_csv
from tdalib.notebook.verdict import verdict_in
from tdalib.paths import NOTEBOOKS
from tdalib.runner import notebooks
from tdalib.runner.console import number
from tdalib.runner.render import CODE_CSS, render

_KEY = """<p><strong>Reproduced</strong>: within a tolerance that the notebook states beforehand.
<strong>Reproduced with a change</strong>: so, but only by a method that differs from the paper's.
<strong>Not reproduced</strong>: outside it. <strong>Not testable</strong>: other data than the paper's, or simulated.
<strong>New</strong>: not in the paper. Accuracies are in percent, and AUCs from 0 to 1.</p>"""


def page(title: str, body: str, links: str = "") -> str:
    style = Path(__file__).with_name("site.css").read_text(encoding="utf-8")
    nav = f"<nav>{links}</nav>" if links else ""
    menu = f'<details class="menu"><summary>Contents</summary>{nav}</details>' if links else ""
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><link rel="icon" href="data:,"><style>{CODE_CSS}\n{style}</style></head>
<body>{nav}<main>{menu}{body}<footer>tdalib is research software, not a medical device.</footer></main></body></html>
"""


def _links(names: Sequence[str], here: str, sections: Mapping[str, str]) -> str:
    parts = []
    for name in ["index", *names]:
        label = "tdalib: the verdicts" if name == "index" else name.replace("_", " ")
        current = ' aria-current="page"' * (name == here)
        parts.append(f'<a href="{quote(name)}.html"{current}>{escape(label)}</a>')
        if name == here:
            parts += [
                f'<a class="section" href="#{escape(key)}">{escape(title)}</a>' for key, title in sections.items()
            ]
    return "".join(parts)


def _claims_table(claims: Sequence[Mapping[str, Any]]) -> str:
    rows = "".join(
        f"<tr><td>{escape(claim['id'])}</td><td>{number(claim['published'])}</td><td>{number(claim['reproduced'])}</td>"
        f'<td><span class="verdict {escape(claim["verdict"].replace(" ", "-"))}">{escape(claim["verdict"])}</span></td>'
        f'<td class="note">{escape("; ".join(filter(None, [claim["source"], claim["note"]])))}</td></tr>'
        for claim in claims
    )
    head = "<tr><th>Claim</th><th>Published</th><th>Ours</th><th>Verdict</th><th>Source and note</th></tr>"
    data = "; ".join(dict.fromkeys(claim["data"] for claim in claims))
    return f"<p>Data: {escape(data)}.</p><table>{head}{rows}</table>" if claims else ""


def write_site(out: Path, executed: Sequence[Path], errors: Mapping[str, str]) -> None:
    """Write claims.csv, index.html and a page for each executed notebook. `errors` are by notebook name."""
    names, summary, rows = [path.stem for path in executed], [], []
    for path in executed:
        notebook = notebooks.read(path) if path.exists() else {"cells": []}
        body, sections = render(notebook)
        title = re.search(r"^# (.+)", "\n".join(cell["source"] for cell in notebook["cells"][:3]), re.MULTILINE)
        heading = title[1] if title else path.stem
        failed = f'<p class="failed">Failed: {escape(errors[path.stem])}</p>' if errors.get(path.stem) else ""
        verdict = None if failed else verdict_in(notebook)
        if verdict:  # under the title, since it is what the reader came for
            end = body.find("</h1>") + len("</h1>") if "</h1>" in body else 0
            body = f"{body[:end]}{verdict.as_html()}<hr>{body[end:]}"
        switch = '<label class="switch"><input type="checkbox" id="fold"> Hide the code</label>'
        write_atomically(
            out / f"{path.stem}.html", page(heading, switch + failed + body, _links(names, path.stem, sections))
        )

        claims = claims_in(notebook)
        for claim in claims if failed else []:
            claim["note"] = "; ".join(filter(None, ["the notebook failed afterwards", claim["note"]]))
        rows += [[claim[column] for column in COLUMNS] for claim in claims]
        answer = replace(verdict, methods="").as_html() if verdict else ""
        link = f'<a href="{quote(path.stem)}.html">{escape(heading)}</a>'
        summary.append(f"<h2>{link}</h2>{failed}{answer}{_claims_table(claims)}")
    write_csv(out / "claims.csv", COLUMNS, rows)
    intro = '<h1>tdalib: the verdicts</h1><p>This table is also in <a href="claims.csv">claims.csv</a>.</p>'
    write_atomically(out / "index.html", page("tdalib", intro + _KEY + "".join(summary), _links(names, "index", {})))


if __name__ == "__main__":
    command = argparse.ArgumentParser(description="Build the site from the committed notebooks, without running them.")
    command.add_argument("folder", type=Path)
    write_site(command.parse_args().folder, notebooks.select(NOTEBOOKS, []), {})
