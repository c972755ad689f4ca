"""The method of Yan et al. (2020): from a series of gait intervals, through its diagram, to a row of a table."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, SignalWarning, one_of, positive, whole
from tdalib.signals.delay import delay_rule
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import METHODS, landmarks
from tdalib.signals.outliers import replace_outliers, z_score
from tdalib.studies.gait._checks import Cell, Diagrams, Walks, _require, _require_dict, _rows_of, _series_of
from tdalib.topology.landscapes import sampled_landscape
from tdalib.topology.rips import rips

LONGEST_DELAY = 20  # for the rules, in strides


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
        with warnings.catch_warnings(action="ignore", category=SignalWarning):  # the limit is part of this rule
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


def _landscapes(diagrams: Sequence[Floats], grid: ArrayLike, layers: int) -> Floats:
    return np.array([sampled_landscape(diagram, grid, layers=layers).ravel() for diagram in diagrams])


def landscape_tables(diagrams: Diagrams, grid: ArrayLike, *, layers: int = 1) -> dict[Cell, pd.DataFrame]:
    """Return for each cell a table with a row a person: their layers on the grid, end to end."""
    _require_dict(diagrams, Mapping, "diagrams", "a dict of people's diagrams for each cell")
    return {
        cell: pd.DataFrame(_landscapes(list(found.values()), grid, layers), index=list(found))
        for cell, found in diagrams.items()
    }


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
