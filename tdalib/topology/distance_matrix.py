"""The distances between all the diagrams of a list."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tdalib._arrays import Floats
from tdalib._jit import on_every_core
from tdalib.errors import InputError
from tdalib.topology.diagram_set import _joined, each_diagram
from tdalib.topology.distances import check_metric, paired_distances

MAX_DIAGRAMS = 10_000  # their matrix takes 800 MB
_WORK = 2**16  # pairs of points in one call: enough to hide its cost, and little enough to let Ctrl-C through


def _all_pairs(diagrams: list[Floats], **options: Any) -> Floats:
    joined, count = _joined(diagrams), len(diagrams)
    paired_distances(joined, [], [], **options)  # check and compile once, not in every thread
    firsts = np.cumsum([0, *range(count - 1, 0, -1)])  # the number of each row's first pair, above the diagonal
    matrix = np.zeros((count, count))

    def fill(part: slice) -> None:
        pairs = np.arange(part.start, part.stop)
        rows = np.searchsorted(firsts, pairs, "right") - 1
        columns = pairs - firsts[rows] + rows + 1
        matrix[rows, columns] = matrix[columns, rows] = paired_distances(joined, rows, columns, **options)

    on_every_core(fill, int(firsts[-1]), smallest=max(1, _WORK // (joined.largest + 4) ** 2))
    return matrix


def _add_infinite_bars(matrix: Floats, births: list[Floats], power: float) -> None:
    """Infinite bars are matched in order of birth, and a diagram with more of them is infinitely far."""
    counts = np.array([len(born) for born in births])
    matrix[counts[:, None] != counts] = np.inf
    for count in set(counts.tolist()) - {0}:
        rows = np.flatnonzero(counts == count)
        born = np.array([births[row] for row in rows])
        for row, own in zip(rows, born, strict=True):
            parts = np.c_[np.abs(born - own), matrix[row, rows]]
            unit = parts.max(axis=1)
            matrix[row, rows] = unit * np.linalg.norm(parts / np.where(unit, unit, 1)[:, None], power, axis=1)


def diagram_distances(diagrams: Iterable[Any], *, metric: str, q: float = 1, ground: str | None = None) -> Floats:
    """Return the exact distance between each two diagrams of a list, shape (n, n), using every core.

    metric: "wasserstein" (of power q), "bottleneck", "hausdorff" or "modified_hausdorff".
    ground: how far apart two points are. Matchings use "chebyshev" (L∞) as the papers and GUDHI do, unless this is
        "euclidean", as in persim's Wasserstein distance. Hausdorff distances are always Euclidean.

    Bars that never die are compared with each other alone, by birth; one without a partner makes the distance
    infinite. persim drops them instead, as finite_bars() does. The limits are 10,000 diagrams, and 3,000 points in
    each for a matching.

    >>> diagram_distances([[[0, 1]], []], metric="wasserstein")
    array([[0. , 0.5],
           [0.5, 0. ]])
    >>> diagram_distances([[[0, 1]], []], metric="wasserstein", ground="euclidean")[0].round(4)
    array([0.    , 0.7071])
    """
    power = check_metric(metric, q, ground)
    checked = each_diagram(diagrams)
    if len(checked) > MAX_DIAGRAMS:
        raise InputError(f"There are {len(checked):,} diagrams, and the limit is {MAX_DIAGRAMS:,}. Compare fewer.")
    if not checked:
        return np.empty((0, 0))
    if metric.endswith("hausdorff"):
        return _all_pairs(checked, metric=metric)
    matrix = _all_pairs([bars[np.isfinite(bars[:, 1])] for bars in checked], metric=metric, q=q, ground=ground)
    _add_infinite_bars(matrix, [np.sort(bars[np.isinf(bars[:, 1]), 0]) for bars in checked], power)
    return matrix
