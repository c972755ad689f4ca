"""The classifiers of Karan (2022, sections 4.2.3 and 4.2.4), each with its preparation inside the pipeline, so that
all of it is fitted on training people only."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import AdaBoostClassifier, HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC
from sklearn.utils.validation import validate_data

from tdalib.errors import InputError, _present, number, one_of, whole
from tdalib.evaluation.decision_tree import DecisionTree

CLASSIFIERS = ("SVC", "LDA", "RF", "AB")
_COLUMNS_AT_ONCE = 64


def distinct_columns(values: NDArray[np.float64], threshold: float = 0.9) -> NDArray[np.bool_]:
    """Return the mask of DropRedundant. Columns come in blocks, and meet only those earlier ones that were kept."""
    keep, mean = values.max(axis=0) > values.min(axis=0), values.mean(axis=0)
    kept, count = np.empty(values.shape[::-1]), 0
    for start in range(0, len(keep), _COLUMNS_AT_ONCE):
        block = slice(start, start + _COLUMNS_AT_ONCE)
        unit, left = values[:, block] - mean[block], keep[block]  # a view: what leaves it is not kept
        unit /= np.where(left, np.sqrt(np.einsum("ij,ij->j", unit, unit)), 1)
        left &= ~(np.abs(kept[:count] @ unit) > threshold).any(axis=0)
        unlike = ~np.triu(np.abs(unit.T @ unit) > threshold, 1)
        for column in range(len(left)):
            if left[column]:
                left &= unlike[column]
                kept[count], count = unit[:, column], count + 1
    keep[0] |= not keep.any()  # a classifier needs a column, even a useless one
    return keep


class DropRedundant(SelectorMixin, BaseEstimator):
    """Drop constant columns, and each column whose |correlation| with an earlier kept one is above `threshold`."""

    def __init__(self, threshold: float = 0.9) -> None:
        self.threshold = threshold

    def fit(self, X: ArrayLike, y: Any = None) -> "DropRedundant":
        self.keep_ = distinct_columns(validate_data(self, X, dtype=np.float64), number(self.threshold, "threshold"))
        return self

    def _get_support_mask(self) -> NDArray[np.bool_]:
        return self.keep_


class LDA(LinearDiscriminantAnalysis):
    """Linear discriminant analysis that falls back on the class rates when no column varies within a class."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> "LDA":
        """Fit to the rows of X, whose classes are y."""
        values, classes = np.asarray(X), np.asarray(y)
        _present(classes, "y")
        if any(np.ptp(values[classes == label], axis=0).any() for label in np.unique(classes)):
            return super().fit(X, y)
        self.classes_, counts = np.unique(classes, return_counts=True)  # scikit-learn raises an IndexError here
        self.coef_, self.intercept_ = np.zeros((len(counts), values.shape[1])), np.log(counts)
        if len(counts) == 2:
            self.coef_, self.intercept_ = self.coef_[1:], np.diff(self.intercept_)
        self.n_features_in_ = values.shape[1]
        return self


def classifier(name: str, *, trees: int = 100, train_every: int = 1, seed: int = 0) -> Pipeline:
    """Return "SVC", "LDA", "RF" or "AB" with the thesis's settings, or "majority", which names the commonest class.

    "GB" is gradient boosting, which the thesis proposes but does not try.

    The SVC's C is the thesis's 0.1 times train_every: each window kept then weighs as much as those it stands for,
    so that thinning the training set does not also strengthen the regularisation.
    """
    trees, seed = whole(trees, "trees"), whole(seed, "seed", least=0)
    if seed >= 2**32:
        raise InputError(f"seed must be below 2**32 for scikit-learn, not {seed}.")
    if one_of(name, "classifier", [*CLASSIFIERS, "GB", "majority"]) == "majority":
        return make_pipeline(DummyClassifier())
    models = {
        "SVC": SVC(kernel="linear", C=0.1 * whole(train_every, "train_every")),
        "LDA": LDA(),
        "RF": RandomForestClassifier(trees, max_depth=5, random_state=seed),
        "AB": AdaBoostClassifier(DecisionTree(max_depth=5), n_estimators=trees, random_state=seed),
        "GB": HistGradientBoostingClassifier(
            max_iter=-(-trees // 2),
            learning_rate=0.2,
            max_depth=3,
            max_features=0.1,
            max_bins=16,
            early_stopping=False,
            random_state=seed,
        ),
    }
    return make_pipeline(DropRedundant(), MinMaxScaler(), models[name])
