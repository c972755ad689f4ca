"""Distances between the delay vectors x[i : i + dim], in O(n²) whatever the dimension.

The squared distance between vectors i and i + lag is the sum of (x[t] - x[t + lag])² over a window of dim values
of t. Cut time into blocks of dim: every window is then the tail of one block plus the head of the next, and both
are running sums. Nothing is ever subtracted, so a large artefact cannot drown the digits of the quiet part after it.
"""

import numpy as np

from tdalib._arrays import Floats, Singles
from tdalib._jit import kernel, step


@step
def _sum_tails(x: Floats, block: int, lags: int, tails: Floats) -> None:
    """tails[k, lag - 1] = the sum from t = block + k to the block's end."""
    for k in range(len(tails) - 2, -1, -1):
        now, later, tail, shorter = x[block + k], x[block + k + 1 :], tails[k], tails[k + 1]
        for lag in range(lags):
            tail[lag] = shorter[lag] + (now - later[lag]) ** 2


@step
def _add_heads(x: Floats, block: int, tails: Floats, head: Floats, distances: Singles) -> None:
    """Fill the rows of the vectors that start in this block."""
    dim, n = len(tails) - 1, len(distances)
    for lag in range(n):
        head[lag] = 0.0
    for i in range(block, min(block + dim, n - 1)):
        row, tail = distances[i, i + 1 :], tails[i - block]
        for lag in range(len(row)):
            row[lag] = np.sqrt(tail[lag] + head[lag])
        now, later = x[i + dim], x[i + dim + 1 :]
        for lag in range(len(later)):
            head[lag] += (now - later[lag]) ** 2


@kernel
def delay_distances(x: Floats, dim: int) -> Singles:
    """Return an (n, n) matrix of which only the upper triangle is set, for the n = len(x) - dim + 1 vectors."""
    n = len(x) - dim + 1
    distances = np.empty((n, n), np.float32)
    tails, head = np.empty((dim + 1, n)), np.empty(n)
    for lag in range(n):
        tails[dim, lag] = 0.0
    for block in range(0, n - 1, dim):
        _sum_tails(x, block, n - 1 - block, tails)
        _add_heads(x, block, tails, head, distances)
    return distances
