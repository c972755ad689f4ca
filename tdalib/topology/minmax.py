"""The pairing of minima with maxima of Biwer et al. (2017), Definition 1, in one pass.

It is the elder rule on a series with +∞ before it and −∞ after it, where of two equal values the earlier is the
lower. So, unlike `sublevel`, it has no infinite bar, and keeps the points on the diagonal. Seen from +∞, the
turning points that are still unpaired swing less and less. They wait on a stack, and the innermost two are paired
as soon as the series passes the outer of them. The final −∞ passes them all.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, step
from tdalib.errors import InputError, as_samples, as_series, one_of, require_finite
from tdalib.topology.diagram_set import DiagramSet

EDGES = ("padded", "checked")


@step
def _pair(x: Floats, start: int, end: int, turns: Floats, points: Floats, count: int) -> int:
    """Write the pairs of x[start:end] from points[count] on, and return the new count."""
    turns[0], turns[1] = math.inf, x[start]  # maxima at even places, minima at odd ones
    top = 1
    for i in range(start + 1, end + 1):
        value = x[i] if i < end else -math.inf
        falling = value < turns[top]
        top += falling != (top & 1 == 1)
        while top >= 3 and falling == (value < turns[top - 2]):
            points[count, 0], points[count, 1] = turns[top - 1 - falling], turns[top - 2 + falling]
            count += 1
            top -= 2
        turns[top] = value
    return count


@kernel
def _pair_windows(
    x: Floats, begins: Ints, ends: Ints, checked: bool, turns: Floats, points: Floats, starts: Ints
) -> None:
    for k in range(len(begins)):
        start, end = begins[k], ends[k]
        varies = False
        if checked:
            for i in range(start + 1, end):
                varies |= x[i] != x[start]
        if varies:  # drop a rise that began before the window, and one that goes on after it
            if start > 0 and x[start - 1] < x[start]:
                while start + 1 < end and x[start] <= x[start + 1]:
                    start += 1
            if end < len(x) and x[end - 1] < x[end]:
                while start + 1 < end and x[end - 2] <= x[end - 1]:
                    end -= 1
        starts[k + 1] = _pair(x, start, end, turns, points, starts[k]) if end - start > varies else starts[k]


def minmax_diagrams(x: ArrayLike, begins: Ints, ends: Ints, *, edges: str = "padded") -> DiagramSet:
    """Return the diagram of each x[begins[k] : ends[k]]. x may hold NaN outside these stretches, and only there.

    With edges="checked", a stretch's first sample is no minimum if the one before it is lower, and its last is no
    maximum if the one after it is higher. A constant stretch keeps its one point.
    """
    x, checked = as_samples(x), one_of(edges, "edges", EDGES) == "checked"
    first, last = as_samples(begins, "begins"), as_samples(ends, "ends")
    if first.shape != last.shape or not ((first >= 0) & (first <= last) & (last <= len(x))).all():
        raise InputError(f"Each stretch needs a beginning and an end, in that order, from 0 to {len(x)}.")
    begins, ends, gaps = first.astype(np.int64), last.astype(np.int64), np.flatnonzero(~np.isfinite(x))
    if (np.searchsorted(gaps, begins) < np.searchsorted(gaps, ends)).any():
        raise InputError("x has missing (NaN) or infinite values inside a stretch. Leave that stretch out.")
    lengths = ends - begins
    points, starts = np.empty((((lengths + 1) // 2).sum(), 2)), np.zeros(len(begins) + 1, dtype=np.int64)
    _pair_windows(x, begins, ends, checked, np.empty(lengths.max(initial=0) + 3), points, starts)
    return DiagramSet(points[: starts[-1]], starts)


def minmax_diagram(x: ArrayLike) -> Floats:
    """Return the (minimum, maximum) pairs of a series, shape (n, 2), from the lowest maximum up.

    A constant series gives the one point (c, c), and a strictly falling one gives none.

    >>> minmax_diagram([3, 1, 4, 1, 5, 9, 2, 6])
    array([[1., 4.],
           [2., 6.],
           [1., 9.]])
    """
    values = as_series(x)
    points = minmax_diagrams(values, np.array([0]), np.array([len(values)]))[0]
    return points[np.lexsort(points.T)]


def extrema(x: ArrayLike) -> tuple[Ints, Ints]:
    """Return the positions of the minima and of the maxima that are paired (equation 1). The two alternate.

    >>> extrema(np.array([3.0, 1, 4, 4, 2]))
    (array([1]), array([3]))
    """
    x = as_samples(x)
    require_finite(x)
    rises = np.concatenate([[False], x[:-1] <= x[1:], [False]])
    turns = np.flatnonzero(rises[:-1] != rises[1:])
    return turns[::2], turns[1::2]
