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
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.validation import validate_data

from tdalib.errors import one_of, whole

CLASSIFIERS = ("SVC", "LDA", "RF", "AB")


class DropRedundant(SelectorMixin, BaseEstimator):
    """Drop constant columns, and each column whose |correlation| with an earlier kept one is above `threshold`."""

    def __init__(self, threshold: float = 0.9) -> None:
        self.threshold = threshold

    def fit(self, X: ArrayLike, y: Any = None) -> "DropRedundant":
        values = validate_data(self, X, dtype=np.float64)
        keep = np.ptp(values, axis=0) > 0
        centred = values - values.mean(axis=0)
        unit = centred / np.where(keep, np.linalg.norm(centred, axis=0), 1)
        alike = np.abs(unit.T @ unit) > self.threshold
        for column in range(len(keep)):
            if keep[column]:
                keep[column + 1 :] &= ~alike[column, column + 1 :]
        keep[0] |= not keep.any()  # a classifier needs a column, even a useless one
        self.keep_ = keep
        return self

    def _get_support_mask(self) -> NDArray[np.bool_]:
        return self.keep_


class LDA(LinearDiscriminantAnalysis):
    """Linear discriminant analysis that falls back on the class rates when no column varies within a class."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> "LDA":
        values, classes = np.asarray(X), np.asarray(y)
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
    if one_of(name, "classifier", [*CLASSIFIERS, "GB", "majority"]) == "majority":
        return make_pipeline(DummyClassifier())
    models = {
        "SVC": SVC(kernel="linear", C=0.1 * whole(train_every, "train_every")),
        "LDA": LDA(),
        "RF": RandomForestClassifier(trees, max_depth=5, random_state=seed),
        "AB": AdaBoostClassifier(DecisionTreeClassifier(max_depth=5), n_estimators=trees, random_state=seed),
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
