"""The ten diagrams of Karan (2022) for pieces of any length and rate, and the plain geometry of the same clouds.

A point spans 1/8, 1/4, 3/8 or 1/2 of its piece, as in the thesis. A cloud is thinned to 64 points of at most 256
coordinates, so its cost is bounded however long the piece is.
"""

import numpy as np

from tdalib._arrays import Floats, Ints, Singles
from tdalib._jit import kernel, on_every_core
from tdalib.topology._kernels.bars import finite_flag_bars
from tdalib.topology._kernels.cloud_distances import _fill_rows, _in_columns
from tdalib.topology._kernels.sweep import flag_bars
from tdalib.topology.levelsets import level_bars
from tdalib.topology.summaries import SUMMARIES, summarise_into

SPANS = {"1/8": 1 / 8, "1/4": 1 / 4, "3/8": 3 / 8, "1/2": 1 / 2}
_POINTS, _COORDINATES = 64, 256
_NEIGHBOURS = ("nearest_mean", "nearest_sd", "nearest_largest", "fourth_nearest_mean", "mean", "sd", "largest")


def _samples_of_points(length: int, share: float) -> Ints:
    """Which samples each point takes, shape (points, coordinates)."""
    span = max(2, round(share * length))
    starts = np.arange(length - span + 1)
    if len(starts) > _POINTS:  # unevenly, or a rhythm in step with the thinning would shrink to a point
        edges = np.linspace(0, len(starts), _POINTS + 1).astype(np.int64)
        starts = edges[:-1] + (np.diff(edges) * (np.arange(_POINTS) ** 2 * (5**0.5 - 1) / 2 % 1)).astype(np.int64)
    return starts[:, None] + np.arange(0, span, -(-span // _COORDINATES))


@kernel
def _distances(piece: Floats, taken: Ints) -> tuple[Singles, float]:
    cloud, distances = np.empty(taken.shape), np.zeros((len(taken), len(taken)), np.float32)
    for i in range(len(taken)):
        for k in range(taken.shape[1]):
            cloud[i, k] = piece[taken[i, k]]
    columns, unit = _in_columns(cloud)
    _fill_rows(columns, 0, len(taken), distances)
    return distances, unit


@kernel
def _summarise_levels(pieces: Floats, out: Floats) -> None:
    for i in range(len(pieces)):
        summarise_into(level_bars(pieces[i]), out[i])


@kernel
def _summarise_clouds(pieces: Floats, taken: Ints, out: Floats) -> None:
    """A cloud with too many loops for the sweep keeps its NaN."""
    for i in range(len(pieces)):
        distances, unit = _distances(pieces[i], taken)
        fits, h0, h1 = flag_bars(distances, unit)
        if fits:
            summarise_into(h0, out[i, 0])
            summarise_into(h1, out[i, 1])


@kernel
def _measure_neighbours(pieces: Floats, taken: Ints, out: Floats) -> None:
    """For each point: the distance to its nearest, fourth nearest and farthest, their mean, and their mean square."""
    n, nearest = len(taken), np.empty(4)
    for p in range(len(pieces)):
        distances, unit = _distances(pieces[p], taken)
        for i in range(n):
            row = out[p, i]
            for k in range(4):
                nearest[k] = np.inf
            for j in range(n):
                if j != i:
                    length = unit * distances[min(i, j), max(i, j)]
                    row[2], row[3], row[4] = max(row[2], length), row[3] + length, row[4] + length * length
                    for k in range(4):
                        nearest[k], length = min(nearest[k], length), max(nearest[k], length)
            row[0], row[1], row[3], row[4] = nearest[0], nearest[3], row[3] / (n - 1), row[4] / (n - 1)


def _cloud_summaries(pieces: Floats, taken: Ints) -> Floats:
    out = np.full((len(pieces), 2, len(SUMMARIES)), np.nan)
    on_every_core(lambda part: _summarise_clouds(pieces[part], taken, out[part]), len(pieces), smallest=32)
    for i in np.flatnonzero(np.isnan(out[:, 0, 0])):
        for degree, bars in enumerate(finite_flag_bars(*_distances(pieces[i], taken))):
            summarise_into(bars, out[i, degree])
    return out


def diagram_summaries(pieces: Floats) -> dict[str, Floats]:
    """Return 70 named columns for finite pieces of shape (pieces, samples), with 8 samples or more."""
    pieces, diagrams = np.ascontiguousarray(pieces), {}
    for name, sign in (("upper", -1), ("lower", 1)):
        diagrams[name] = np.empty((len(pieces), len(SUMMARIES)))
        _summarise_levels(sign * pieces, diagrams[name])
    for name, share in SPANS.items():
        found = _cloud_summaries(pieces, _samples_of_points(pieces.shape[1], share))
        diagrams[f"{name}_h0"], diagrams[f"{name}_h1"] = found.swapaxes(0, 1)
    return {f"{name}_{summary}": rows[:, k] for name, rows in diagrams.items() for k, summary in enumerate(SUMMARIES)}


def _neighbour_statistics(pieces: Floats, taken: Ints) -> list[Floats]:
    out = np.zeros((len(pieces), len(taken), 5))
    on_every_core(lambda part: _measure_neighbours(pieces[part], taken, out[part]), len(pieces), smallest=32)
    nearest, fourth, farthest, means, squares = np.moveaxis(out, 2, 0)
    mean = means.mean(axis=1)
    sd = np.sqrt(np.maximum(squares.mean(axis=1) - mean**2, 0))
    return [nearest.mean(1), nearest.std(1), nearest.max(1), fourth.mean(1), mean, sd, farthest.max(1)]


def neighbour_distances(pieces: Floats) -> dict[str, Floats]:
    """Return 28 named columns: how far apart the points of diagram_summaries()' clouds lie, with no topology."""
    pieces, columns = np.ascontiguousarray(pieces), dict[str, Floats]()
    for name, share in SPANS.items():
        found = _neighbour_statistics(pieces, _samples_of_points(pieces.shape[1], share))
        columns |= {f"{name}_distance_{what}": column for what, column in zip(_NEIGHBOURS, found, strict=True)}
    return columns
