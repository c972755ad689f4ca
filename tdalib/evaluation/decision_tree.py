"""A decision tree for boosting, which fits one table a hundred times with changing weights."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from tdalib._arrays import Floats, Singles
from tdalib.errors import InputError, whole
from tdalib.evaluation._gini_trees import Columns, add_votes, grow_trees, sort_columns

_WEIGHT_BITS = 40
_latest = threading.local()


def _sorted_once(table: Singles) -> Columns:
    """Sort a table, unless it equals the one that this thread sorted last."""
    if not np.array_equal(table, getattr(_latest, "table", ())):
        _latest.table, _latest.columns = table.copy(), sort_columns(table)
    return _latest.columns


def whole_weights(sample_weight: ArrayLike | None, count: int) -> Floats:
    """Scale the weights by a power of two and round them, keeping every row that has any weight."""
    weights = np.ones(count) if sample_weight is None else np.asarray(sample_weight, dtype=np.float64)
    if weights.shape != (count,) or not 0 < weights.sum() < np.inf or weights.min() < 0:
        raise InputError(f"sample_weight must be {count} finite numbers, one a row: none negative, and not all zero.")
    return np.maximum(np.rint(np.ldexp(weights, _WEIGHT_BITS - round(np.log2(weights.sum())))), weights > 0)


class DecisionTree(ClassifierMixin, BaseEstimator):
    """scikit-learn's DecisionTreeClassifier with its defaults, compiled, and without sorting one table twice in a row.

    Weights are rounded to 12 digits of their sum. With whole weights the two grow the same tree. With others they can
    differ where two splits are equally good: scikit-learn leaves that to rounding error, and this to `random_state`.

    >>> DecisionTree(max_depth=1).fit([[1], [2], [3]], ["a", "b", "a"], sample_weight=[3, 2, 1]).predict([[3]]).tolist()
    ['b']
    """

    def __init__(self, *, max_depth: int | None = None, random_state: Any = None) -> None:
        self.max_depth = max_depth
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "DecisionTree":
        table, y = validate_data(self, X, y, dtype=np.float32)
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        depth = len(table) if self.max_depth is None else whole(self.max_depth, "max_depth")
        seeds = np.array([check_random_state(self.random_state).randint(2**31 - 1)], np.int64)
        weights = whole_weights(sample_weight, len(table))[None]
        self.nodes_ = grow_trees(_sorted_once(table), labels, weights, seeds, depth=depth, tries=table.shape[1])
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float32, reset=False)
        return add_votes(self.nodes_, table, np.zeros((len(table), len(self.classes_))))

    def predict(self, X: ArrayLike) -> np.ndarray:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    @property
    def feature_importances_(self) -> Floats:
        """Each column's share of the impurity that the splits removed."""
        check_is_fitted(self)
        column, threshold, left, shares, weight = (part[0] for part in self.nodes_)
        impurity, split = weight * (1 - (shares**2).sum(axis=1)), np.isfinite(threshold)
        removed = impurity[split] - impurity[left[split]] - impurity[left[split] + 1]
        return np.bincount(column[split], removed, self.n_features_in_) / (removed.sum() or 1.0)
