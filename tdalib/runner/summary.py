"""The last lines of a run: each study's headline beside the committed result, and what was simulated."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from tdalib import paths
from tdalib.claims.committed import HEADLINES
from tdalib.claims.verdicts import VERDICTS
from tdalib.runner.console import number, verdict_table
from tdalib.runner.execution import Outcome

_FEW = 15  # claims that fit on a screen


def is_stand_in(claims: Sequence[Mapping[str, Any]]) -> bool:
    return any("stand-in" in claim["data"] for claim in claims)


def _headlines(claims: Mapping[str, Mapping[str, Any]], committed: Mapping[str, Mapping[str, Any]]) -> list[str]:
    rows = [("", "published", "committed", "this run")]
    for id, result in HEADLINES.items():
        if claim := claims.get(id):
            ours = number(claim["reproduced"]) + (" *" if is_stand_in([claim]) else "")
            then = number(committed.get(id, {}).get("reproduced"))
            rows.append((f"{claim['notebook'][:2]} {result}", number(claim["published"]), then, ours))
    width = max(len(row[0]) for row in rows)
    return [f"{result:<{width}}  {published:>9}  {then:>9}  {ours}" for result, published, then, ours in rows]


def summary(outcomes: Sequence[Outcome], committed: Sequence[Mapping[str, Any]]) -> str:
    """Return what a run found, in about 20 lines at most. A run with only a few claims, and no headline, lists them."""
    claims = {claim["id"]: claim for outcome in outcomes for claim in outcome.claims}
    has_headline = bool(claims.keys() & HEADLINES.keys())
    if not has_headline and len(claims) <= _FEW:
        return verdict_table(outcomes)
    lines = _headlines(claims, {claim["id"]: claim for claim in committed}) if has_headline else []
    if has_headline:
        lines += ["", '"Committed" is the full run that comes with tdalib, on real recordings in every study but 01.']
    studies = [outcome for outcome in outcomes if any(claim["id"] in HEADLINES for claim in outcome.claims)]
    if simulated := [outcome.job.name[:2] for outcome in studies if is_stand_in(outcome.claims)]:
        lines.append(
            f"* SIMULATED stand-ins, for want of data ({', '.join(simulated)}). These say nothing about people."
        )
    counts = Counter(claim["verdict"] for claim in claims.values())
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    lines.append(f"This run's claims: {tally}. --all-claims prints them.")
    if simulated or any(not outcome.job.values.get("full") for outcome in studies):
        command = "python run_all.py" if paths.CHECKOUT else "tdalib"
        lines.append(f"To fetch the real recordings and repeat the committed run: {command} --reproduce")
    return "\n".join(lines)
