"""Whether the claims of two runs agree.

With the pinned versions, two runs give the same digits. The tolerance leaves room for another processor's rounding,
which can tip a few windows into the other class, and is far narrower than the claims' intervals.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

TOLERANCE = 0.005  # of the committed number, or of 1 if the number is smaller


def _text(value: float | None) -> str:
    return "no number" if value is None else f"{value:.6g}"


@dataclass(frozen=True)
class Comparison:
    """One claim, in the committed run and in this one. A verdict is "" where that run lacks the claim."""

    id: str
    values: tuple[float | None, float | None]
    verdicts: tuple[str, str]

    @property
    def is_equal(self) -> bool:
        return self.values[0] == self.values[1] and self.verdicts[0] == self.verdicts[1]

    @property
    def agrees(self) -> bool:
        then, now = self.values
        if then is None or now is None:
            return self.is_equal
        return self.verdicts[0] == self.verdicts[1] and abs(now - then) <= (TOLERANCE + 1e-12) * max(1, abs(then))

    @property
    def difference(self) -> str:
        """Both runs' results, in words."""
        then, now = (
            f"{_text(value)} ({verdict})" if verdict else "absent"
            for value, verdict in zip(self.values, self.verdicts, strict=True)
        )
        return f"{now}, against the committed {then}"


def compare_claims(committed: Sequence[Mapping[str, Any]], found: Sequence[Mapping[str, Any]]) -> list[Comparison]:
    """Return a comparison for each claim that either run has."""
    runs = [{claim["id"]: claim for claim in claims} for claims in (committed, found)]
    compared = []
    for id in runs[0] | runs[1]:
        then, now = (run.get(id, {"reproduced": None, "verdict": ""}) for run in runs)
        compared.append(Comparison(id, (then["reproduced"], now["reproduced"]), (then["verdict"], now["verdict"])))
    return compared
