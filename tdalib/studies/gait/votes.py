"""Votes for "patient" on people whom the forest has not seen: held out in turn, or from another cohort."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, one_of
from tdalib.evaluation.forest import Forest, _checked
from tdalib.evaluation.trees import grow_forest
from tdalib.studies.gait._checks import (
    CONTROL,
    Diagrams,
    _require,
    _require_dict,
    _require_groups,
    _require_labels,
    _require_people,
    _rows_of,
)
from tdalib.studies.gait.landscapes import _landscapes
from tdalib.topology.landscapes import learn_grid
from tdalib.topology.summaries import finite_bars


def tasks(groups: pd.Series, diseases: Sequence[str]) -> dict[str, pd.Series]:
    """Return for each disease whether each of its patients and of the controls is a patient."""
    _require_groups(groups, diseases)
    if not len(diseases):
        raise InputError("diseases is empty. Name at least one.")
    known = [name for name in groups.unique() if name != CONTROL]
    for name in (CONTROL, *(one_of(disease, "diseases", known) for disease in diseases)):
        if (count := int((groups == name).sum())) < 3:
            raise InputError(f"The group {name} has {count} people, and needs 3. Add records, or change diseases.")
    return {disease: groups[groups.isin([CONTROL, disease])] == disease for disease in diseases}


def _by_task(
    keys: Sequence[Hashable], labels: Mapping[str, pd.Series], vote: Callable[[pd.Series], ArrayLike]
) -> pd.DataFrame:
    _require_labels(labels)
    parts = []
    for task, patient in labels.items():
        index = pd.MultiIndex.from_arrays([[task] * len(patient), patient.index, patient])
        parts.append(pd.DataFrame(np.transpose(vote(patient)), index=index, columns=pd.Index(keys)))
    return pd.concat(parts).rename_axis(["task", "person", "patient"])


def held_out_votes(tables: Mapping[Any, pd.DataFrame], labels: Mapping[str, pd.Series], forest: Forest) -> pd.DataFrame:
    """Return the forest's votes for "patient", with rows (task, person, patient) and a column for each table."""
    _require_dict(tables, pd.DataFrame, "tables", "a table for each cell")
    _require(forest, Forest, "forest", "a Forest")

    def vote(patient: pd.Series) -> Floats:
        return forest.votes([_rows_of(table, patient.index) for table in tables.values()], patient)

    return _by_task(list(tables), labels, vote)


def transferred_votes(
    tables: Mapping[Any, pd.DataFrame],
    labels: Mapping[str, pd.Series],
    forest: Forest,
    *,
    trained_on: Mapping[Any, pd.DataFrame],
    their_labels: Mapping[str, pd.Series],
) -> pd.DataFrame:
    """Return votes as held_out_votes() does, from forests that are grown on another cohort's tables and labels alone.

    Nobody needs to be held out, so only the forest's trees, depth and seed apply.
    """
    _require_dict(tables, pd.DataFrame, "tables", "a table for each cell")
    _require_dict(trained_on, pd.DataFrame, "trained_on", "a table for each cell")
    _require(forest, Forest, "forest", "a Forest")
    _require_labels(labels)
    _require_labels(their_labels)
    seed = int(np.random.SeedSequence(int(forest.seed)).generate_state(1)[0])

    def vote(key: Hashable, new: pd.Index, known: pd.Series) -> Floats:
        if key not in trained_on or not trained_on[key].columns.equals(tables[key].columns):
            raise InputError(f"trained_on has no table {key!r} with the same columns. Treat both cohorts alike.")
        rows = np.vstack([_rows_of(trained_on[key], known.index), _rows_of(tables[key], new)])
        (table,), classes = _checked([rows], np.r_[known.to_numpy(float), np.zeros(len(new))])
        columns, training = np.ascontiguousarray(table.T), np.arange(len(known), dtype=np.int64)
        orders = np.argsort(columns, axis=1, kind="stable").astype(np.int64)
        votes, voters = grow_forest(columns, orders, classes, training, int(forest.trees), int(forest.depth), seed)
        return votes[len(known) :] / voters[len(known) :]

    def of_task(task: str) -> pd.DataFrame:
        known = their_labels[one_of(task, "A task of labels", their_labels)]
        return _by_task(list(tables), {task: labels[task]}, lambda new: [vote(key, new.index, known) for key in tables])

    return pd.concat(map(of_task, labels))


def as_votes(table: pd.DataFrame, labels: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Return a table's own columns laid out as votes, to score a measure such as age with no classifier at all."""
    _require(table, pd.DataFrame, "table", 'a DataFrame, such as people[["age"]]')
    return _by_task(list(table), labels, lambda patient: _rows_of(table, patient.index).T)


def votes_on_learned_grids(
    diagrams: Diagrams, labels: Mapping[str, pd.Series], forest: Forest, *, points: int = 100, layers: int = 1
) -> pd.DataFrame:
    """Return leave-one-out votes as held_out_votes() does, with each fold's grid learned from its training people."""
    _require_dict(diagrams, Mapping, "diagrams", "a dict of people's diagrams for each cell")
    _require(forest, Forest, "forest", "a Forest")

    def folds(found: list[Floats]) -> list[Floats]:
        # A grid depends on the first birth and the last death alone, so one bar can stand for a whole diagram.
        spans = [(bars.min(), bars.max()) if len(bars) else (0, np.inf) for bars in map(finite_bars, found)]
        grids = [tuple(learn_grid([spans[:k] + spans[k + 1 :]], points=points)) for k in range(len(found))]
        tables = {grid: _landscapes(found, grid, layers) for grid in set(grids)}  # only the extreme people change it
        return [tables[grid] for grid in grids]

    def vote(patient: pd.Series) -> list[Floats]:
        for found in diagrams.values():
            _require_people(found, patient.index, "diagrams")
        cells = ([found[person] for person in patient.index] for found in diagrams.values())
        return [forest.votes_by_fold(folds(cell), patient) for cell in cells]

    return _by_task(list(diagrams), labels, vote)
