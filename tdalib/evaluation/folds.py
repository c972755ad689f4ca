"""Cross-validation over people. Features and labels share an index with a level called "subject"."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn import config_context
from sklearn.base import BaseEstimator, clone
from threadpoolctl import ThreadpoolController

from tdalib._arrays import Flags, Floats, Rows
from tdalib._jit import on_every_core
from tdalib.errors import InputError, _explained, _present, whole
from tdalib.evaluation._shortcuts import Learner, prepared, shortcut

Fold = tuple[Rows, Rows]  # the training rows and the test rows
_POOLS = ThreadpoolController()


def _fit_and_predict(model: BaseEstimator, train: np.ndarray, known: np.ndarray, test: np.ndarray) -> np.ndarray:
    with _POOLS.limit(limits=1):  # the same rounding, and so the same result, on any number of cores
        return clone(model).fit(train, known).predict(test)


def _in_processes(values: np.ndarray, codes: Rows, model: BaseEstimator, folds: list[Fold]) -> list[Rows]:
    """Return any model's guesses for each fold."""
    return Parallel(n_jobs=-1, max_nbytes=None)(
        delayed(_fit_and_predict)(model, values[train], codes[train], values[test]) for train, test in folds
    )


def _in_threads(values: np.ndarray, codes: Rows, learners: list[Learner], folds: list[Fold]) -> list[list[Rows]]:
    """Return each learner's guesses for each fold. A fold is prepared once for all of them."""
    used = np.unique(np.concatenate([train for train, _ in folds]))
    training = np.ascontiguousarray(values[used])  # pandas stores by column, where rows are slow to gather
    guesses: list[list[Any]] = [[None] * len(folds) for _ in learners]

    def work(part: slice) -> None:
        for k, (train, test) in enumerate(folds[part], part.start):
            known, unknown = prepared(training[np.searchsorted(used, train)], _rows(values, test))
            present, labels = np.unique(codes[train], return_inverse=True)
            with config_context(assume_finite=True, skip_parameter_validation=True):
                for learner, found in zip(learners, guesses, strict=True):
                    found[k] = present[learner(known, labels, unknown)]

    with _POOLS.limit(limits=1):
        on_every_core(work, len(folds))
    return guesses


def _rows(values: np.ndarray, rows: Rows) -> np.ndarray:
    """Return values[rows] for rising rows, without a copy if they follow each other, as one person's usually do."""
    return values[rows[0] : rows[-1] + 1] if rows[-1] - rows[0] + 1 == len(rows) else values[rows]


def _guess_folds(
    features: pd.DataFrame, labels: pd.Series, models: Sequence[BaseEstimator], folds: list[Fold]
) -> tuple[Rows, pd.Index, list[list[Rows]]]:
    """Return the labels as codes, the classes that those stand for, and each model's guesses for each fold."""
    if not features.index.equals(labels.index):
        raise InputError("features and labels must have the same index, row for row.")
    _present(labels, "labels")
    values = features.to_numpy(dtype=np.float64)
    codes, classes = pd.factorize(labels, sort=True)
    if any(len(np.unique(codes[train])) < 2 for train, _ in folds):
        raise InputError("A training fold has only one class. Use more people, shorter windows or a lower train_every.")
    ordinary = values.size > 0 and np.isfinite(values).all()  # if not, it is for the model to accept or refuse
    learners = {k: learner for k, model in enumerate(models) if ordinary and (learner := shortcut(model))}
    quick = (
        dict(zip(learners, _in_threads(values, codes, list(learners.values()), folds), strict=True)) if learners else {}
    )
    return (
        codes,
        classes,
        [quick.get(k) or _in_processes(values, codes, model, folds) for k, model in enumerate(models)],
    )


def _predict_folds(
    features: pd.DataFrame, labels: pd.Series, model: BaseEstimator, folds: Iterable[Fold]
) -> pd.DataFrame:
    folds = list(folds)
    codes, classes, (guesses,) = _guess_folds(features, labels, [model], folds)
    tested = np.concatenate([test for _, test in folds])
    both = {"actual": codes[tested], "predicted": np.concatenate(guesses)}
    return pd.DataFrame({name: pd.Categorical.from_codes(both[name], classes) for name in both}, labels.index[tested])


def _leaving_out(groups: Rows, kept: Flags | bool = True) -> list[Fold]:
    """The one way to leave people out: a fold for each group, which trains on the `kept` rows of the other groups."""
    return [(np.flatnonzero(kept & (groups != one)), np.flatnonzero(groups == one)) for one in np.unique(groups)]


def _dealt(kinds: Floats, most: int, seed: int) -> Rows:
    """Deal people into at most so many groups like cards, so that each group gets its share of each kind of person.

    `kinds` has a row for each person, such as their mean label. People of one kind come in random order.
    """
    order = np.lexsort([np.random.default_rng(seed).permutation(len(kinds)), *kinds.T])
    return np.argsort(order) % most


