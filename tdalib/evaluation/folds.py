"""Cross-validation over people. Features and labels share an index with a level called "subject"."""

import itertools
from collections.abc import Iterable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, clone
from threadpoolctl import ThreadpoolController

from tdalib.errors import InputError, whole

Rows = NDArray[np.intp]
_POOLS = ThreadpoolController()


def _fit_and_predict(model: BaseEstimator, train: np.ndarray, known: np.ndarray, test: np.ndarray) -> np.ndarray:
    if len(np.unique(known)) < 2:
        raise InputError("A training fold has only one class. Use more people, shorter windows or a lower train_every.")
    with _POOLS.limit(limits=1):  # the same rounding, and so the same result, on any number of cores
        return clone(model).fit(train, known).predict(test)


def _predict_folds(
    features: pd.DataFrame, labels: pd.Series, model: BaseEstimator, folds: Iterable[tuple[Rows, Rows]]
) -> list[pd.DataFrame]:
    if not features.index.equals(labels.index):
        raise InputError("features and labels must have the same index, row for row.")
    values, folds = features.to_numpy(dtype=np.float64), list(folds)
    codes, classes = pd.factorize(labels, sort=True)
    guesses = Parallel(n_jobs=-1, max_nbytes=None)(
        delayed(_fit_and_predict)(model, values[train], codes[train], values[test]) for train, test in folds
    )
    return [
        pd.DataFrame(
            {
                "actual": pd.Categorical.from_codes(codes[test], classes),
                "predicted": pd.Categorical.from_codes(guess, classes),
            },
            index=labels.index[test],
        )
        for (_, test), guess in zip(folds, guesses, strict=True)
    ]


def _subjects(labels: pd.Series, least: int) -> tuple[Rows, pd.Index]:
    codes, names = pd.factorize(labels.index.get_level_values("subject"))
    if len(names) < least:
        raise InputError(f"This evaluation needs at least {least} people, and has {len(names)}. Add more.")
    return codes, names


def thinned(labels: pd.Series, every: int) -> NDArray[np.bool_]:
    """Return a mask of every k-th row of each person's each class, so that no class is lost."""
    subjects, _ = _subjects(labels, least=1)
    return (labels.groupby([subjects, labels.to_numpy()]).cumcount() % whole(every, "train_every") == 0).to_numpy()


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
    kept, tested = thinned(labels, train_every), range(len(names)) if only is None else names.get_indexer(only)
    folds = ((np.flatnonzero(kept & (subjects != one)), np.flatnonzero(subjects == one)) for one in tested)
    return pd.concat(_predict_folds(features, labels, model, folds))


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
    return pd.concat(_predict_folds(features, labels, model, folds))


def accuracy_without_subject(
    features: pd.DataFrame, labels: pd.Series, model: BaseEstimator, *, train_every: int = 1, groups: int = 5
) -> pd.Series:
    """Return, for each person, a cross-validated accuracy to which that person contributed nothing.

    This is the inner loop for choosing among models. People are dealt into groups, and a person's score comes from
    leaving out one group at a time among the other groups. Each fit serves two groups, so five cost ten fits.
    """
    subjects, names = _subjects(labels, least=3)
    groups = min(whole(groups, "groups", least=3), len(names))
    group, kept = subjects % groups, thinned(labels, train_every)
    pairs = list(itertools.combinations(range(groups), 2))
    folds = ((np.flatnonzero(kept & ~np.isin(group, pair)), np.flatnonzero(np.isin(group, pair))) for pair in pairs)
    accuracy = np.full((groups, len(names)), np.nan)  # [group kept out of everything, person scored]
    for pair, result in zip(pairs, _predict_folds(features, labels, model, folds), strict=True):
        right = (result["actual"] == result["predicted"]).groupby("subject", sort=False).mean()
        for person, value in zip(names.get_indexer(right.index), right, strict=True):
            accuracy[sum(pair) - person % groups, person] = 100 * value
    return pd.Series(np.nanmean(accuracy, axis=1)[np.arange(len(names)) % groups], index=names.rename("subject"))


def chosen_without_subject(outer: pd.DataFrame, inner: pd.DataFrame) -> pd.Series:
    """Return each person's score in `outer` for the candidate that `inner` ranks first for that person.

    Both have one row a person and one column a candidate; `inner` is from accuracy_without_subject().
    """
    return pd.Series({person: outer.loc[person, best] for person, best in inner.idxmax(axis=1).items()})
