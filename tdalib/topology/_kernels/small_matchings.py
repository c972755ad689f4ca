"""The 1-Wasserstein distance between small diagrams, many pairs at once.

At six points a side, a search for augmenting paths spends its time on wrongly guessed branches. Here there are
none. Both diagrams are filled up to m points with points on the diagonal, and a pair of points costs the less of
its distance and of sending both to the diagonal. The best way to match the first k points of one with a set S of
k points of the other follows from the sets one smaller (Bellman, Held and Karp), in m 2^(m-1) additions. These are
the same additions for every pair of size m, so pairs queue by size, and each addition runs over a whole queue in
vector instructions. Nothing is subtracted, so equal diagrams give exactly zero.
"""

import math

import numpy as np

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, lowest_bit, step
from tdalib.topology.diagram_set import DiagramSet

SMALL = 10  # beyond this, 2^m costs more than the branches do
LANES = 64  # pairs in a queue


@step
def _gather(points: Floats, starts: Ints, chosen: Ints, queue: Ints, lanes: int, size: int, side: Floats) -> None:
    for lane in range(lanes):
        first, end = starts[chosen[queue[lane]]], starts[chosen[queue[lane]] + 1]
        for i in range(size):
            real = first + i < end
            at = np.uint64(first + i * real)
            side[i, 0, lane], side[i, 1, lane] = points[at, 0] * real, points[at, 1] * real


@step
def _solve(a: Floats, b: Floats, lanes: int, size: int, cost: Floats, best: Floats) -> None:
    for i in range(size):
        for j in range(size):
            for lane in range(lanes):
                across, up = abs(a[i, 0, lane] - b[j, 0, lane]), abs(a[i, 1, lane] - b[j, 1, lane])
                together = across if across > up else up
                alone = ((a[i, 1, lane] - a[i, 0, lane]) + (b[j, 1, lane] - b[j, 0, lane])) * 0.5
                cost[i, j, lane] = together if together < alone else alone
    for subset in range(1, 1 << size):
        i, rest = -1, subset
        while rest:
            i, rest = i + 1, rest & (rest - 1)
        here, rest = best[subset], subset
        for lane in range(lanes):
            here[lane] = math.inf
        while rest:
            j, rest = lowest_bit(rest), rest & (rest - 1)
            before, last = best[subset ^ (1 << j)], cost[i, j]
            for lane in range(lanes):
                total, known = before[lane] + last[lane], here[lane]
                here[lane] = total if total < known else known


@kernel
def _solve_in_queues(
    points: Floats, starts: Ints, left: Ints, right: Ints, queues: Ints, sides: Floats, cost: Floats, best: Floats,
    out: Floats,
) -> None:  # fmt: skip
    for k in range(len(out) + SMALL):
        if k < len(out):
            n, m = starts[left[k] + 1] - starts[left[k]], starts[right[k] + 1] - starts[right[k]]
            size = n if n > m else m
            if n == 0 or m == 0:
                first, total = starts[left[k] if n else right[k]], 0.0
                for i in range(first, first + size):
                    total += points[i, 1] - points[i, 0]
                out[k] = total * 0.5
                continue
            if size > SMALL:
                out[k] = math.nan
                continue
            queues[size, queues[size, LANES]] = k
            queues[size, LANES] += 1  # the place after a queue holds its length
            if queues[size, LANES] < LANES:
                continue
        else:  # at the end, each queue is solved however short it is
            size = k - len(out) + 1
        queue, lanes = queues[size], queues[size, LANES]
        if lanes:
            for side in range(2):
                _gather(points, starts, right if side else left, queue, lanes, size, sides[side])
            _solve(sides[0], sides[1], lanes, size, cost, best)
            for lane in range(lanes):
                out[queue[lane]] = best[(1 << size) - 1, lane]
            queue[LANES] = 0


def small_wasserstein(diagrams: DiagramSet, left: Ints, right: Ints) -> Floats:
    """Return the distance between diagrams left[k] and right[k], or NaN where that needs more than SMALL points."""
    out, queues = np.empty(len(left)), np.zeros((SMALL + 1, LANES + 1), dtype=np.int64)
    sides, cost, best = np.empty((2, SMALL, 2, LANES)), np.empty((SMALL, SMALL, LANES)), np.empty((1 << SMALL, LANES))
    best[0] = 0
    _solve_in_queues(diagrams.points, diagrams.starts, left, right, queues, sides, cost, best, out)
    return out
