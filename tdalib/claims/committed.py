"""The claims that executed notebooks carry, and the headline ones of the committed full run."""

import json
from collections.abc import Mapping
from typing import Any

from tdalib.claims.verdicts import MEDIA_TYPE
from tdalib.errors import _explained
from tdalib.paths import NOTEBOOKS

HEADLINES = {
    "synthetic.heart_rate": "Simulated ECG, 70 against 75 beats a minute (%)",
    "obesity.pair_test_false_positives": "Obesity: false alarms of the paper's test, meant to be 0.05",
    "obesity.auc": "Obesity: placing one person (AUC)",
    "wheeze.auc.as_written": "Wheeze, the paper's method (AUC)",
    "wheeze.auc": "Wheeze, our loops (AUC)",
    "wheeze.events.f1": "Wheezes found in whole recordings, learned detector (F1)",
    "gait.hd.mean_auc.as_written": "Gait, Huntington's, as written (AUC)",
    "gait.hd.mean_auc": "Gait, Huntington's, without the z-score (AUC)",
    "wesad.wrist.ternary": "Stress from a wristband, three classes (%)",
    "wesad.wrist.binary": "Stress from a wristband, two classes (%)",
    "drivedb.resp.ternary": "Driving from breathing, three classes (%)",
    "drivedb.resp.binary": "Driving from breathing, two classes (%)",
    "beyond.wesad.ternary": "Wristband, three classes, with more features and calibrated (%)",
    "beyond.external.auc": "Wristband, an interview in a second study (AUC)",
    "controls.wesad.gain": "Wristband, what topology adds to ordinary numbers (AUC)",
}


@_explained
def claims_in(notebook: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the claims that an executed notebook shows."""
    shown = [output.get("data", {}) for cell in notebook["cells"] for output in cell.get("outputs", [])]
    return list({row["id"]: row for data in shown for row in data.get(MEDIA_TYPE, {}).get("claims", [])}.values())


def committed_claims() -> list[dict[str, Any]]:
    """Return the claims saved in the notebooks that come with tdalib."""
    return [row for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb")) for row in claims_in(json.loads(path.read_bytes()))]


def headlines() -> list[dict[str, str]]:
    """Return the committed run's headline claims, as text. A notebook saved without its outputs contributes none."""
    claims = {row["id"]: row for row in committed_claims()}

    def text(value: float | None) -> str:
        return "" if value is None else f"{value:.3f}" if abs(value) <= 1 else f"{value:.2f}"

    return [
        {
            "Notebook": claims[id]["notebook"],
            "Result": result,
            "Published": text(claims[id]["published"]),
            "Ours": text(claims[id]["reproduced"]),
            "Verdict": claims[id]["verdict"],
        }
        for id, result in HEADLINES.items()
        if id in claims
    ]
