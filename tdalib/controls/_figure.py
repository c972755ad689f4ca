"""The figure of a comparison. It is here and not in plots/, since a result draws itself."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tdalib.evaluation.scores import interval_text

# As in plots/style.py: blue has the features, orange is a rival, and grey has the features of a spoiled signal.
_COLOURS = {"features": "#0072B2", "ordinary and features": "#0072B2", "shuffled": "#8C8C8C", "surrogates": "#8C8C8C"}
_RIVAL = "#E69F00"


def plot_scores(ax: Axes, table: pd.DataFrame, *, offset: float = 0, hollow: bool = False) -> None:
    for place, (name, row) in enumerate(table.iterrows()):
        colour, height = _COLOURS.get(str(name), _RIVAL), place + offset
        ax.plot([row["low"], row["high"]], [height, height], color=colour, lw=1 if hollow else 1.8)
        marker = "D" if name == "ordinary and features" else "o"
        ax.plot(row["score"], height, marker, color=colour, mfc="white" if hollow else colour, ms=5.5, clip_on=False)
    ax.set_yticks(np.arange(len(table)), table.index, parse_math=False)
    ax.set_ylim(len(table) - 0.4, -0.6)


def draw_comparison(result: Any, ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(8, 1.4 + 0.33 * len(result.table)), layout="constrained")[1]
    title, label = f"Verdict: {result.verdict}", f"{result.measure} on unseen people, with its 95% interval"
    title += f". Gain over ordinary: {interval_text(*result.gain, digits=3, signed=True)}"
    ax.axvline(0.5, color="#8C8C8C", ls="--", lw=1)
    if result.adjusted:
        plot_scores(ax, result.adjusted.table, offset=0.28, hollow=True)
        title += f"\nWith the covariates removed (hollow): {result.adjusted.verdict}"
    plot_scores(ax, result.table)
    ax.set(xlabel=f"{label} (guessing gets 0.5)", title=title, xlim=(min(0.45, ax.get_xlim()[0]), 1))
    leads = ax.secondary_yaxis("right")
    leads.set_yticks(np.arange(len(result.table)), result.summary()["lead of the features"])
    leads.set_ylabel("lead of the features")
    leads.tick_params(length=0, pad=9)
    leads.spines["right"].set_visible(False)
    return ax
