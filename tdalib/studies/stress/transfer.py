"""Carrying a model from one study to another. Classes come in other proportions there, so the score is the AUC.

The model is the thesis's random forest, and a window's vote is the forest's probability of stress.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tdalib._arrays import Flags, Floats
from tdalib._jit import on_every_core
from tdalib.errors import InputError, _explained, require_finite
from tdalib.evaluation._shortcuts import forest_votes, prepared
from tdalib.evaluation.auc import auc
from tdalib.evaluation.classifiers import classifier
from tdalib.evaluation.folds import _leaving_out, thinned


def _values(table: pd.DataFrame) -> Floats:
    values = np.ascontiguousarray(table.to_numpy(dtype=np.float64))
    require_finite(values, "the table")
    return values


def _votes(train: Floats, stressed: Flags, test: Floats, trees: int, seed: int) -> Floats:
    if len(np.unique(stressed)) < 2:
        raise InputError("The training windows are all of one class. Use more people or shorter windows.")
    known, unknown = prepared(train, test)
    return forest_votes(classifier("RF", trees=trees, seed=seed)[-1], known, stressed.astype(np.int64), unknown)[:, 1]


def _stressed(table: pd.DataFrame, stressful: Collection[str], every: int) -> tuple[Flags, ...]:
    """Which windows are stressful, and which are trained on."""
    stressed = table.index.get_level_values("condition").isin(list(stressful))
    return stressed, thinned(pd.Series(stressed, table.index), every)


@_explained
def carried_votes(
    source: pd.DataFrame,
    target: pd.DataFrame,
    *,
    stressful: Collection[str] = ("stress",),
    trees: int = 100,
    train_every: int = 1,
    seed: int = 0,
) -> pd.Series:
    """Train on the source's windows, stressful conditions against the rest, and return the target's votes."""
    stressed, kept = _stressed(source, stressful, train_every)
    with threadpool_limits(1):  # the same rounding on any number of cores
        votes = _votes(_values(source[kept]), stressed[kept], _values(target[source.columns]), trees, seed)
    return pd.Series(votes, target.index)


@_explained
def left_out_votes(
    table: pd.DataFrame, *, stressful: Collection[str], trees: int = 100, train_every: int = 1, seed: int = 0
) -> pd.Series:
    """Like carried_votes(), but within one study: each person's votes are from a forest trained on the others."""
    stressed, kept = _stressed(table, stressful, train_every)
    folds = _leaving_out(pd.factorize(table.index.get_level_values("subject"))[0], kept)
    values, votes = _values(table), np.empty(len(table))

    def work(part: slice) -> None:
        for train, test in folds[part]:
            votes[test] = _votes(values[train], stressed[train], values[test], trees, seed)

    with threadpool_limits(1):
        on_every_core(work, len(folds))
    return pd.Series(votes, table.index)


@_explained
def auc_by_person(votes: pd.Series, stressful: Collection[str], *, calm: Collection[str]) -> pd.Series:
    """Return each person's AUC for the stressful conditions against the calm ones. Whoever lacks either is left out."""
    aucs = {}
    for person, own in votes.groupby("subject", sort=False):
        conditions = own.index.get_level_values("condition")
        busy, still = conditions.isin(list(stressful)), conditions.isin(list(calm))
        if busy.any() and still.any():
            aucs[person] = auc(busy[busy | still], own[busy | still])
    return pd.Series(aucs, dtype=float).rename_axis("subject")
