"""From what a user passes to rips() to checked lengths in float32: a cloud under any metric, or a matrix."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Flags, Floats, Ints, Singles
from tdalib.errors import LARGEST_VALUE, InputError, as_numbers, require_finite
from tdalib.topology._kernels.cloud_distances import HEADROOM, cloud_distances

Metric = str | Callable[[Floats, Floats], float]

_SMALLEST = float(np.finfo(np.float32).smallest_normal)
_ENTRIES_AT_A_TIME = 2**20  # so that checking a matrix makes no copy of it
_EUCLIDEAN = ("euclidean", "l2", "nan_euclidean")  # scikit-learn expands their square, which an offset drowns
_USE_INFINITY = "If that stands for a missing edge, write np.inf instead."


class Dense(NamedTuple):
    """Lengths in some unit. Only the upper triangle is set, and infinity is a missing edge."""

    lengths: Singles
    unit: float
    complete: bool = True  # whether every length is finite


class Sparse(NamedTuple):
    """The edges u < v with their lengths in some unit, and the scale at which each vertex appears."""

    u: NDArray[np.integer]
    v: NDArray[np.integer]
    lengths: Singles
    births: Singles
    unit: float


def as_cloud(x: Any, name: str = "x") -> Floats:
    """Return finite points, of shape (points, coordinates)."""
    plain = type(x) is np.ndarray and x.dtype == np.float64 and x.ndim == 2 and x.size and x.flags.carray
    if plain and np.vdot(x, x) < LARGEST_VALUE:  # on 50 points, the full checks take as long as the sweep
        return x
    points = as_numbers(x, name)
    if points.size == 0:
        raise InputError(f"{name} is empty. Pass at least one point, as an array of shape (points, coordinates).")
    if points.ndim != 2:
        advice = f"For a series, pass its delay_embedding(), or use sublevel(); for points on a line, {name}[:, None]."
        raise InputError(
            f"{name} must have shape (points, coordinates), but has shape {points.shape}. "
            + (advice if points.ndim < 2 else f"Pass one cloud at a time, such as {name}[0].")
        )
    require_finite(points, name)
    return points


def _unit(largest: float) -> float:
    return math.ldexp(1.0, max(math.frexp(largest)[1] - HEADROOM, -1000))


def _in_float32(lengths: Floats, unit: float) -> Singles:
    """Round lengths in the unit. As in ripser, those below 1e-38 may become zero, but no others."""
    with np.errstate(over="ignore"):
        rounded = (lengths / unit).astype(np.float32) + np.float32(0)  # -0.0 would sort last
    if unit > 1 and (lost := lengths[(lengths >= _SMALLEST) & (lengths < _SMALLEST * unit)]).size:
        raise InputError(
            f"The distances run from {lost.min():.3g} to about {unit * 2.0**HEADROOM:.0e}, too wide a range to keep "
            f"the short ones. {_USE_INFINITY}"
        )
    return rounded


def _plain_distances(points: Floats) -> tuple[Singles, float]:
    """What cloud_distances() returns, to the last bit, with nothing to compile."""
    unit, sums = _unit(np.abs(points - points[0]).max()), np.zeros((len(points), len(points)))
    with np.errstate(over="ignore"):
        for column in (points.T / unit).clip(-1e300, 1e300):
            sums += np.subtract.outer(column, column) ** 2
    return np.sqrt(sums).astype(np.float32), unit


def from_cloud(points: Floats, metric: Metric, thresh: float, *, compiled: bool = True) -> Dense:
    if metric not in _EUCLIDEAN:
        return _rounded(_under_metric(points, metric), thresh)
    lengths, unit = cloud_distances(points) if compiled else _plain_distances(points)
    if unit > 1:
        for u, row in enumerate(lengths):
            near = points[u + 1 :][row[u + 1 :] < _SMALLEST]
            if (np.abs(near - points[u]) >= _SMALLEST).any():
                raise InputError(
                    f"The cloud is about {unit * 2.0**HEADROOM:.0e} across, too wide to keep its short distances. "
                    "Leave out the points that lie far off, such as those with a code for a missing value."
                )
    return Dense(lengths, unit)


def _under_metric(points: Floats, metric: Metric) -> Floats:
    from sklearn.exceptions import DataConversionWarning
    from sklearn.metrics import pairwise_distances_chunked

    if metric == "cosine":  # scikit-learn takes a very short row for zeros
        points = np.ldexp(points, -np.frexp(np.abs(points).max(axis=1, keepdims=True))[1])
    matrix, done = np.empty((len(points), len(points))), 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataConversionWarning)  # metrics for sets want booleans, and get floats
            for rows in pairwise_distances_chunked(points, metric=metric, working_memory=32):
                matrix[done : done + len(rows)] = rows
                done += len(rows)
    except (ValueError, TypeError) as error:
        if callable(metric):
            raise
        raise InputError(f"metric={metric!r} cannot be used here. scikit-learn says: {error}") from None
    np.fill_diagonal(matrix, 0)
    for first, rows in _blocks(matrix):
        if (bad := ~(rows >= -1e-9)).any():
            u, v = np.argwhere(bad)[0]
            raise InputError(
                f"The metric gives {rows[u, v]:g} for rows {first + u} and {v} of x, which is no distance. "
                "Leave out such rows (a constant one has no correlation, for example), or choose another metric."
            )
    return matrix


def _blocks(matrix: NDArray[Any]) -> Iterator[tuple[int, Floats]]:
    rows = max(1, _ENTRIES_AT_A_TIME // len(matrix))
    for first in range(0, len(matrix), rows):
        yield first, matrix[first : first + rows].astype(np.float64, copy=False)


def _largest_below(lengths: Floats, bound: float) -> float:
    return float(lengths.max(where=lengths < bound, initial=0))


def _ordinary_size(largest_below: Callable[[float], float]) -> float:
    """The size that rounding errors are judged by: the largest length, unless it stands in for missing edges."""
    largest = largest_below(math.inf)
    second = largest_below(0.999 * largest)
    return max(second, min(largest, 1)) if 0 < second < largest / 1000 else largest


def _differ(a: Floats, b: Floats, size: float) -> Flags:
    with np.errstate(invalid="ignore", over="ignore"):  # two infinities agree
        return np.abs(a - b) > 1e-5 * np.maximum(size, np.minimum(a, b))


def _refuse_nan(lengths: Floats) -> None:
    if np.isnan(lengths).any():
        raise InputError("x has missing (NaN) distances. For two points that are never joined, write np.inf.")


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        advice = {1: "If it is condensed, as from pdist(), pass scipy.spatial.distance.squareform(x)."}.get(
            len(shape), "For a cloud of points, leave precomputed=False." if len(shape) == 2 else "Pass one matrix."
        )
        raise InputError(f"A precomputed distance matrix must be square, but x has shape {shape}. {advice}")
    if not shape[0]:
        raise InputError("x is empty. Pass the distances between at least one point and itself.")


def as_square(x: Any) -> NDArray[Any]:
    """Return a square array of numbers. One of them that is a plain array already is not copied."""
    matrix = x if type(x) is np.ndarray and x.dtype.kind in "biuf" else as_numbers(x)
    _require_square(matrix.shape)
    return matrix


def _if_flawless(matrix: Floats) -> Dense | None:
    """The usual small matrix needs none of the allowances below, which would take longer than its sweep."""
    largest = matrix.max()
    if not (largest < 2.0**HEADROOM and (matrix == matrix.T).all() and not matrix.diagonal().any()):
        return None
    unit = _unit(largest)
    lengths = (matrix.clip(0) / unit).astype(np.float32, order="C") + np.float32(0)
    return Dense(lengths, unit) if np.count_nonzero(lengths >= _SMALLEST) == np.count_nonzero(matrix) else None


def from_matrix(matrix: NDArray[Any], thresh: float) -> Dense:
    """Take distances that are symmetric, not negative and zero on the diagonal, each up to rounding errors."""
    if matrix.size <= _ENTRIES_AT_A_TIME and (dense := _if_flawless(matrix.astype(np.float64, copy=False))):
        return dense
    size = _ordinary_size(lambda bound: max(_largest_below(rows, bound) for _, rows in _blocks(matrix)))
    for first, rows in _blocks(matrix):
        _refuse_nan(rows)
        if rows.min() < -1e-5 * size:
            raise InputError("x has negative distances. Pass a matrix of distances, not of similarities.")
        if rows.diagonal(first).max() > 1e-3 * size:  # the square root of an error in float32
            raise InputError(
                "x has distances from a point to itself that are not zero. Use np.fill_diagonal(x, 0). If they are the "
                "scales at which the points appear, pass x as a sparse matrix."
            )
        if _differ(rows, matrix[:, first : first + len(rows)].T.astype(np.float64), size).any():
            raise InputError("x is not symmetric, as distances are. Use (x + x.T) / 2 or np.maximum(x, x.T).")
    return _rounded(matrix, thresh)


def _rounded(matrix: NDArray[Any], thresh: float) -> Dense:
    # Nothing happens beyond the enclosing radius or the threshold, so a huge length out there does no harm.
    bound = 2 * min(thresh, *(float(rows.max(axis=1).min()) for _, rows in _blocks(matrix)))
    largest = max(_largest_below(rows, bound) for _, rows in _blocks(matrix))
    unit, lengths = _unit(_not_huge(largest)), np.empty(matrix.shape, np.float32)
    for first, rows in _blocks(matrix):
        lengths[first : first + len(rows)] = _in_float32(np.maximum(rows, 0), unit)
    return Dense(lengths, unit, complete=bool(lengths.max() < np.inf))


def _not_huge(largest: float) -> float:
    if largest > LARGEST_VALUE:
        raise InputError(f"x has a huge distance, {largest:.3g}, beyond {LARGEST_VALUE:g}. {_USE_INFINITY}")
    return largest


def _one_of_each(u: Ints, v: Ints, lengths: Floats, n: int) -> Flags:
    """Which entries name each edge once. Either triangle alone will do; if both are there, they must agree."""
    upper, lower = u < v, u > v
    if not (upper.any() and lower.any()):
        return upper | lower
    keys, mirrored = (u * n + v)[upper], (v * n + u)[lower]
    at = np.searchsorted(keys, mirrored).clip(max=len(keys) - 1)
    size = _ordinary_size(lambda bound: _largest_below(np.abs(lengths), bound))
    if ((keys[at] != mirrored) | _differ(lengths[upper][at], lengths[lower], size)).any():
        raise InputError(
            "The sparse matrix x is not symmetric, as a graph of nearest neighbours seldom is. To keep every edge, "
            "pass x.maximum(x.T). To read only the upper triangle, as ripser does, pass scipy.sparse.triu(x)."
        )
    return upper


def from_sparse(x: Any, thresh: float) -> Sparse:
    """As in ripser: what is not stored is a missing edge, and the diagonal says when each vertex appears."""
    _require_square(x.shape)
    rows = x.tocsr(copy=True)
    rows.sum_duplicates()  # which also sorts the entries
    entries = rows.tocoo()
    u, v, values = entries.row.astype(np.int64), entries.col.astype(np.int64), as_numbers(entries.data)
    _refuse_nan(values)
    births = np.zeros(x.shape[0])
    births[u[u == v]] = values[u == v]
    require_finite(births, "The diagonal of x")
    size = _ordinary_size(lambda bound: _largest_below(np.abs(values), bound))
    if np.abs(births).max() <= 1e-6 * size:
        births[:] = 0
    chosen = _one_of_each(u, v, values, x.shape[0]) & (values < np.inf) & (values <= thresh + abs(thresh))
    u, v, values = np.minimum(u, v)[chosen], np.maximum(u, v)[chosen], values[chosen]
    earliest = np.maximum(births[u], births[v])
    if (values < earliest - 1e-5 * size).any():
        raise InputError(
            "x has an edge that appears before one of its ends, whose scale is on the diagonal. Use x.setdiag(0)."
            if births.any()
            else "x has negative distances. Pass a matrix of distances, not of similarities."
        )
    values = np.maximum(values, earliest)
    unit = _unit(_not_huge(max(np.abs(values).max(initial=0), np.abs(births).max())))
    return Sparse(u, v, _in_float32(values, unit), _in_float32(births, unit), unit)


def rounded_thresh(thresh: float, unit: float) -> float:
    """The threshold as the lengths are stored, so that an edge of just that length is in, as in ripser."""
    return math.inf if thresh / unit > 1e38 else float(np.float32(max(thresh / unit, -1e38) + 0.0))
