"""What compare_with_controls() returns: the table, the verdict and the figure."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from tdalib.evaluation.scores import interval_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ORDINARY, _FEATURES, _BOTH = "ordinary", "features", "ordinary and features"


def _verdict(low: float, high: float, margin: float) -> str:
    if high < margin:
        return "adds nothing"
    return "adds" if low > 0 else "undecided"


@dataclass(frozen=True, eq=False, repr=False)
class ControlledComparison:
    """Scores run from 0 to 1, and guessing gets 0.5. Intervals are 95%, over people."""

    table: pd.DataFrame  # a row for each control: score, low, high, and the features' lead, lead_low, lead_high
    gain: tuple[float, float, float]  # of "ordinary and features" over "ordinary", and the ends of its interval
    margin: float  # the least gain that would matter
    predictions: pd.DataFrame  # held out, a row an item. With over two labels, the columns are (row, label)
    folds: pd.Series  # the fold in which each item was tested, indexed by its person
    measure: str  # "AUC", "mean AUC" or "concordance"
    subwindow_s: float
    adjusted: "ControlledComparison | None" = None  # everything again, with the covariates removed

    @property
    def verdict(self) -> str:
        """One of "adds nothing", "adds" and "undecided".

        The first if the gain's whole interval is below the margin, and otherwise the second if it is above zero.
        """
        return _verdict(*self.gain[1:], self.margin)

    def summary(self) -> pd.DataFrame:
        """Return the table as text, for people to read."""
        leads = [interval_text(*row, digits=2, signed=True) for row in self.table.iloc[:, 3:].to_numpy()]
        scores = [interval_text(*row, digits=2) for row in self.table.iloc[:, :3].to_numpy()]
        text = pd.DataFrame({self.measure: scores, "lead of the features": leads}, self.table.index)
        text.loc[_FEATURES, "lead of the features"] = ""
        return text

    def _conclusion(self) -> str:
        gain = interval_text(*self.gain, digits=3, signed=True)
        text = f"Verdict: {self.verdict}. Beside ordinary numbers, the features change the {self.measure} by {gain}."
        if self.adjusted:
            gain = interval_text(*self.adjusted.gain, digits=3, signed=True)
            text += f" With the covariates removed: {self.adjusted.verdict}, {gain}."
        return text

    def __repr__(self) -> str:
        return f"{self.summary().to_string()}\n{self._conclusion()}"

    def _repr_html_(self) -> str:
        inside = f"{self.summary().to_html(border=0)}<p>{html.escape(self._conclusion())}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{inside}</div>'

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each row's score with its interval, and the features' lead over it. Return the axes."""
        from tdalib.controls._figure import draw_comparison

        return draw_comparison(self, ax)
