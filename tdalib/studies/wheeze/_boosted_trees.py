"""Boosted trees, kept as plain numbers: each tree asks four questions of a frame, and their answers are added up.

Unlike a network, trees never extrapolate: a sound beyond all those in training is scored as the nearest that was there.
scikit-learn grows them. The features are first cut at rounded quantiles, so that another machine's last digits seldom
move a split.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from tdalib._arrays import Floats

_DEPTH, _BINS, _DIGITS = 4, 48, 4
_GROWTH = {
    "max_iter": 120,
    "learning_rate": 0.07,
    "min_samples_leaf": 20,
    "l2_regularization": 30,
    "max_features": 0.25,
}


@dataclass(frozen=True)
class BoostedTrees:
    """Each tree has a row in `asks`, `cuts` and `leaves`.

    Fork k sends a frame on to 2k + 1 if its feature inputs[asks[k]] is at most cuts[k], and otherwise to 2k + 2.
    The leaves are numbered after the forks.
    """

    inputs: list[str]
    asks: list[list[int]]
    cuts: list[list[float]]
    leaves: list[list[float]]
    offset: float

    def predict(self, features: pd.DataFrame) -> Floats:
        """Return a score from 0 to 1 for each row.

        >>> BoostedTrees(["loop"], [[0]], [[0.5]], [[0, 1]], 0).predict(pd.DataFrame({"loop": [0.5, 3]})).round(2)
        array([0.5 , 0.73])
        """
        values, asks, cuts = features[self.inputs].to_numpy(), np.array(self.asks), np.array(self.cuts)
        rows, trees, forks = np.arange(len(values))[:, None], np.arange(len(asks)), asks.shape[1]
        places = np.zeros((len(rows), len(trees)), np.intp)
        for _ in range(forks.bit_length()):
            places = 2 * places + 1 + (values[rows, asks[trees, places]] > cuts[trees, places])
        return expit(np.array(self.leaves)[trees, places - forks].sum(axis=1) + self.offset)


def _filled_out(nodes: NDArray[Any], edges: list[Floats]) -> tuple[list[int], list[float], list[float]]:
    """One of scikit-learn's trees at full depth. A branch that ends early gets the same leaf on both sides."""
    asks, cuts, level = [], [], [nodes[0]]
    for _ in range(_DEPTH):
        asks += [0 if node["is_leaf"] else int(node["feature_idx"]) for node in level]
        cuts += [
            0 if node["is_leaf"] else float(edges[node["feature_idx"]][int(node["num_threshold"])]) for node in level
        ]
        level = [node if node["is_leaf"] else nodes[node[side]] for node in level for side in ("left", "right")]
    return asks, cuts, [round(float(node["value"]), _DIGITS) for node in level]


def fit_trees(features: pd.DataFrame, labels: ArrayLike, *, weights: ArrayLike) -> BoostedTrees:
    """Fit trees that tell the rows whose label is True from the others."""
    from sklearn.ensemble import HistGradientBoostingClassifier  # slow to import, and not needed to use the trees

    values = features.to_numpy()
    quantiles = np.quantile(values, np.arange(1, _BINS) / _BINS, axis=0).T
    # Half a step off the round numbers, where a measure of silence would lie exactly on a cut.
    edges = [np.unique((row.round(_DIGITS - 1) + 5 * 10.0**-_DIGITS).round(_DIGITS)) for row in quantiles]
    bins = np.column_stack([np.searchsorted(own, column) for own, column in zip(edges, values.T, strict=True)])
    fit = HistGradientBoostingClassifier(max_depth=_DEPTH, early_stopping=False, random_state=0, **_GROWTH)
    fit.fit(bins, labels, sample_weight=weights)
    # scikit-learn has no public view of these trees. A test compares their scores with its own.
    asks, cuts, leaves = zip(*(_filled_out(tree.nodes, edges) for (tree,) in fit._predictors), strict=True)
    offset = round(fit._baseline_prediction.item(), _DIGITS)
    return BoostedTrees(list(features), list(asks), list(cuts), list(leaves), offset)
