"""The book's front page, a gallery of the notebooks, and its ledger of every claim."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import Any
from urllib.parse import quote

from tdalib.claims.committed import claims_in
from tdalib.claims.overview import overview_row
from tdalib.claims.verdicts import MEDIA_TYPE, VERDICTS
from tdalib.notebook.verdict import verdict_in
from tdalib.runner.console import number
from tdalib.runner.cover import answer, cover
from tdalib.runner.notebooks import Notebook
from tdalib.runner.summary import is_stand_in

_INTRO = """<h1>Does the shape of a body signal tell you anything?</h1>
<p>Four studies use persistent homology, which measures loops and troughs, to study weight regain, wheeze, diseases of
gait and stress. tdalib repeats them on real recordings, and asks each time whether something simpler would have done.
Every number is in <a href="claims.html">the ledger</a>.</p>"""
_KEY = """<p><strong>Reproduced</strong>: within a tolerance that the notebook states beforehand.
<strong>Reproduced with a change</strong>: within it, but only by a method that differs from the paper's.
<strong>Not reproduced</strong>: outside it. <strong>Not testable</strong>: other data than the paper's, or simulated.
<strong>New</strong>: not in the paper. Accuracies are in percent. An AUC is the chance that a case scores above a
control, so 0.5 is guessing and 1 is perfect. A claim without a tolerance is judged by a rule that its notebook
states. Each result links to its table or figure.</p>"""
_FILTER = f"""<p id="filter"><input type="search" aria-label="Words in a claim" placeholder="Filter by words">
<select aria-label="Verdict"><option value="">Any verdict{"".join(f"<option>{one}" for one in VERDICTS)}</select>
<output></output></p>"""


@dataclass(frozen=True)
class Shown:
    """An executed notebook, and its page's path in the book."""

    name: str
    notebook: Notebook
    path: str
    error: str = ""

    @property
    def title(self) -> str:
        prose = "\n".join(cell["source"] for cell in self.notebook["cells"][:3] if cell["cell_type"] == "markdown")
        found = re.search(r"^# (.+)", prose, re.MULTILINE)
        return found[1] if found else self.name

    @cached_property
    def claims(self) -> list[dict[str, Any]]:
        warning = "the notebook failed afterwards" if self.error else ""
        return [one | {"note": "; ".join(filter(None, [warning, one["note"]]))} for one in claims_in(self.notebook)]

    @property
    def data(self) -> str:
        return "; ".join(dict.fromkeys(part for claim in self.claims for part in claim["data"].split("; ")))

    @cached_property
    def _outputs(self) -> dict[str, dict[str, Any]]:
        """What each output shows, by its anchor in the book."""
        return {
            f"output-{number}-{index}": output.get("data", {})
            for number, cell in enumerate(self.notebook["cells"])
            for index, output in enumerate(cell.get("outputs", []))
        }

    @cached_property
    def _banner(self) -> str:
        texts = ("".join(data.get("text/plain", "")) for data in self._outputs.values())
        return next((text for text in texts if re.match(r"(SIMULATED DATA\. )?\w+ size\. Data: ", text)), "")

    @property
    def simulation(self) -> str:
        """How much of the result is simulated. A made-up example in a study of real recordings does not count."""
        real = any(part.startswith("real") for part in self.data.split("; "))
        if is_stand_in(self.claims) or self._banner.startswith("SIMULATED"):
            return "Partly simulated" if real else "Simulated"
        return "Simulated" if self.data.startswith("simulated") and not real else ""

    @property
    def banner(self) -> str:
        """The notebook's size, data and changed parameters, for the top of its page."""
        text = escape(self._banner or (self.data and f"Data: {self.data}."))
        if self.simulation:
            return f'<p class="banner simulated">{text}</p><p class="tag simulated pinned">{self.simulation} data</p>'
        return f'<p class="banner">{text}</p>' if text else ""

    @property
    def failure(self) -> str:
        return f'<p class="failed">Failed: {escape(self.error)}</p>' if self.error else ""

    def link(self, content: str) -> str:
        return f'<a href="{quote(self.path)}">{content}</a>'


def _tag(shown: Shown) -> str:
    return f'<span class="tag simulated">{shown.simulation}</span> ' if shown.simulation else ""


def _label(kind: str, shown: Shown) -> str:
    words = "This run" if kind == "run" else "Committed full run"
    data = f"Data: {escape(shown.data)}." if shown.data else ""
    return f'<p class="label"><span class="tag {kind}">{words}</span> {_tag(shown)}{data}</p>'


def _beside(run: Shown) -> str:
    """This run, in small print under the committed one."""
    row = None if run.error else overview_row(run.claims)
    result = f"{escape(row['Ours'])}. " if row and row["Ours"] else ""
    link = run.link("This run's page")
    return f'<div class="own-run">{_label("run", run)}{run.failure}<p>{result}{link}</p></div>'


def _finding(shown: Shown) -> str:
    """One account of the result, so that a card never has two sets of numbers."""
    if verdict := verdict_in(shown.notebook):
        return replace(verdict, methods="").as_html()
    if row := overview_row(shown.claims):
        pairs = [f"<dt>{key}</dt><dd>{escape(text)}</dd>" for key, text in row.items() if text and key != "Notebook"]
        return f"<dl>{''.join(pairs)}</dl>"
    return f"<p>{escape(answer(shown.notebook))}</p>"


