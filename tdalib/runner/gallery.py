"""The site's front page, a gallery of the notebooks, and its ledger of every claim."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any
from urllib.parse import quote

from tdalib.claims.committed import claims_in
from tdalib.claims.overview import overview_row
from tdalib.notebook.verdict import verdict_in
from tdalib.runner.console import number
from tdalib.runner.cover import answer, cover
from tdalib.runner.notebooks import Notebook
from tdalib.runner.summary import is_stand_in

_INTRO = """<h1>Does the shape of a body signal tell you anything?</h1>
<p>Four studies say that persistent homology, which measures loops and troughs, can detect obesity, wheeze, diseases of
gait and stress. tdalib repeats them on real recordings, and asks each time whether something simpler would have done.
Every number is in <a href="claims.html">the ledger</a>.</p>"""
_KEY = """<p><strong>Reproduced</strong>: within a tolerance that the notebook states beforehand.
<strong>Reproduced with a change</strong>: within it, but only by a method that differs from the paper's.
<strong>Not reproduced</strong>: outside it. <strong>Not testable</strong>: other data than the paper's, or simulated.
<strong>New</strong>: not in the paper. Accuracies are in percent. An AUC is the chance that a case scores above a
control, so 0.5 is guessing and 1 is perfect.</p>"""


@dataclass(frozen=True)
class Shown:
    """An executed notebook, and its page's path on the site."""

    name: str
    notebook: Notebook
    path: str
    error: str = ""

    @property
    def title(self) -> str:
        prose = "\n".join(cell["source"] for cell in self.notebook["cells"][:3] if cell["cell_type"] == "markdown")
        found = re.search(r"^# (.+)", prose, re.MULTILINE)
        return found[1] if found else self.name

    @property
    def claims(self) -> list[dict[str, Any]]:
        warning = "the notebook failed afterwards" * bool(self.error)
        return [one | {"note": "; ".join(filter(None, [warning, one["note"]]))} for one in claims_in(self.notebook)]

    @property
    def data(self) -> str:
        return "; ".join(dict.fromkeys(claim["data"] for claim in self.claims))

    @property
    def failure(self) -> str:
        return f'<p class="failed">Failed: {escape(self.error)}</p>' if self.error else ""

    def link(self, content: str) -> str:
        return f'<a href="{quote(self.path)}">{content}</a>'


def _label(kind: str, words: str, shown: Shown) -> str:
    simulated = '<span class="tag simulated">Simulated</span> ' * (
        is_stand_in(shown.claims) or shown.data.startswith("simulated")
    )
    data = f"Data: {escape(shown.data)}." if shown.data else ""
    return f'<p class="label"><span class="tag {kind}">{words}</span> {simulated}{data}</p>'


def _beside(lead: Shown, run: Shown) -> str:
    """This run, in small print under the committed one."""
    row = None if run.error else overview_row(run.claims)
    result = f"{escape(row['Ours'])}. " if row else ""
    link = run.link("This run's page")
    return f"<aside>{_label('run', 'This run', run)}{run.failure}<p>{result}{link}</p></aside>" if run != lead else ""


def _card(lead: Shown, run: Shown | None) -> str:
    picture, alt = cover(lead.notebook)
    image = lead.link(f'<img src="data:image/png;base64,{escape(picture)}" alt="{escape(alt)}">') if picture else ""
    parts = [f"<h2>{lead.link(escape(lead.title))}</h2>", lead.failure]
    if not lead.error:
        if verdict := verdict_in(lead.notebook):
            parts.append(replace(verdict, methods="").as_html())
        elif sentence := answer(lead.notebook):
            parts.append(f'<p class="answer">{escape(sentence)}</p>')
        if row := overview_row(lead.claims):
            pairs = "".join(f"<dt>{key}</dt><dd>{escape(row[key])}</dd>" for key in ("Published", "Ours"))
            parts.append(f"<dl>{pairs}</dl>")
    parts.append(_label("run", "This run", lead) if lead == run else _label("committed", "Committed full run", lead))
    return (
        f'<article class="card">{"".join(parts[:2])}{image}{"".join(parts[2:])}{_beside(lead, run or lead)}</article>'
    )


def gallery(committed: Mapping[str, Shown], run: Mapping[str, Shown]) -> str:
    """Return a card for each notebook. The committed run leads where there is one, with this run beside it."""
    cards = [_card(committed.get(name) or run[name], run.get(name)) for name in run or committed]
    if run and not committed:
        return '<h1>This run</h1><p>Every number is in <a href="claims.html">the ledger</a>.</p>' + "".join(cards)
    both = "<p>Each card shows the full run that comes with tdalib, and below it your own run.</p>" * bool(run)
    return _INTRO + both + "".join(cards)


def _result(claim: Mapping[str, Any] | None) -> str:
    if not claim:
        return "<td></td>"
    kind, verdict = escape(claim["verdict"].replace(" ", "-")), escape(claim["verdict"])
    return f'<td>{number(claim["reproduced"])} <span class="verdict {kind}">{verdict}</span></td>'


def _table(runs: Mapping[str, Shown]) -> str:
    claims = {label: {claim["id"]: claim for claim in shown.claims} for label, shown in runs.items()}
    rows = []
    for id in dict.fromkeys(id for found in claims.values() for id in found):
        present = {label: found[id] for label, found in claims.items() if id in found}
        first = next(iter(present.values()))
        notes = [f"{label}: " * (len(runs) > 1) + claim["note"] for label, claim in present.items() if claim["note"]]
        small = "<br>".join(map(escape, [*notes, id]))
        results = "".join(_result(present.get(label)) for label in runs)
        words = f'<td class="words">{escape(first["source"])}<br><small>{small}</small></td>'
        rows.append(f"<tr>{words}<td>{number(first['published'])}</td>{results}</tr>")
    head = "".join(f"<th>{label}</th>" for label in ("Claim", "Published", *runs))
    data = "".join(
        f"<p>{shown.link(label)}. Data: {escape(shown.data)}.</p>" for label, shown in runs.items() if shown.data
    )
    return f"{data}<table><tr>{head}</tr>{''.join(rows)}</table>"


def ledger(committed: Mapping[str, Shown], run: Mapping[str, Shown]) -> str:
    """Return every claim in words, with the published number, the committed result and this run's."""
    whose = "This run's" if run else "The"
    parts = [f'<h1>The ledger</h1><p>{whose} claims are also in <a href="claims.csv">claims.csv</a>.</p>{_KEY}']
    for name in run or committed:
        runs = {
            label: found[name] for label, found in (("Committed run", committed), ("This run", run)) if name in found
        }
        shown: Sequence[Shown] = list(runs.values())
        if any(one.claims for one in shown):
            parts.append(f'<h2 id="{escape(name)}">{escape(shown[0].title)}</h2>{shown[-1].failure}{_table(runs)}')
    return "".join(parts)
