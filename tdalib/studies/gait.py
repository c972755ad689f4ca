"""The method of Yan et al. (2020): from series of gait intervals, through landscapes, to held-out votes.

A *walk* is a table with one column for each series of intervals, in seconds. A *cell* of the study is one series at one
delay. A *task* is one disease against the controls.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_series, one_of, positive, whole
from tdalib.evaluation.forest import Forest
from tdalib.signals.delay import DELAY_RULES as DELAY_RULES
from tdalib.signals.delay import delay_rule
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import METHODS, landmarks
from tdalib.signals.outliers import replace_outliers, z_score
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
    if not walks or not len(delays):
        raise InputError("Pass at least one walk and one delay.")
    found: dict[Cell, dict[str, Floats]] = {}
    series = list(next(iter(walks.values())))
    for person, walk in walks.items():
        if set(walk) != set(series):
            raise InputError(f"{person} has the series {list(walk)}, and the first walk {series}. Give all the same.")
        for name in series:
            x = walk[name].to_numpy()
            try:
                cleaned = recipe.clean(x)
                for delay in delays:
                    found.setdefault((name, delay), {})[person] = recipe._of_cleaned(cleaned, recipe.delay(x, delay))[1]
            except InputError as error:
                raise InputError(f"{person}, {name}: {error}") from None
    return found


def shuffle_strides(walks: Walks, *, seed: int = 0) -> dict[str, pd.DataFrame]:
    """Return the walks with their strides in random order: the same values, and none of the dynamics."""
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    return {person: walk.iloc[rng.permutation(len(walk))].set_axis(walk.index) for person, walk in walks.items()}


def _landscapes(diagrams: Sequence[Floats], grid: ArrayLike, layers: int) -> Floats:
    return np.array([sampled_landscape(diagram, grid, layers=layers).ravel() for diagram in diagrams])


def landscape_tables(diagrams: Diagrams, grid: ArrayLike, *, layers: int = 1) -> dict[Cell, pd.DataFrame]:
    """Return for each cell a table with a row a person: their layers on the grid, end to end."""
    return {
        cell: pd.DataFrame(_landscapes(list(found.values()), grid, layers), index=list(found))
        for cell, found in diagrams.items()
    }


def stride_statistics(walks: Walks, *, outlier_sd: float = 3) -> pd.DataFrame:
    """Return six statistics of each cleaned series, with a row a person and columns (series, statistic).

    They are the mean, the standard deviation, their ratio, the interquartile range, the mean absolute change from one
    stride to the next, and the autocorrelation at one stride. What a constant series leaves undefined is zero.
    """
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
    pooled = {}
    for series in dict.fromkeys(name for name, _ in tables):
        same = [table for (name, _), table in tables.items() if name == series]
        mean = np.mean([table.loc[same[0].index] for table in same], axis=0)
        for k, part in enumerate(np.array_split(mean, min(whole(bins, "bins"), mean.shape[1]), axis=1)):
            pooled[series, f"landscape {k + 1}"] = pd.Series(part.mean(axis=1), index=same[0].index)
    return pd.DataFrame(pooled)


def tasks(groups: pd.Series, diseases: Sequence[str]) -> dict[str, pd.Series]:
    """Return for each disease whether each of its patients and of the controls is a patient."""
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
    parts = []
    for task, patient in labels.items():
        index = pd.MultiIndex.from_arrays([[task] * len(patient), patient.index, patient])
        parts.append(pd.DataFrame(np.transpose(vote(patient)), index=index, columns=pd.Index(keys)))
    return pd.concat(parts).rename_axis(["task", "person", "patient"])


def held_out_votes(tables: Mapping[Any, pd.DataFrame], labels: Mapping[str, pd.Series], forest: Forest) -> pd.DataFrame:
    """Return the forest's votes for "patient", with rows (task, person, patient) and a column for each table."""

    def vote(patient: pd.Series) -> Floats:
        return forest.votes([table.loc[patient.index] for table in tables.values()], patient)

    return _by_task(list(tables), labels, vote)


def as_votes(table: pd.DataFrame, labels: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Return a table's own columns laid out as votes, to score a measure such as age with no classifier at all."""
    return _by_task(list(table), labels, lambda patient: table.loc[patient.index].to_numpy().T)


def votes_on_learned_grids(
    diagrams: Diagrams, labels: Mapping[str, pd.Series], forest: Forest, *, points: int = 100, layers: int = 1
) -> pd.DataFrame:
    """Return leave-one-out votes as held_out_votes() does, with each fold's grid learned from its training people."""

    def folds(found: list[Floats]) -> list[Floats]:
        # A grid depends on the first birth and the last death alone, so one bar can stand for a whole diagram.
        spans = [(bars.min(), bars.max()) if len(bars) else (0, np.inf) for bars in map(finite_bars, found)]
        grids = [tuple(learn_grid([spans[:k] + spans[k + 1 :]], points=points)) for k in range(len(found))]
        tables = {grid: _landscapes(found, grid, layers) for grid in set(grids)}  # only the extreme people change it
        return [tables[grid] for grid in grids]

    def vote(patient: pd.Series) -> list[Floats]:
        cells = ([found[person] for person in patient.index] for found in diagrams.values())
        return [forest.votes_by_fold(folds(cell), patient) for cell in cells]

    return _by_task(list(diagrams), labels, vote)


plain_statistics = stride_statistics  # its released name
