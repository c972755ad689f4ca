"""Euclidean distances between the points of a cloud, summed in float64 and rounded once to float32."""

import math

import numpy as np
from numpy.typing import NDArray

from tdalib.topology.jit import kernel, step

Floats = NDArray[np.float64]


@step
def _add_squares(own: float, others: Floats, sums: Floats) -> None:
    for j in range(len(others)):
        sums[j] += (others[j] - own) ** 2


@kernel
def cloud_distances(cloud: Floats) -> tuple[NDArray[np.float32], float]:
    """Return a matrix of which only the upper triangle is set, and its unit.

    The unit is a power of two near the cloud's size, which loses no digit and keeps any scale within float32's range.
    """
    n, dim = cloud.shape
    spread, columns = 0.0, np.empty((dim, n))  # one coordinate a row, so that the inner loop runs over points
    for i in range(n):
        for k in range(dim):
            columns[k, i] = cloud[i, k]
            spread = max(spread, abs(cloud[i, k] - cloud[0, k]))
    unit = math.ldexp(1.0, math.frexp(spread)[1])
    distances, sums = np.empty((n, n), np.float32), np.zeros(n)
    for i in range(n):
        for k in range(dim):
            _add_squares(columns[k, i], columns[k, i + 1 :], sums)
        row = distances[i, i + 1 :]
        for j in range(len(row)):
            row[j], sums[j] = np.sqrt(sums[j]) / unit, 0.0
    return distances, unit
