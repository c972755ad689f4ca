"""What the pipelines of classifier() predict for a fold, found without fitting them.

A fold needs predictions and no model, and on a thousand rows scikit-learn spends most of its time setting models up.
The functions here give the same predictions, from the same random numbers. They release the GIL for most of their
time, so folds can share threads and one copy of the table. A model that is not recognised has no shortcut.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

from tdalib._arrays import Floats, Ints
from tdalib.evaluation._boosted_trees import boosted_scores
from tdalib.evaluation._gini_trees import add_votes, grow_trees, sort_columns
from tdalib.evaluation.classifiers import classifier, distinct_columns

Learner = Callable[[Floats, Ints, Floats], Ints]  # training rows, their labels from 0, test rows → guesses

_TREES_AT_ONCE = 100  # bounds the memory
_GRAM_ROWS = 3000  # the products of more rows than this take over 72 MB
_BINNED_ROWS = 200_000  # with more, scikit-learn finds its bins from a sample
_LARGEST_SEED = 2**31 - 1


def prepared(train: Floats, test: Floats) -> tuple[Floats, Floats]:
    """Return both tables as DropRedundant and MinMaxScaler leave them when fitted to the first."""
    keep = np.flatnonzero(distinct_columns(train))
    train, test = train[:, keep], test[:, keep]
    low = train.min(axis=0)
    span = train.max(axis=0) - low
    scale = 1 / np.where(span < 10 * np.finfo(np.float64).eps, 1, span)
    return train * scale - low * scale, test * scale - low * scale


@functools.lru_cache(maxsize=32)
def _bags(seeds: tuple[int, ...], rows: int) -> tuple[NDArray[np.uint8], Ints]:
    """How often each tree draws each row, and the seed of its draws of columns. Tables of one length share them."""
    counts, states = np.empty((len(seeds), rows), np.uint8), np.empty(len(seeds), np.int64)
    rng = np.random.RandomState(0)
    for tree, seed in enumerate(seeds):
        rng.seed(seed)
        counts[tree] = np.bincount(rng.randint(rows, size=rows), minlength=rows)
        rng.seed(seed)
        states[tree] = rng.randint(_LARGEST_SEED)
    return counts, states


def forest_votes(model: Any, train: Floats, labels: Ints, test: Floats) -> Floats:
    """Return a RandomForestClassifier's predict_proba()."""
    seeds = np.random.RandomState(model.random_state).randint(_LARGEST_SEED, size=model.n_estimators).tolist()
    columns, tries = sort_columns(train), math.isqrt(train.shape[1])
    votes, rounded = np.zeros((len(test), labels.max() + 1)), test.astype(np.float32)
    for start in range(0, len(seeds), _TREES_AT_ONCE):
        counts, states = _bags(tuple(seeds[start : start + _TREES_AT_ONCE]), len(train))
        trees = grow_trees(columns, labels, counts.astype(np.float64), states, depth=model.max_depth, tries=tries)
        add_votes(trees, rounded, votes)
    return votes / len(seeds)


def _forest(model: Any, train: Floats, labels: Ints, test: Floats) -> Ints:
    return forest_votes(model, train, labels, test).argmax(axis=1)


def boosting_scores(model: Any, train: Floats, labels: Ints, test: Floats) -> Floats:
    """Return a HistGradientBoostingClassifier's decision_function(), as a column if there are two classes."""
    return boosted_scores(
        train,
        labels,
        test,
        rounds=model.max_iter,
        rate=model.learning_rate,
        depth=model.max_depth,
        share=model.max_features,
        bins=model.max_bins,
        seed=model.random_state,
    )


def _boosting(model: Any, train: Floats, labels: Ints, test: Floats) -> Ints:
    if len(train) > _BINNED_ROWS:
        return _as_it_is(model, train, labels, test)
    scores = boosting_scores(model, train, labels, test)
    return (scores[:, 0] > 0).astype(np.int64) if scores.shape[1] == 1 else scores.argmax(axis=1)


def _machine(model: Any, train: Floats, labels: Ints, test: Floats) -> Ints:
    """libsvm fits the SVC from products that BLAS makes at once. Each pair of classes then votes, by one plane."""
    small = len(train) <= _GRAM_ROWS
    machine = SVC(kernel="precomputed" if small else "linear", C=model.C, random_state=0)
    machine.fit(train @ train.T if small else train, labels)
    supports, classes = machine.support_, len(machine.classes_)
    # A class's support vectors have a coefficient against each other class: normals[class][other, skipping itself].
    own = [labels[supports] == label for label in range(classes)]
    normals = [machine.dual_coef_[:, mask] @ train[supports[mask]] for mask in own]
    votes, sign = np.zeros((len(test), classes), np.int64), -1 if classes == 2 else 1  # scikit-learn turns a lone plane
    for (first, second), offset in zip(itertools.combinations(range(classes), 2), machine.intercept_, strict=True):
        for_first = sign * (test @ (normals[first][second - 1] + normals[second][first]) + offset) > 0
        votes[:, first] += for_first
        votes[:, second] += ~for_first
    return votes.argmax(axis=1)


def _as_it_is(model: Any, train: Floats, labels: Ints, test: Floats) -> Ints:
    return clone(model).fit(train, labels).predict(test)


_LEARNERS = {"SVC": _machine, "LDA": _as_it_is, "RF": _forest, "AB": _as_it_is, "GB": _boosting}
# What the arguments of classifier() set, and what they can set it to. Everything else must be as it leaves it.
_FREE: dict[str, Callable[[Any], bool]] = {
    "C": lambda value: isinstance(value, float) and 0 < value < np.inf,
    "n_estimators": lambda value: isinstance(value, int) and value > 0,
    "max_iter": lambda value: isinstance(value, int) and value > 0,
    "random_state": lambda value: isinstance(value, int) and 0 <= value < 2**32,
}


def _settings(model: Any) -> Any:
    """A model's class and parameters, with None for the free ones, in a form that can be compared."""
    if type(model) is Pipeline:
        return [_settings(part) for _, part in model.steps]
    if not isinstance(model, BaseEstimator):
        return repr(model)
    free = {name: check for name, check in _FREE.items() if name != "max_iter" or type(model) is not SVC}
    parameters = model.get_params(deep=False).items()
    return type(model), {name: None if name in free and free[name](v) else _settings(v) for name, v in parameters}


@functools.cache
def _usual(name: str) -> Any:
    return _settings(classifier(name))


def shortcut(model: Any) -> Learner | None:
    """Return what stands in for a pipeline of classifier() on tables that are prepared(), and None for other models."""
    settings = _settings(model) if type(model) is Pipeline else None
    if settings == _usual("majority"):
        return functools.partial(_as_it_is, model[-1])
    name = next((name for name in _LEARNERS if settings == _usual(name)), None)
    return functools.partial(_LEARNERS[name], model[-1]) if name else None
