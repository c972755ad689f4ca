"""Scoring a table of many classifiers, its cells, and finding out how much of the best cell is luck.

Votes are a table with rows (task, person, patient) and one column a cell.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.stats import binomtest

from tdalib._arrays import Floats
from tdalib.errors import InputError, _explained, _present, as_series
from tdalib.evaluation.auc import _positives, column_aucs
from tdalib.evaluation.bootstrap import draw_people, middle_95, weighted_aucs
from tdalib.evaluation.permutation import shuffled_labels
from tdalib.evaluation.scores import interval_text

Tables = Mapping[Any, pd.DataFrame]


class Voter(Protocol):
    """What tdalib.evaluation.forest.Forest offers."""

    def votes(self, tables: Sequence[ArrayLike], labels: ArrayLike) -> Floats: ...
    def inner_votes(self, tables: Sequence[ArrayLike], labels: ArrayLike) -> Floats: ...


@_explained
def cell_aucs(votes: pd.DataFrame) -> pd.DataFrame:
    """Return the AUCs, with a row a cell and a column a task."""
    parts = votes.groupby(level="task", sort=False)
    aucs = {task: column_aucs(part.index.get_level_values("patient"), part) for task, part in parts}
    return pd.DataFrame(aucs, index=votes.columns)


@_explained
def cell_scores(votes: pd.DataFrame) -> pd.DataFrame:
    """Return specificity, sensitivity and accuracy in percent, and the AUC, with columns (score, task).

    A vote above one half says "patient".
    """
    patient = votes.index.get_level_values("patient").to_numpy(dtype=bool)
    right = 100.0 * (votes > 0.5).eq(patient, axis=0)
    parts = {"specificity": right[~patient], "sensitivity": right[patient], "accuracy": right}
    shares = {name: part.groupby(level="task", sort=False).mean().T for name, part in parts.items()}
    return pd.concat(shares | {"auc": cell_aucs(votes)}, axis=1, names=["score", "task"])


def _wins(votes: pd.DataFrame) -> Floats:
    """For each patient and control, the share of cells that rank them rightly. Its mean is the cells' mean AUC."""
    patient, values = _positives(votes.index.get_level_values("patient"), len(votes)), votes.to_numpy()
    _present(values, "votes")
    return np.array([(1 + np.sign(row - values[~patient])).mean(axis=1) / 2 for row in values[patient]])


@_explained
def mean_auc(
    votes: pd.DataFrame, *, less: pd.DataFrame | None = None, resamples: int = 2000, seed: int = 0
) -> pd.DataFrame:
    """Return for each task the mean "auc" of the cells, and the "low" and "high" ends of its 95% bootstrap interval.

    Every cell gets the same resamples of patients and of controls. With `less`, which holds other votes for the same
    people, the result is the difference between the two means.
    """
    if less is not None and not less.index.equals(votes.index):
        raise InputError("The two tables of votes must have the same people, in the same order.")
    rows = {}
    for task, part in votes.groupby(level="task", sort=False):
        wins = _wins(part) - (0 if less is None else _wins(less.loc[part.index]))
        patients, controls = draw_people(*wins.shape, resamples=resamples, seed=seed)
        rows[task] = [wins.mean(), *middle_95(weighted_aucs(wins, np.ones_like(wins), patients, controls))]
    return pd.DataFrame.from_dict(rows, orient="index", columns=["auc", "low", "high"])


def mean_auc_text(votes: pd.DataFrame, *, less: pd.DataFrame | None = None, seed: int = 0) -> pd.Series:
    """Return mean_auc() as text, such as "0.875 (0.75 to 0.96)". A difference carries its sign."""
    table = mean_auc(votes, less=less, seed=seed).round(12) + 0.0  # so that rounding leaves no "-0.000"
    return table.apply(lambda row: interval_text(*row, digits=3, end_digits=2, signed=less is not None), axis=1)


def report(votes: pd.Series, *, seed: int = 0) -> pd.Series:
    """Return the four scores of one cell in one task as text, with 95% intervals: Wilson's, and the AUC's bootstrap."""
    patient = votes.index.get_level_values("patient").to_numpy(dtype=bool)
    right = (votes.to_numpy() > 0.5) == patient
    row = {}
    for name, hits in {"specificity": right[~patient], "sensitivity": right[patient], "accuracy": right}.items():
        low, high = binomtest(int(hits.sum()), len(hits)).proportion_ci(method="wilson")
        row[name] = interval_text(100 * hits.mean(), 100 * low, 100 * high, digits=1, end_digits=0)
    return pd.Series(row | {"auc": mean_auc_text(votes.to_frame(), seed=seed).item()})


def confusion_counts(patient: ArrayLike, votes: ArrayLike, disease: str) -> pd.DataFrame:
    """Return the counts of people, with the actual group in rows and the predicted one in columns."""
    actual, said = as_series(patient, "patient") != 0, as_series(votes, "votes") > 0.5
    if len(actual) != len(said):
        raise InputError(f"There are {len(actual)} people and {len(said)} votes. Pass one vote for each.")
    counts = [[int(((actual == a) & (said == s)).sum()) for s in (True, False)] for a in (True, False)]
    names = pd.Index([disease, "control"])
    return pd.DataFrame(counts, index=names.rename("actual"), columns=names.rename("predicted"))


@_explained
def aucs_under_shuffles(tables: Tables, patient: pd.Series, forest: Voter, *, shuffles: int, seed: int = 0) -> Floats:
    """Return every cell's AUC, shape (1 + shuffles, cells): first with the true labels, and then with shuffled ones.

    All cells share each shuffle, so a row's maximum is what picking the best cell gives.
    """
    features = [table.loc[patient.index].to_numpy() for table in tables.values()]
    labellings = [patient.to_numpy(), *shuffled_labels(patient, shuffles, seed=seed)]
    return np.array([column_aucs(labels, forest.votes(features, labels).T) for labels in labellings])


@_explained
def choose_without_person(tables: Tables, patient: pd.Series, forest: Voter) -> NDArray[np.intp]:
    """Return for each person the position of the cell with the best AUC among all the others, the first if they tie.

    Neither the person's features nor their label has any part in that choice.
    """
    labels = patient.to_numpy()
    inner = forest.inner_votes([table.loc[patient.index].to_numpy() for table in tables.values()], labels)
    others = ~np.eye(len(labels), dtype=bool)
    return np.array([column_aucs(labels[kept], inner[:, k, kept].T).argmax() for k, kept in enumerate(others)])