def _card(lead: Shown, run: Shown | None) -> str:
    picture, alt = cover(lead.notebook)
    image = lead.link(f'<img src="data:image/png;base64,{escape(picture)}" alt="{escape(alt)}">') if picture else ""
    head = f"<h2>{lead.link(escape(lead.title))}</h2>{_label('run' if lead is run else 'committed', lead)}"
    beside = _beside(run) if run and run is not lead else ""
    return f'<article class="study">{head}{image}{lead.failure or _finding(lead)}{beside}</article>'


def gallery(committed: Mapping[str, Shown], run: Mapping[str, Shown]) -> str:
    """Return a card for each notebook. The committed run leads where there is one, with this run beside it."""
    cards = [_card(committed.get(name) or run[name], run.get(name)) for name in run or committed]
    if run and not committed:
        return '<h1>This run</h1><p>Every number is in <a href="claims.html">the ledger</a>.</p>' + "".join(cards)
    both = "<p>Each card shows the full run that comes with tdalib, and below it your own run.</p>" if run else ""
    return _INTRO + both + "".join(cards)


def _shows(text: str, value: float | None) -> bool:
    """Whether a text has this value, rounded to enough digits that it is unlikely to be another."""
    return value is not None and any(
        len(written.lstrip("-0.")) >= 2 and written == f"{value:.{len(written.partition('.')[2])}f}"
        for written in re.findall(r"-?\d+\.\d+", text)
    )


def _places(shown: Shown) -> dict[str, str]:
    """Each claim's anchor: the last output before its record that shows its value, or else the last table or figure."""
    places: dict[str, str] = {}
    texts: dict[str, str] = {}
    latest = ""
    for anchor, data in shown._outputs.items():
        if MEDIA_TYPE not in data:
            texts[anchor] = "".join(data.get("text/plain", ""))
            latest = anchor if "image/png" in data or "<table" in "".join(data.get("text/html", "")) else latest
        elif new := [claim for claim in data[MEDIA_TYPE]["claims"] if claim["id"] not in places]:
            for claim in new:
                showing = (one for one in reversed(texts) if _shows(texts[one], claim["reproduced"]))
                places[claim["id"]] = next(showing, latest if latest and claim["reproduced"] is not None else anchor)
            texts = {}
    return places


def _result(claim: Mapping[str, Any] | None, shown: Shown, places: Mapping[str, str]) -> str:
    if not claim:
        return ""
    kind, verdict = escape(claim["verdict"].replace(" ", "-")), escape(claim["verdict"])
    link = f'<a href="{quote(shown.path)}#{places[claim["id"]]}">{number(claim["reproduced"]) or "where"}</a>'
    simulated = (
        ' <span class="tag simulated">simulated</span>' if re.search("^simulated|stand-in", claim["data"]) else ""
    )
    return f'{link} <span class="verdict {kind}">{verdict}</span>{simulated}'


def _tolerance(claim: Mapping[str, Any]) -> str:
    if (tolerance := claim.get("tolerance")) is None:
        return ""
    return f"−{tolerance:g}, or any higher" if claim.get("or_above") else f"±{tolerance:g}"


def _table(runs: Mapping[str, Shown]) -> str:
    claims = {label: {claim["id"]: claim for claim in shown.claims} for label, shown in runs.items()}
    places = {label: _places(shown) for label, shown in runs.items()}
    rows = []
    for id in dict.fromkeys(id for found in claims.values() for id in found):
        present = {label: found[id] for label, found in claims.items() if id in found}
        first, *others = present.values()
        notes = [f"{label}: {one['note']}" if others else one["note"] for label, one in present.items() if one["note"]]
        tolerances = dict.fromkeys(filter(None, map(_tolerance, present.values())))
        cells = {"Published": number(first["published"]), "Tolerance": "; this run: ".join(tolerances)}
        cells |= {label: _result(present.get(label), shown, places[label]) for label, shown in runs.items()}
        results = "".join(f'<td data-label="{label}">{cell}</td>' for label, cell in cells.items())
        small = "<br>".join(map(escape, [*notes, id]))
        rows.append(f"<tr><td>{escape(first['source'])}<br><small>{small}</small></td>{results}</tr>")
    head = "".join(f"<th>{label}</th>" for label in ("Claim", "Published", "Tolerance", *runs))
    data = "".join(
        f"<p>{one.link(label)}. {_tag(one)}Data: {escape(one.data)}.</p>" for label, one in runs.items() if one.data
    )
    return f"{data}<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def ledger(committed: Mapping[str, Shown], run: Mapping[str, Shown]) -> str:
    """Return every claim in words, with the published number, the committed result and this run's."""
    whose = "This run's" if run else "The"
    parts = [
        f'<h1>The ledger</h1><p>{whose} claims are also in <a href="claims.csv">claims.csv</a>.</p>{_KEY}',
        _FILTER,
    ]
    for name in run or committed:
        runs = {
            label: found[name] for label, found in (("Committed run", committed), ("This run", run)) if name in found
        }
        shown: Sequence[Shown] = list(runs.values())
        if any(one.claims for one in shown):
            head = f'<h2 id="{escape(name)}">{escape(shown[0].title)}</h2>{shown[-1].failure}'
            parts.append(f'<div class="ledger">{head}{_table(runs)}</div>')
    return "".join(parts)
