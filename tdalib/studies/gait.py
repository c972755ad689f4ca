"""The method of Yan et al. (2020): from series of gait intervals, through landscapes, to held-out votes.

A *walk* is a table with one column for each series of intervals, in seconds. A *cell* of the study is one series at one
delay. A *task* is one disease against the controls.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tdalib.datasets.gaitndd.loader import SERIES
from tdalib.errors import InputError, as_numbers, as_series, number, one_of, positive, require_finite, whole
from tdalib.evaluation.forest import Forest, _checked
from tdalib.evaluation.trees import grow_forest
from tdalib.signals.delay import DELAY_RULES as DELAY_RULES
from tdalib.signals.delay import delay_rule
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import METHODS, landmarks
from tdalib.signals.outliers import replace_outliers, z_score
from tdalib.signals.steps import foot_contacts
from tdalib.topology.landscapes import learn_grid, sampled_landscape
from tdalib.topology.rips import rips
from tdalib.topology.summaries import finite_bars

Floats = NDArray[np.float64]
Walks = Mapping[str, pd.DataFrame]
Cell = tuple[str, int | str]
Diagrams = Mapping[Cell, Mapping[str, Floats]]  # by cell, then by person

CONTROL = "control"
LONGEST_DELAY = 20  # for the rules, in strides
STATISTICS = ("mean", "sd", "cv", "iqr", "step", "autocorrelation")


def _require(value: object, kind: Any, name: str, wanted: str) -> None:
    if not isinstance(value, kind) or isinstance(value, str):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}.")


def _require_dict(value: Mapping[Any, Any], kind: Any, name: str, wanted: str) -> None:
    _require(value, Mapping, name, f"a dict with {wanted}")
    if not value:
        raise InputError(f"{name} is empty. It needs {wanted}, and at least one.")
    for key, item in value.items():
        _require(item, kind, f"{name}[{key!r}]", wanted.partition(" for ")[0])


def _require_people(found: Iterable[str], wanted: Iterable[str], name: str) -> None:
    index = pd.Index(list(found))
    if index.has_duplicates:
        raise InputError(f"{name} has {index[index.duplicated()][0]} twice. Give each person a name of their own.")
    if lacking := [person for person in wanted if person not in index]:
        raise InputError(f"{name} lacks {lacking[0]}. Add that person, or leave them out everywhere.")


def _require_labels(labels: Mapping[str, pd.Series]) -> None:
    _require_dict(labels, pd.Series, "labels", "a Series for each task")
    for task, patient in labels.items():
        _require_people(patient.index, [], f"labels[{task!r}]")
        if patient.isna().any() or set(patient) != {False, True}:
            raise InputError(f"labels[{task!r}] must be True or False for everyone, and have both. See tasks().")


def _require_groups(groups: pd.Series, diseases: Sequence[str] = ()) -> None:
    _require(groups, pd.Series, "groups", "a Series of each person's group")
    _require(diseases, Collection, "diseases", 'a list, such as ["PD"]')
    _require_people(groups.index, [], "groups")
    for person, group in groups.items():
        if not isinstance(group, str):
            raise InputError(f"The group of {person} is {group!r}. Give it a name, or leave that person out.")


def _series_of(walks: Walks) -> list[str]:
    """The names of the series, which all the walks must share."""
    _require_dict(walks, pd.DataFrame | Mapping, "walks", "a table for each person")
    series = list(next(iter(walks.values())))
    for person, walk in walks.items():
        if not len(list(walk)) == len(set(walk)) > 0:
            raise InputError(f"{person} has the series {list(walk)}. Give at least one, and each a name of its own.")
        if set(walk) != set(series):
            raise InputError(f"{person} has the series {list(walk)}, and the first walk {series}. Give all the same.")
    return series


def _rows_of(table: pd.DataFrame, people: pd.Index) -> Floats:
    _require_people(table.index, people, "A table")
    require_finite(values := as_numbers(table.loc[people], "table"), "table")
    return values


def stride_intervals(forces: Walks, *, fs: float, skip_s: float = 20) -> dict[str, pd.DataFrame]:
    """Return each person's walk, from a table of the force under their "left" and "right" foot.

    Strides that begin in the first `skip_s` seconds are dropped, as in the paper. Row k has each foot's k-th stride,
    and is indexed by the time at which the left one ends. The foot with more strides loses its last ones.
    """
    if not {"left", "right"} <= set(_series_of(forces)):
        raise InputError('Each table of forces needs the columns "left" and "right".')
    fs, skip_s, walks = positive(fs, "fs"), number(skip_s, "skip_s"), {}
    for person, table in forces.items():
        feet = {foot: foot_contacts(as_series(table[foot], f"{person}, {foot},"), fs=fs) for foot in ("left", "right")}
        feet = {foot: contacts[contacts[:, 0] >= skip_s] for foot, contacts in feet.items()}
        if (count := min(map(len, feet.values()))) < 3:
            raise InputError(f"A foot of {person} has {count} steps after {skip_s:g} s. Leave that walk out.")
        columns: dict[str, Floats] = {}
        for foot, contacts in feet.items():
            strike, off = contacts[:count].T
            spans = {"stride": np.diff(strike), "stance": (off - strike)[:-1], "swing": strike[1:] - off[:-1]}
            columns |= {f"{foot} {name}": span for name, span in spans.items()}
        walks[person] = pd.DataFrame(columns, pd.Index(feet["left"][1:count, 0], name="elapsed"))[list(SERIES)]
    return walks


@dataclass(frozen=True)
class Recipe:
    """How a series becomes a diagram. The defaults are the paper's, except that it states a z-score.

    `points` landmarks are kept by `sampling`. A delay is a number of strides, or the name of a rule in DELAY_RULES,
    which chooses one from the series itself.
    """

    zscore: bool = False
    outlier_sd: float = 3
    dim: int = 2
    points: int = 50
    sampling: str = "maxmin"
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.zscore, int | np.bool_ | np.integer) or self.zscore not in (0, 1):
            raise InputError(f"zscore must be True or False, not {self.zscore!r}.")
        positive(self.outlier_sd, "outlier_sd")
        for name, least in (("dim", 1), ("points", 1), ("seed", 0)):
            object.__setattr__(self, name, whole(getattr(self, name), name, least=least))
        one_of(self.sampling, "sampling", METHODS)

    def clean(self, x: ArrayLike) -> Floats:
        """Return the series with its outliers replaced, and then z-scored if the recipe says so."""
        values = replace_outliers(x, sd=self.outlier_sd)
        return z_score(values) if self.zscore else values

    def delay(self, x: ArrayLike, delay: int | str) -> int:
        """Return a delay as a number. A rule chooses at most 20 strides, and leaves over half of the points."""
        if not isinstance(delay, str):
            return whole(delay, "delay")
        rule, values = delay_rule(delay), self.clean(x)
        longest = min(LONGEST_DELAY, len(values) // (2 * self.dim))
        return rule(values, max_delay=longest) if longest > 1 and np.ptp(values) else 1

    def diagrams(self, x: ArrayLike, delay: int | str) -> list[Floats]:
        """Return [H0, H1] of the landmarks of the cleaned series' delay embedding.

        >>> h0, h1 = Recipe().diagrams(1 + 0.1 * np.sin(np.arange(200) * 2 * np.pi / 20.3), delay=5)
        >>> len(h0), len(h1)
        (50, 1)
        """
        return self._of_cleaned(self.clean(x), self.delay(x, delay))

    def _of_cleaned(self, values: Floats, delay: int) -> list[Floats]:
        cloud = delay_embedding(values, dim=self.dim, delay=delay)
        return rips(cloud[landmarks(cloud, self.points, method=self.sampling, seed=self.seed)])


def cell_diagrams(walks: Walks, delays: Sequence[int | str], recipe: Recipe) -> dict[Cell, dict[str, Floats]]:
    """Return the H1 diagrams by (series, delay), and then by person."""
    _require(delays, Collection, "delays", "a list, such as [4, 8]")
    _require(recipe, Recipe, "recipe", "a Recipe")
    if not len(delays):
        raise InputError("Pass at least one walk and one delay.")
    delays = [delay if isinstance(delay, str) else whole(delay, "delay") for delay in delays]
    found: dict[Cell, dict[str, Floats]] = {}
    series = _series_of(walks)
    for person, walk in walks.items():
        for name in series:
            x = walk[name].to_numpy() if isinstance(walk[name], pd.Series) else walk[name]
            try:
                cleaned = recipe.clean(x)
                for delay in delays:
                    found.setdefault((name, delay), {})[person] = recipe._of_cleaned(cleaned, recipe.delay(x, delay))[1]
            except InputError as error:
                raise InputError(f"{person}, {name}: {error}") from None
    return found


def shuffle_strides(walks: Walks, *, seed: int = 0) -> dict[str, pd.DataFrame]:
    """Return the walks with their strides in random order: the same values, and none of the dynamics."""
    _require_dict(walks, pd.DataFrame | pd.Series, "walks", "a table for each person")
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    return {person: walk.iloc[rng.permutation(len(walk))].set_axis(walk.index) for person, walk in walks.items()}


def _landscapes(diagrams: Sequence[Floats], grid: ArrayLike, layers: int) -> Floats:
    return np.array([sampled_landscape(diagram, grid, layers=layers).ravel() for diagram in diagrams])


def landscape_tables(diagrams: Diagrams, grid: ArrayLike, *, layers: int = 1) -> dict[Cell, pd.DataFrame]:
    """Return for each cell a table with a row a person: their layers on the grid, end to end."""
    _require_dict(diagrams, Mapping, "diagrams", "a dict of people's diagrams for each cell")
    return {
        cell: pd.DataFrame(_landscapes(list(found.values()), grid, layers), index=list(found))
        for cell, found in diagrams.items()
    }


def stride_statistics(walks: Walks, *, outlier_sd: float = 3) -> pd.DataFrame:
    """Return six statistics of each cleaned series, with a row a person and columns (series, statistic).

    They are the mean, the standard deviation, their ratio, the interquartile range, the mean absolute change from one
    stride to the next, and the autocorrelation at one stride. What a constant series leaves undefined is zero.
    """
    _series_of(walks)
    rows = {}
    for person, walk in walks.items():
        row: dict[tuple[str, str], float] = {}
        for name in walk:
            x = replace_outliers(as_series(walk[name], f"{person}, {name},"), sd=outlier_sd)
            if len(x) < 2:
                raise InputError(f"{person} has one stride, which has no variability. Leave that walk out.")
            mean, sd, z = x.mean(), x.std(ddof=1), z_score(x)
            iqr, step = np.ptp(np.quantile(x, [0.25, 0.75])), np.abs(np.diff(x)).mean()
            values = (mean, sd, sd / mean if mean else 0.0, iqr, step, (z[1:] * z[:-1]).sum() / len(z))
            row |= {(name, statistic): value for statistic, value in zip(STATISTICS, values, strict=True)}
        rows[person] = row
    return pd.DataFrame(rows).T


def pooled_landscapes(tables: Mapping[Cell, pd.DataFrame], *, bins: int = 10) -> pd.DataFrame:
    """Return each series' landscapes averaged over the delays, and over `bins` runs of neighbouring columns.

    A forest draws columns at random, so thousands of them would crowd out a few plain statistics beside them.
    """
    _require_dict(tables, pd.DataFrame, "tables", "a table for each cell")
    if not all(isinstance(cell, tuple) and len(cell) == 2 for cell in tables):
        raise InputError("The keys of tables must be (series, delay), as landscape_tables() gives them.")
    pooled, first = {}, next(iter(tables.values()))
    for series in dict.fromkeys(name for name, _ in tables):
        same = [table for (name, _), table in tables.items() if name == series]
        if {table.shape for table in same} != {(len(first), same[0].shape[1])} or same[0].empty:
            raise InputError(f"The tables of {series} are empty, or differ in shape. Use the same people and grid.")
        mean = np.mean([_rows_of(table, first.index) for table in same], axis=0)
        for k, part in enumerate(np.array_split(mean, min(whole(bins, "bins"), mean.shape[1]), axis=1)):
            pooled[series, f"landscape {k + 1}"] = pd.Series(part.mean(axis=1), index=first.index)
    return pd.DataFrame(pooled)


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


plain_statistics = stride_statistics  # its released name
