"""Each study in one row of plain words, for the README and the site's front page. The numbers come from its claims."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from tdalib.evaluation.committed import committed_claims

# [id] is our result and [published id] the paper's, as a whole percentage. "share" makes a share of 1 a percentage,
# and "auc" keeps it as it is.
_STUDIES = {
    "01": (
        "Simulated hearts: 70 or 75 beats a minute?",
        'Told apart "nearly perfectly"',
        "[synthetic.heart_rate] right, but [synthetic.heart_rate.people_differ] when resting rates differ",
    ),
    "02": (
        "Obesity, from a week of movement",
        "The groups differ, by a test meant to raise 5% false alarms",
        "That test raises [obesity.pair_test_false_positives share] false alarms",
    ),
    "03": (
        "Wheeze, from lung sounds",
        "Every wheeze shows a loop, in nine clips",
        "AUC [wheeze.auc.as_written auc] as written, and [wheeze.auc auc] with our changes; "
        "wavelets get [wheeze.auc.wavelet auc]",
    ),
    "04": (
        "Huntington's disease, from strides",
        "AUC [published gait.hd.mean_auc auc]",
        "AUC [gait.hd.mean_auc.as_written auc] as written, and [gait.hd.mean_auc auc] with one step left out; "
        "plain statistics get [gait.hd.plain auc]",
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
        "The wristband's model, in a second study",
        "Proposed, but not tried",
        "AUC [beyond.external.auc auc] for an interview; skin conductance alone gets [beyond.external.eda_alone auc]",
    ),
}
# These two papers' recordings were not at hand, so only a part of each can be tested.
_TESTED = {"02": " (its arithmetic only)", "03": " (its theorems only)"}
_FIELD = re.compile(r"\[(published )?([\w.]+)(?: (share|auc))?\]")
_FORMS = {None: "{:.0f}%", "share": "{:.0%}", "auc": "{:.2f}"}


def _fill(template: str, claims: Mapping[str, Mapping[str, Any]]) -> str:
    def value(field: re.Match[str]) -> str:
        found = claims.get(field[2], {}).get("published" if field[1] else "reproduced")
        return "(not in this run)" if found is None else _FORMS[field[3]].format(found)

    return _FIELD.sub(value, template)


def overview_row(claims: Sequence[Mapping[str, Any]]) -> dict[str, str] | None:
    """Return the row of the study whose claims these are, or None if they are no study's."""
    by_id = {claim["id"]: claim for claim in claims}
    for number, (study, published, ours) in _STUDIES.items():
        if any(field[2] in by_id for field in _FIELD.finditer(ours)):
            verdicts = [claim["verdict"] for claim in claims]
            tested = sum("reproduced" in verdict for verdict in verdicts)
            changed = verdicts.count("reproduced with a change")
            held = f"{verdicts.count('reproduced')} of {tested}" + f", and {changed} with a change" * bool(changed)
            return {
                "Notebook": claims[0]["notebook"],
                "Study": study,
                "Published": _fill(published, by_id),
                "Ours": _fill(ours, by_id),
                "Claims reproduced": held + _TESTED.get(number, "") if tested else "All are new",
            }
    return None


def overview() -> list[dict[str, str]]:
    """Return a row for each study of the committed full run."""
    claims = committed_claims()
    rows = (overview_row([claim for claim in claims if claim["notebook"][:2] == number]) for number in _STUDIES)
    return [row for row in rows if row]
