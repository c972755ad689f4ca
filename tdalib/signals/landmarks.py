"""Choosing a few points that stand for a whole cloud."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib._jit import Stop, _stoppable, kernel, stopped
from tdalib.errors import InputError, as_numbers, one_of, require_finite, whole

METHODS = ("maxmin", "random", "density")
_NEIGHBOUR = 15  # density is judged by the distance to this nearest neighbour


@kernel
def _maxmin(points: NDArray[np.float64], chosen: NDArray[np.int64], stop: Stop) -> None:
    gaps = np.full(len(points), np.inf)
    for k in range(1, len(chosen)):
        if stopped(stop):
            return
        last, widest = chosen[k - 1], -1.0
        gaps[last] = -1  # never twice, even where points coincide
        for i in range(len(points)):
            square = 0.0
            for axis in range(points.shape[1]):
                square += (points[i, axis] - points[last, axis]) ** 2
            gaps[i] = min(gaps[i], square)
            if gaps[i] > widest:
                chosen[k], widest = i, gaps[i]


def _densest(points: NDArray[np.float64], count: int) -> NDArray[np.int64]:
    from scipy.spatial import KDTree

    reach = KDTree(points).query(points, k=[min(_NEIGHBOUR + 1, len(points))])[0][:, 0]
    return np.argsort(reach, kind="stable")[:count]


def landmarks(cloud: ArrayLike, count: int, *, method: str = "maxmin", seed: int = 0) -> NDArray[np.int64]:
    """Return the row numbers of `count` different points of a cloud, or of all its points if it has fewer.

    "random" draws them evenly. "maxmin" draws the first, and then always takes the point farthest from those taken:
    it covers the cloud best, and is fond of outliers. "density" is maxmin within the half of the cloud whose 15th
    nearest neighbours are closest, which leaves the outliers out.

    >>> sorted(landmarks([[0], [1], [2], [50]], 2).tolist())
    [0, 3]
    """
    one_of(method, "method", METHODS)
    points = as_numbers(cloud, "cloud")
    if points.ndim != 2 or points.size == 0:
        raise InputError(
            f"cloud must have shape (points, coordinates), with at least one point, but has shape {points.shape}. "
            "For a series, pass its delay_embedding()."
        )
    require_finite(points, "cloud")
    count = min(whole(count, "count"), len(points))
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    if method == "random":
        return rng.choice(len(points), count, replace=False)
    pool = np.arange(len(points)) if method == "maxmin" else _densest(points, max(count, len(points) // 2))
    chosen, among = np.full(count, rng.integers(len(pool)), np.int64), np.ascontiguousarray(points[pool])
    _stoppable(lambda stop: _maxmin(among, chosen, stop), long=count * among.size > 10**8)
    return pool[chosen]