def _subjects(labels: pd.Series, least: int) -> tuple[Rows, pd.Index]:
    index = labels.index
    _present(index.get_level_values("subject"), "The subject")
    if isinstance(index, pd.MultiIndex):  # it has the people as numbers already
        level = index.names.index("subject")
        codes, used = pd.factorize(index.codes[level])
        names = index.levels[level].take(used).rename(None)
    else:
        codes, names = pd.factorize(index.get_level_values("subject"))
    if len(names) < least:
        raise InputError(f"This evaluation needs at least {least} people, and has {len(names)}. Add more.")
    return codes, names


@_explained
def thinned(labels: pd.Series, every: int) -> Flags:
    """Return a mask of every k-th row of each person's each class, so that no class is lost."""
    subjects, _ = _subjects(labels, least=1)
    kinds = subjects + len(labels) * pd.factorize(labels)[0]
    order = np.argsort(kinds, kind="stable")
    place = np.empty(len(labels), np.intp)
    place[order] = np.arange(len(labels)) - np.searchsorted(kinds[order], kinds[order])
    return place % whole(every, "train_every") == 0


@_explained
def leave_one_subject_out(
    features: pd.DataFrame,
    labels: pd.Series,
    model: BaseEstimator,
    *,
    train_every: int = 1,
    only: list[str] | None = None,
) -> pd.DataFrame:
    """Return "actual" and "predicted" for every row, each from a model that never saw that row's person.

    Training uses every `train_every`-th row of the others; testing uses every row, of everyone or `only` of some.
    """
    subjects, names = _subjects(labels, least=2)
    if only is not None and (not len(only) or not pd.Index(only).isin(names).all()):
        raise InputError(f"only must name one or more of the people in labels, such as {names[0]!r}, not {only!r}.")
    folds = _leaving_out(subjects, thinned(labels, train_every))
    tested = folds if only is None else [folds[one] for one in names.get_indexer(only)]
    return _predict_folds(features, labels, model, tested)


@_explained
def within_subject(features: pd.DataFrame, labels: pd.Series, model: BaseEstimator) -> pd.DataFrame:
    """Train on one half of a person's recording and predict the other, both ways round.

    The index level "half" is 1 or 2, and 0 for rows that straddle the middle, which are left out.
    """
    subjects, names = _subjects(labels, least=1)
    half = labels.index.get_level_values("half").to_numpy()
    folds = []
    for one, name in enumerate(names):
        first, second = (np.flatnonzero((subjects == one) & (half == side)) for side in (1, 2))
        if min(labels.iloc[first].nunique(), labels.iloc[second].nunique()) < 2:
            raise InputError(f"Half of {name}'s recording has windows of fewer than two classes. Use shorter windows.")
        folds += [(first, second), (second, first)]
    return _predict_folds(features, labels, model, folds)


@_explained
def accuracy_without_subject(
    features: pd.DataFrame, labels: pd.Series, model: BaseEstimator, *, train_every: int = 1, groups: int = 5
) -> pd.Series:
    """Return, for each person, a cross-validated accuracy to which that person contributed nothing.

    This is the inner loop for choosing among models. People are dealt into groups, and a person's score comes from
    leaving out one group at a time among the other groups. Each fit serves two groups, so five cost ten fits.
    """
    return _accuracies_without_subject(features, labels, [model], train_every, groups)[0]


def _accuracies_without_subject(
    features: pd.DataFrame, labels: pd.Series, models: Sequence[BaseEstimator], train_every: int, groups: int
) -> list[pd.Series]:
    subjects, names = _subjects(labels, least=3)
    groups = min(whole(groups, "groups", least=3), len(names))
    group, kept = subjects % groups, thinned(labels, train_every)
    pairs = list(itertools.combinations(range(groups), 2))
    folds = [(np.flatnonzero(kept & ~np.isin(group, pair)), np.flatnonzero(np.isin(group, pair))) for pair in pairs]
    codes, _, guesses = _guess_folds(features, labels, models, folds)

    def score(by_fold: list[Rows]) -> pd.Series:
        accuracy = np.full((groups, len(names)), np.nan)  # [group kept out of everything, person scored]
        for pair, (_, test), guess in zip(pairs, folds, by_fold, strict=True):
            people, whose, rows = np.unique(subjects[test], return_inverse=True, return_counts=True)
            accuracy[sum(pair) - people % groups, people] = 100 * (np.bincount(whose, guess == codes[test]) / rows)
        return pd.Series(np.nanmean(accuracy, axis=1)[np.arange(len(names)) % groups], index=names.rename("subject"))

    return [score(by_fold) for by_fold in guesses]


@_explained
def chosen_without_subject(outer: pd.DataFrame, inner: pd.DataFrame) -> pd.Series:
    """Return each person's score in `outer` for the candidate that `inner` ranks first for that person.

    Both have one row a person and one column a candidate; `inner` is from accuracy_without_subject().
    """
    return pd.Series({person: outer.loc[person, best] for person, best in inner.idxmax(axis=1).items()})
