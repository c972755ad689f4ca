"""Euclidean distances between the points of a cloud, summed in float64 and rounded once to float32."""

import math

import numpy as np

from tdalib._arrays import Floats, Singles
from tdalib._jit import kernel, step

HEADROOM = 100  # octaves between the unit and the largest length; float32 has 127 above 1, and 126 below
_WORK_AT_A_TIME = 2**28  # differences; about a tenth of a second, after which Ctrl-C gets through


@step
def unit_for(size: float) -> float:
    """A power of two to measure in. It loses no digit, and lets float32 hold lengths down to 1e-68 of `size`."""
    return math.ldexp(1.0, max(math.frexp(size)[1] - HEADROOM, -1000))


@kernel
def _in_columns(cloud: Floats) -> tuple[Floats, float]:
    """Return one coordinate a row, padded to a multiple of four, in the unit that comes with it."""
    n, dim = cloud.shape
    spread, columns = 0.0, np.zeros((dim + -dim % 4, n))
    for i in range(n):
        for k in range(dim):
            spread = max(spread, abs(cloud[i, k] - cloud[0, k]))
    unit = unit_for(spread)
    for i in range(n):
        for k in range(dim):
            # A coordinate that would overflow is the same in every point.
            columns[k, i] = min(max(cloud[i, k] / unit, -1e300), 1e300)
    return columns, unit


@kernel
def _fill_rows(columns: Floats, first: int, last: int, distances: Singles) -> None:
    sums = np.zeros(len(distances))
    for i in range(first, last):
        row = distances[i, i + 1 :]
        for k in range(0, len(columns), 4):  # four coordinates at a time, to spare loading and storing the sums
            a, b, c, d = columns[k, i:], columns[k + 1, i:], columns[k + 2, i:], columns[k + 3, i:]
            own_a, own_b, own_c, own_d = a[0], b[0], c[0], d[0]
            for j in range(len(row)):
                p, q, r, s = a[j + 1] - own_a, b[j + 1] - own_b, c[j + 1] - own_c, d[j + 1] - own_d
                sums[j] = sums[j] + p * p + q * q + r * r + s * s
        for j in range(len(row)):
            row[j], sums[j] = np.sqrt(sums[j]), 0.0


def cloud_distances(cloud: Floats) -> tuple[Singles, float]:
    """Return a matrix of which only the upper triangle is set, and its unit."""
    n, (columns, unit) = len(cloud), _in_columns(cloud)
    distances, rows = np.empty((n, n), np.float32), max(1, _WORK_AT_A_TIME // columns.size)
    for first in range(0, n, rows):
        _fill_rows(columns, first, min(first + rows, n), distances)
    return distances, unit
