"""A random forest's votes for people whom its trees have not seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib._jit import _leave_if_stopped, on_every_core
from tdalib.errors import InputError, as_numbers, as_series, one_of, require_finite, whole
from tdalib.evaluation.trees import grow_forest

VALIDATIONS = ("leave_one_out", "out_of_bag")
ENGINES = ("tdalib", "sklearn")
BAG_FACTOR = 2.75  # a bootstrap sample misses a person about one time in 2.75
MAX_PEOPLE, MAX_TREES = 2000, 10**6
NOBODY = -1
_WORTH_PROCESSES = 5000  # scikit-learn grows fewer trees than this in the time that workers take to start


def _checked(tables: Sequence[ArrayLike], labels: ArrayLike) -> tuple[list[Floats], Floats]:
    classes = as_series(labels, "labels")
    if not ((classes == 0) | (classes == 1)).all():
        raise InputError('labels must be True and False, or 1 and 0. Pass a comparison, such as group == "patient".')
    if not 2 <= classes.sum() <= len(classes) - 2:
        raise InputError("Each class needs at least two people, so that one is left when the other is held out.")
    if len(classes) > MAX_PEOPLE:
        raise InputError(f"{len(classes):,} people exceed the limit of {MAX_PEOPLE:,}. Use scikit-learn, with folds.")
    checked = []
    for table in tables if np.iterable(tables) else [tables]:
        values = as_numbers(table, "table")
        if values.ndim != 2 or len(values) != len(classes) or values.size == 0:
            raise InputError(
                f"Each table must have shape ({len(classes)}, columns), a row for each label, but one has shape "
                f"{values.shape}. Pass a single table as [table]."
            )
        require_finite(values, "table")
        if np.abs(values).max() > float(np.finfo(np.float32).max):
            raise InputError("table has values beyond 3e38, the range of the float32 that trees compare. Rescale it.")
        checked.append(values.astype(np.float32).astype(np.float64))  # as scikit-learn rounds them
    return checked, classes


def _by_sklearn(
    table: Floats, labels: Floats, left_out: int, trees: int, depth: int, seed: int, bags: bool
) -> tuple[Floats, Floats]:
    """What grow_forest returns, from scikit-learn. Without `bags`, only the person left out gets votes."""
    from sklearn.ensemble import RandomForestClassifier

    training = np.flatnonzero(np.arange(len(labels)) != left_out)
    model = RandomForestClassifier(trees, max_depth=depth, random_state=seed).fit(table[training], labels[training])
    votes, voters, rows = np.zeros(len(labels)), np.zeros(len(labels)), np.ascontiguousarray(table, np.float32)
    unseen = np.ones((trees, len(labels)), dtype=bool)
    for k, sample in enumerate(model.estimators_samples_ if bags else []):
        unseen[k, training[sample]] = False
    unseen[:, training] &= bags
    for tree, mask in zip(model.estimators_, unseen, strict=True):
        votes += mask * tree.predict_proba(rows, check_input=False)[:, 1]
        voters += mask
    return votes, voters


@dataclass(frozen=True)
class Forest:
    """A random forest for two classes, and the way that each person is kept from the trees that judge them.

    "leave_one_out" grows a forest of `trees` for each person, on all the others. "out_of_bag" grows one forest 2.75
    times as large, in which about `trees` trees happen not to draw each person. The engine "sklearn" grows the same
    kind of tree with scikit-learn's RandomForestClassifier, from other random numbers, and far more slowly.

    >>> table = [[1], [2], [3], [4], [11], [12], [13], [14]]
    >>> Forest(trees=200).votes([table], [0, 0, 0, 0, 1, 1, 1, 1]).round()
    array([[0., 0., 0., 0., 1., 1., 1., 1.]])
    """

    trees: int = 1200
    depth: int = 5
    validation: str = "leave_one_out"
    engine: str = "tdalib"
    seed: int = 0

    def __post_init__(self) -> None:
        if whole(self.trees, "trees") > MAX_TREES:
            raise InputError(f"trees can be at most {MAX_TREES:,}, not {self.trees:,}.")
        whole(self.depth, "depth")
        whole(self.seed, "seed", least=0)
        one_of(self.validation, "validation", VALIDATIONS)
        one_of(self.engine, "engine", ENGINES)

    def _grow(self, tables: list[Floats], labels: Floats, jobs: list[tuple[int, int]], *, bags: bool) -> Floats:
        """For each job (a table, the person left out), everyone's mean vote from the trees that did not see them."""
        trees, depth = math.ceil(BAG_FACTOR * self.trees) if bags else int(self.trees), int(min(self.depth, MAX_PEOPLE))
        # A forest's seed follows from who is left out, so that its votes do not depend on the other jobs.
        seeds = np.random.SeedSequence(int(self.seed)).generate_state(len(labels) + 1).tolist()
        grown = np.empty((len(jobs), 2, len(labels)))
        if self.engine == "sklearn":
            from joblib import Parallel, delayed

            calls = (delayed(_by_sklearn)(tables[t], labels, out, trees, depth, seeds[out], bags) for t, out in jobs)
            grown[:] = Parallel(n_jobs=-1 if trees * len(jobs) > _WORTH_PROCESSES else 1)(calls)
        else:
            columns = [np.ascontiguousarray(table.T) for table in tables]
            orders = [np.argsort(values, axis=1, kind="stable").astype(np.int64) for values in columns]
            everyone = np.arange(len(labels), dtype=np.int64)

            def work(part: slice) -> None:
                for k, (t, out) in enumerate(jobs[part], part.start):
                    _leave_if_stopped()
                    training = everyone[everyone != out]
                    grown[k] = grow_forest(columns[t], orders[t], labels, training, trees, depth, seeds[out])

            on_every_core(work, len(jobs))
        # In a forest of very few trees, every one may have drawn a person. Then there is no opinion.
        return np.divide(grown[:, 0], grown[:, 1], out=np.full_like(grown[:, 0], 0.5), where=grown[:, 1] > 0)

    def votes(self, tables: Sequence[ArrayLike], labels: ArrayLike) -> Floats:
        """Return each person's held-out vote for the positive class, from 0 to 1, shape (tables, people).

        Each table has shape (people, columns) and is classified on its own.
        """
        checked, classes = _checked(tables, labels)
        if self.validation == "out_of_bag":
            return self._grow(checked, classes, [(t, NOBODY) for t in range(len(checked))], bags=True)
        people = len(classes)
        jobs = [(t, person) for t in range(len(checked)) for person in range(people)]
        grown = self._grow(checked, classes, jobs, bags=False)
        return grown.reshape(-1, people, people).diagonal(axis1=1, axis2=2).copy()

    def votes_by_fold(self, tables: Sequence[ArrayLike], labels: ArrayLike) -> Floats:
        """Return leave-one-out votes, shape (people,), where table i has features that were fitted without person i."""
        if self.validation != "leave_one_out":
            raise InputError(
                "Out-of-bag votes come from one forest for everyone, so nothing can be learned for each fold. "
                'Fix the grid in advance, or use validation="leave_one_out".'
            )
        checked, classes = _checked(tables, labels)
        if len(checked) != len(classes):
            raise InputError(f"There are {len(checked)} tables for {len(classes)} people. Pass one for each.")
        return self._grow(checked, classes, [(k, k) for k in range(len(classes))], bags=False).diagonal().copy()

    def inner_votes(self, tables: Sequence[ArrayLike], labels: ArrayLike) -> Floats:
        """Return at [table, i, j] the out-of-bag vote for person j in a forest that is grown without person i.

        They serve to choose among the tables without person i.
        """
        checked, classes = _checked(tables, labels)
        jobs = [(t, person) for t in range(len(checked)) for person in range(len(classes))]
        return self._grow(checked, classes, jobs, bags=True).reshape(-1, len(classes), len(classes))
