"""The one classifier that every row gets. It has nothing to tune, and suits two columns as well as thousands.

Each column becomes its rank among the training items and the square of that, so neither units nor outliers matter, and
a class may lie in the middle. An elastic net weighs those. It finds one good column among hundreds of idle ones, so a
feature gains next to nothing by repeating an ordinary number. Its weights are the mean over penalties that run from
strong to weak, since choosing one among few people would add more noise than it removes.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import enet_path
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from tdalib._arrays import Codes, Flags, Floats, Singles
from tdalib._jit import kernel
from tdalib.controls._study import Study

_PENALTIES = 0.5 ** np.arange(1, 6)  # as shares of the least that leaves no column in
_LASSO_SHARE = 0.5
_NEWCOMERS = 128  # columns that may join at each penalty, twice over
_NOTHING_LEFT = 1e-4  # a correlation this small is a rounding error


def training_weights(study: Study, train: Codes) -> Floats:
    """Each person counts equally, and then each label. They add up to one."""
    weights = 1 / np.bincount(study.people)[study.people[train]]
    if study.classes is not None:
        labels = np.unique(study.targets[train], axis=0, return_inverse=True)[1].ravel()
        weights /= np.bincount(labels, weights)[labels]
    return weights / weights.sum()


@kernel
def _rank(order: NDArray[np.int32], tied: Flags, weights: Floats, out: Singles) -> None:
    """out[column, item] = the weight of the items below it, and half that of its equals, less one half."""
    for column in range(len(order)):
        items, below, first = order[column], -0.5, 0
        while first < len(items):
            last, equal = first + 1, weights[items[first]]
            while last < len(items) and tied[column, last]:
                equal += weights[items[last]]
                last += 1
            for at in range(first, last):
                out[column, items[at]] = below + equal / 2
            below, first = below + equal, last


@dataclass(frozen=True, eq=False)
class Sorted:
    """A table's order in each column. From that, the ranks among any training items take one pass."""

    order: NDArray[np.int32]
    tied: NDArray[np.bool_]  # with the one before

    @classmethod
    def of(cls, table: Floats) -> "Sorted":
        order, tied = np.empty(table.shape[::-1], np.int32), np.zeros(table.shape[::-1], np.bool_)
        for column, values in enumerate(table.T):
            order[column] = np.argsort(values)
            rising = values[order[column]]
            tied[column, 1:] = np.diff(rising) <= 1e-12 * np.abs(rising[1:])  # equal but for rounding
        return cls(order, tied)

    def columns(self, train: Codes, weights: Floats, *, squares: bool = True) -> Singles:
        """Return the ranks and their squares, standardised on the training items: shape (columns, items)."""
        everyone = np.zeros(self.order.shape[1])
        everyone[train] = weights
        count, share = len(self.order), everyone.astype(np.float32)
        both = np.empty((2 * count if squares else count, len(everyone)), np.float32)
        _rank(self.order, self.tied, everyone, both[:count])
        if squares:
            np.square(both[:count], out=both[count:])
        both -= (both @ share)[:, None]
        sd = np.sqrt(np.einsum("ij,ij,j->i", both, both, share))
        both /= np.where(sd > _NOTHING_LEFT, sd, np.inf)[:, None]
        return both


def without(columns: Singles, covariates: Singles, train: Codes, weights: Floats) -> Singles:
    """Subtract from each column what the covariates predict of it, by least squares on the training items."""
    root = np.sqrt(weights)
    solver = np.linalg.pinv(covariates[:, train] * root, rcond=_NOTHING_LEFT) * root[:, None]
    return columns - (columns[:, train] @ solver.astype(np.float32)) @ covariates


def _mean_weights(known: Singles, target: Singles) -> Singles:
    """Follow the penalties down. Each fit takes the columns in use and those that best explain what is still missed."""
    weights, total = np.zeros((2, len(known)), np.float32)
    missed = np.abs(known @ target)
    if (strongest := float(missed.max())) < _NOTHING_LEFT:
        return total
    for penalty in np.repeat(strongest * _PENALTIES, 2):
        ranking = np.argsort(np.where(weights == 0, -missed, 0), kind="stable")[:_NEWCOMERS]
        used = np.union1d(np.flatnonzero(weights), ranking[missed[ranking] > penalty])
        part = known[used]
        weights[used] = enet_path(
            part.T,
            target,
            l1_ratio=_LASSO_SHARE,
            alphas=[penalty / _LASSO_SHARE / len(target)],
            precompute=part @ part.T,
            Xy=part @ target,
            coef_init=weights[used],
            check_input=False,
            max_iter=200,
        )[1][:, 0]
        missed = np.abs(known @ (target - weights[used] @ part))
        total += weights
    return total / np.float32(2 * len(_PENALTIES))


def fit(known: Singles, target: Floats, weights: Floats) -> tuple[float, float, Singles]:
    """Return the target's mean and SD, and each column's weight. `known` is multiplied by the root of `weights`."""
    root = np.sqrt(weights).astype(np.float32)
    mean = float(np.float32(weights @ target))  # the same in every fold, where only rounding would differ
    sd = float(np.sqrt(weights @ (target - mean) ** 2)) or 1.0
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # a rough fit is enough
        return mean, sd, _mean_weights(known, (root * (target - mean) / sd).astype(np.float32))


def predict(columns: Singles, targets: Floats, train: Codes, test: Codes, weights: Floats) -> Floats:
    """Return the test items' scores for each column of the targets, by weighted least squares."""
    known, unknown, scores = columns.take(train, axis=1), columns.take(test, axis=1), []
    known *= np.sqrt(weights).astype(np.float32)
    for target in targets[train].T:
        mean, sd, found = fit(known, target, weights)
        used = np.flatnonzero(found)
        # Rounding errors must not decide between items that are equal.
        scores.append(mean + sd * (found[used].astype(np.float64) @ unknown[used]).round(5))
    return np.transpose(scores)


def predict_with(model: Any, columns: Singles, study: Study, train: Codes, test: Codes, weights: Floats) -> Floats:
    """As predict(), with the caller's estimator. It gets the ranks, and the weights if it takes any."""
    fitted, last, prefix = clone(model), model, ""
    if isinstance(model, Pipeline):
        last, prefix = model[-1], f"{model.steps[-1][0]}__"
    weighted = {f"{prefix}sample_weight": weights * len(train)} if has_fit_parameter(last, "sample_weight") else {}
    known, unknown, scores = columns[:, train].T, columns[:, test].T, []
    for target in study.targets[train].T:
        fitted.fit(known, target, **weighted)
        if study.classes is not None and hasattr(fitted, "predict_proba"):
            scores.append(fitted.predict_proba(unknown)[:, -1])
        else:
            scores.append(getattr(fitted, "decision_function", fitted.predict)(unknown))
    return np.transpose(scores)
