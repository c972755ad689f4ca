"""What a paper claims, beside what a run found, with a verdict that is computed and never typed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from tdalib.errors import InputError, number

_FIRST_COLUMNS = ("id", "notebook", "source", "published", "reproduced", "data", "verdict", "note")
_LATER_COLUMNS = ("low", "high", "rival", "rival_name")  # older notebooks and sweeps lack these
COLUMNS = (*_FIRST_COLUMNS, *_LATER_COLUMNS)
VERDICTS = ("reproduced", "reproduced with a change", "not reproduced", "not testable", "new")
MEDIA_TYPE = "application/vnd.tdalib.claims+json"  # how an executed notebook carries its claims


def _number(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(f"{value:.6g}")


@dataclass
class Claims:
    """A notebook's claims.

    `data` says what the run used. If that is not the paper's data, `untestable` gives the reason, and no comparison
    gets a verdict for or against. If the method is not the paper's, `change` says how it differs.
    """

    notebook: str
    data: str
    untestable: str = ""
    change: str = ""
    rows: list[dict[str, Any]] = field(default_factory=list)
    # A plain default is kept on the class, where pickles of version 0.1.0 find it.
    _shown: Sequence[dict[str, Any]] = field(default=(), init=False, repr=False, compare=False)

    def _add(
        self, id: str, source: str, published: float | None, ours: float | None, verdict: str, *notes: str
    ) -> None:
        values = (id, self.notebook, source, _number(published), _number(ours), self.data, verdict)
        row = dict.fromkeys(COLUMNS) | dict(zip(_FIRST_COLUMNS, (*values, "; ".join(filter(None, notes))), strict=True))
        self.rows = [old for old in self.rows if old["id"] != id] + [row]  # running a cell again replaces its claims

    def check(
        self,
        id: str,
        source: str,
        *,
        holds: bool,
        reproduced: float,
        published: float | None = None,
        change: str = "",
        note: str = "",
    ) -> None:
        """Record a claim whose rule the notebook has stated and applied, such as one that a paper puts in words."""
        if reproduced is None or not math.isfinite(reproduced):
            raise InputError(f"The claim {id} has no result: it is {reproduced}.")
        changes = [self.change, change]
        if self.untestable:
            verdict = "not testable"
        elif not holds:
            verdict = "not reproduced"
        else:
            verdict = "reproduced with a change" if any(changes) else "reproduced"
        self._add(id, source, published, reproduced, verdict, self.untestable, *changes, note)

    def compare(
        self,
        id: str,
        source: str,
        *,
        published: float,
        reproduced: float,
        tolerance: float,
        or_above: bool = False,
        change: str = "",
        note: str = "",
        guess: float | None = None,
    ) -> None:
        """Record a published number beside ours. It holds within the tolerance, or with or_above anywhere higher.

        `guess` is the score of a constant guess. Where that would hold too, holding shows nothing, and is not testable.
        """
        published, tolerance = number(published, "published"), number(tolerance, "tolerance")
        if tolerance < 0 or not math.isfinite(published):
            raise InputError(f"The claim {id} needs a finite published number, and a tolerance of 0 or more.")
        reach = tolerance + 1e-12 * (abs(published) + tolerance)  # 0.91 - 0.86 is a little more than 0.05

        def is_close(value: float) -> bool:
            return value - published >= -reach and (or_above or value - published <= reach)

        gap, holds = number(reproduced, f"The result of the claim {id}") - published, is_close(reproduced)
        if holds and guess is not None and is_close(guess) and not self.untestable:
            why = f"a constant guess gets {guess:.1f}, and would pass too"
            self._add(id, source, published, reproduced, "not testable", why, note)
        else:
            if holds and gap > reach:
                note = "; ".join(filter(None, [f"higher than published by more than {tolerance:g}", note]))
            self.check(id, source, holds=holds, published=published, reproduced=reproduced, change=change, note=note)
        self[id].update(tolerance=_number(tolerance), or_above=bool(or_above))  # for the ledger

    def not_testable(
        self, id: str, source: str, *, why: str, published: float | None = None, reproduced: float | None = None
    ) -> None:
        """Record a claim that the data at hand cannot test, with our nearest result if there is one."""
        self._add(id, source, published, reproduced, "not testable", why)

    def new(self, id: str, source: str, *, reproduced: float, note: str = "") -> None:
        """Record a result that the paper does not have. On a stand-in it says nothing, and is marked so."""
        if self.data.startswith("simulated stand-in"):
            self._add(id, source, None, reproduced, "not testable", self.untestable, note)
        else:
            self._add(id, source, None, reproduced, "new", self.change, note)

    def qualify(
        self, id: str, *, interval: Sequence[float] | None = None, rival: tuple[str, float] | None = None
    ) -> None:
        """Give a recorded claim the two ends of its 95% interval, and its rival's name and score. Sweeps draw them."""
        row = self[id]
        if interval is not None:
            low, high = interval
            if low > high:
                raise InputError(f"The interval of the claim {id} runs backward, from {low:g} to {high:g}.")
            row["low"], row["high"] = _number(low), _number(high)
        if rival is not None:
            row["rival_name"], row["rival"] = str(rival[0]), _number(rival[1])

    def _latest(self) -> list[dict[str, Any]]:
        """Return the rows that were recorded since the last call."""
        latest = [row for row in self.rows if not any(row is shown for shown in self._shown)]
        self._shown = list(self.rows)
        return latest

    def __getitem__(self, id: str) -> dict[str, Any]:
        return {row["id"]: row for row in self.rows}[id]
