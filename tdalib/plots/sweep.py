"""The plot of a sweep: one panel a claim."""

import io
from collections.abc import Sequence

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tdalib.plots.style import PALETTE, PUBLISHED, RED

MOST_PANELS, MOST_LABELS = 12, 12


def plot_claim(ax: Axes, rows: pd.DataFrame, across: str, others: Sequence[str]) -> None:
    """Draw one claim against one parameter, with a line for each combination of the other parameters."""
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in rows[across])
    names = [", ".join(f"{name}={row[name]}" for name in others) or "ours" for _, row in rows.iterrows()]
    for position, (name, line) in enumerate(rows.groupby(pd.Series(names, rows.index), sort=False)):
        line = line.sort_values(across) if numeric else line
        look = {"marker": "osD^v"[position % 5], "color": PALETTE[position % 6], "ls": "-" if numeric else "none"}
        ax.plot(line[across].map(float if numeric else str), line["reproduced"], label=name, ms=4, **look)  # type: ignore[arg-type]
    if rows["published"].nunique() == 1:
        ax.axhline(rows["published"].dropna().iloc[0], color=PUBLISHED, ls="--", lw=1, label="published")
    if numeric and rows[across].nunique() <= 12:
        ax.set_xticks(sorted(set(rows[across])))
    ax.set(xlabel=across, ylabel="value")
    ax.spines[["top", "right"]].set_visible(False)


def sweep_png(table: pd.DataFrame, swept: Sequence[str]) -> bytes:
    """Return a picture of a sweep's table. Claims that the sweep moves come first."""
    table = table.dropna(subset="reproduced")
    moves = table.groupby("id", sort=False)["reproduced"].nunique() > 1
    shown = moves.sort_values(ascending=False, kind="stable").index[:MOST_PANELS]
    across = max(swept, key=lambda name: table[name].nunique())
    columns = max(1, min(3, len(shown)))
    lines = -(-len(shown) // columns)
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}):  # a user's value is text
        figure = Figure(figsize=(max(6, 3.6 * columns), 1.2 + 2.5 * lines), layout="constrained")
        labels: dict[str, Line2D] = {}
        for position, claim in enumerate(shown, start=1):
            ax = figure.add_subplot(lines, columns, position, title=claim)
            plot_claim(ax, table[table["id"] == claim], across, [name for name in swept if name != across])
            labels |= {str(line.get_label()): line for line in ax.lines}
        if 0 < len(labels) <= MOST_LABELS:
            figure.legend(labels.values(), labels, loc="outside lower center", ncols=4, frameon=False)
        title = f"{len(shown)} of {len(moves)} claims against {across}" if len(shown) else "No point recorded a claim"
        simulated = any("simulated" in data for data in table["data"])
        figure.suptitle(title + " (SIMULATED DATA)" * simulated, weight="bold", color=RED if simulated else PUBLISHED)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
