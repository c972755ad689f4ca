"""Each study in one row of plain words, for the README and the site's front page. The numbers come from its claims."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from tdalib.claims.committed import committed_claims
from tdalib.claims.verdicts import VERDICTS

# [id] is our result and [published id] the paper's, as a whole percentage. "share" makes a share of 1 a percentage,
# and "auc" keeps it as it is.
_STUDIES = {
    "01": (
        "Simulated hearts: 70 or 75 beats a minute?",
        'Told apart "nearly perfectly"',
        "[synthetic.heart_rate] right, and [synthetic.heart_rate.people_differ] when resting rates differ",
    ),
    "02": (
        "Who keeps weight off, from a week of movement",
        "Those who do are more alike, by a test on pairs",
        "Not testable without its people. That test tells apart [obesity.pair_test_false_positives share] of random "
        "groups from NHANES",
    ),
    "03": (
        "Wheeze, from lung sounds",
        "Every wheeze shows a loop, in nine clips",
        "On other lungs, AUC [wheeze.auc auc] with our changes, and [wheeze.auc.as_written auc] without; "
        "wavelets get [wheeze.auc.wavelet auc]",
    ),
    "04": (
        "Huntington's disease, from strides",
        "Mean AUC [published gait.hd.mean_auc auc]",
        "AUC [gait.hd.mean_auc auc] without its z-score, and [gait.hd.mean_auc.as_written auc] with it; "
        "plain statistics of the same series get [gait.hd.plain_one_series auc]",
    ),
    "05": (
        "Stress or not, from a wristband",
        "[published wesad.wrist.binary] right",
        "[wesad.wrist.binary] right; the same recipe without topology gets [wesad.wrist.binary.matched]",
    ),
    "06": (
        "Driving or resting, from breathing",
        "[published drivedb.resp.binary] right",
        "[drivedb.resp.binary] right; the same recipe without topology gets [drivedb.resp.binary.matched]",
    ),
    "07": (
        "Stress from a wristband, in a second study",
        "Proposed, but not tried",
        "With all features, AUC [beyond.external.auc auc] for an interview; "
        "skin conductance alone gets [beyond.external.eda_alone auc]",
    ),
}
# These two papers' recordings were not at hand, so only a part of each can be tested.
_TESTED = {"02": " (its arithmetic only)", "03": " (its theorems only)"}
_FIELD = re.compile(r"\[(published )?([\w.]+)(?: (share|auc))?\]")
_FORMS = {None: "{:.0f}%", "share": "{:.0%}", "auc": "{:.2f}"}


def _fill(template: str, claims: Mapping[str, Mapping[str, Any]]) -> str:
    """Put the numbers in. A clause is left out if the run lacks one of its numbers."""

    def value(field: re.Match[str]) -> float | None:
        return claims.get(field[2], {}).get("published" if field[1] else "reproduced")

    clauses = [one for one in re.split("(?=; |, and )", template) if None not in map(value, _FIELD.finditer(one))]
    text = "".join(clauses).removeprefix("; ").removeprefix(", and ")
    return _FIELD.sub(lambda field: _FORMS[field[3]].format(value(field)), text)


def _held(claims: Sequence[Mapping[str, Any]]) -> str:
    """Count the claims that could be tested. Those of a method as written are counted apart from a changed one's."""
    tested = [claim for claim in claims if "reproduced" in claim["verdict"]]
    plain, changed = (sum(claim["verdict"] == verdict for claim in tested) for verdict in VERDICTS[:2])
    if not tested:
        return "All are new"
    if written := sum(claim["id"].endswith(".as_written") for claim in tested):
        return f"{changed} of {len(tested) - written} with that change; {plain} of {written} as written"
    return f"{plain} of {len(tested)}" + (f", and {changed} with a change" if changed else "")


def overview_row(claims: Sequence[Mapping[str, Any]]) -> dict[str, str] | None:
    """Return the row of the study whose claims these are, or None if they are no study's."""
    by_id = {claim["id"]: claim for claim in claims}
    for number, (study, published, ours) in _STUDIES.items():
        if any(field[2] in by_id for field in _FIELD.finditer(ours)):
            return {
                "Notebook": claims[0]["notebook"],
                "Study": study,
                "Published": _fill(published, by_id),
                "Ours": _fill(ours, by_id),
                "Claims reproduced": _held(claims) + _TESTED.get(number, ""),
            }
    return None


def overview() -> list[dict[str, str]]:
    """Return a row for each study of the committed full run."""
    claims = committed_claims()
    rows = (overview_row([claim for claim in claims if claim["notebook"][:2] == number]) for number in _STUDIES)
    return [row for row in rows if row]
