"""The plot of a sweep: one panel a claim, with its interval and its rival."""

import fnmatch
import io
import re
import textwrap
from collections.abc import Sequence

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tdalib.claims.committed import HEADLINES
from tdalib.plots.style import PALETTE, PUBLISHED, RED

MOST_PANELS, MOST_LABELS = 12, 12
_WITHOUT_HEADLINES = 6  # panels


def _measure(source: str) -> str:
    """What a claim's number is, from its description.

    >>> _measure("Accuracy for stress, % (Table 5.2)"), _measure("AUC of loops"), _measure("Windows called stress, %")
    ('accuracy (%)', 'AUC', 'percent')
    """
    named = re.search(r"\b(AUC|F1|p-value|(?:[Bb]alanced )?[Aa]ccuracy|[Ss]hare|[Dd]istance|concordance)\b", source)
    name = named and (named[1] if named[1].isupper() else named[1].lower())
    if re.search(r", %|\(%\)", source):
        return f"{name} (%)" if name else "percent"
    return name or "result"


def plot_claim(ax: Axes, rows: pd.DataFrame, across: str, others: Sequence[str]) -> None:
    """Draw one claim against one parameter, with a line for each combination of the other parameters.

    Its 95% interval is a band, or a bar where the parameter is no number. Its rival is dotted, in the same colour.
    """
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in rows[across])
    names = [", ".join(f"{name}={row[name]}" for name in others) or "ours" for _, row in rows.iterrows()]
    for position, (name, line) in enumerate(rows.groupby(pd.Series(names, rows.index), sort=False)):
        line, colour = line.sort_values(across) if numeric else line, PALETTE[position % 6]
        x, marker = line[across].map(float if numeric else str), "osD^v"[position % 5]
        low, high, rival = line.reindex(columns=["low", "high", "rival"]).astype(float).to_numpy().T
        ax.plot(x, line["reproduced"], marker=marker, ms=4, color=colour, ls="-" if numeric else "none", label=name)
        if numeric and len(line) > 1:
            ax.fill_between(x, low, high, color=colour, alpha=0.15, lw=0)
        else:
            ax.vlines(x, low, high, color=colour, alpha=0.5)
        if pd.notna(rival).any():
            label = f"rival: {line['rival_name'].dropna().iloc[0]}" if position == 0 else None
            ax.plot(x, rival, marker="x", ms=4, color=colour, ls=":" if numeric else "none", label=label)
    if rows["published"].nunique() == 1:
        ax.axhline(rows["published"].dropna().iloc[0], color=PUBLISHED, ls="--", lw=1, label="published")
    if numeric and rows[across].nunique() <= 12:
        ax.set_xticks(sorted(set(rows[across])))
    ax.set(xlabel=across, ylabel=_measure(str(rows["source"].iloc[0])) if "source" in rows else "result")
    ax.spines[["top", "right"]].set_visible(False)


def _chosen(table: pd.DataFrame, wanted: Sequence[str]) -> list[str]:
    """The claims that are asked for; or else the headlines; or else the first few, those that move before the rest."""
    moves = table.groupby("id", sort=False)["reproduced"].nunique() > 1
    named = list(dict.fromkeys(id for pattern in wanted for id in moves.index if fnmatch.fnmatchcase(id, pattern)))
    headlines = [id for id in HEADLINES if id in moves.index]
    return named or headlines or list(moves.sort_values(ascending=False, kind="stable").index[:_WITHOUT_HEADLINES])


def sweep_png(table: pd.DataFrame, swept: Sequence[str], claims: Sequence[str] = ()) -> bytes:
    """Return a picture of a sweep's table: of the headline claims, or of those whose ids match `claims`."""
    table = table.dropna(subset="reproduced")
    shown, across = _chosen(table, claims)[:MOST_PANELS], max(swept, key=lambda name: table[name].nunique())
    if (single := table[across].astype(str).str.extract(r"^\[(-?\d+(?:\.\d+)?)\]$")[0]).notna().all():
        table = table.assign(**{across: single.astype(float)})  # lists of one number get a line and a band too
    columns = max(1, min(3, len(shown)))
    lines = -(-len(shown) // columns)
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}):  # a user's value is text
        figure = Figure(figsize=(max(7, 4 * columns), 1.3 + 2.9 * lines), layout="constrained")
        labels: dict[str, Line2D] = {}
        for position, claim in enumerate(shown, start=1):
            rows = table[table["id"] == claim]
            words = HEADLINES.get(claim) or rows.iloc[0].get("source") or claim
            ax = figure.add_subplot(lines, columns, position, title=textwrap.fill(words, 42, max_lines=3))
            plot_claim(ax, rows, across, [name for name in swept if name != across])
            named = {str(line.get_label()): line for line in ax.lines if not str(line.get_label()).startswith("_")}
            if rivals := {name: named.pop(name) for name in list(named) if name.startswith("rival: ")}:
                # Inside the axes, its marker would pass for a result.
                ax.legend(rivals.values(), rivals, frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.18))
            labels |= named
        if 0 < len(labels) <= MOST_LABELS:
            figure.legend(labels.values(), labels, loc="outside lower center", ncols=4, frameon=False)
        title = f"Results against {across}" if shown else "No point recorded a claim"
        if "low" in table and table["low"][table["id"].isin(shown)].notna().any():
            title += ", with 95% intervals"
        simulated = any("simulated" in data for data in table["data"])
        figure.suptitle(
            f"{title} (SIMULATED DATA)" if simulated else title, weight="bold", color=RED if simulated else PUBLISHED
        )
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
