"""Exact matchings for the Wasserstein and bottleneck distances, as steps for kernels.

Both solvers add one row at a time, along the best path that alternates between free and matched edges and ends at
a free column (Dijkstra's search, as in Jonker and Volgenant's method). The problems are many and most are small,
so nothing is allocated: the caller lends the arrays. Once `stop` is set they give up, and their results mean nothing.
"""

import math

from tdalib._arrays import Floats, Ints
from tdalib._jit import Stop, step, stopped

FREE = -1
SCRATCH_ROWS = 3


@step
def _augment(column: int, row: int, owner: Ints, previous: Ints) -> None:
    """Pass each column on the path to the owner of the one before it, and the first column to the new row."""
    while previous[column] != FREE:
        owner[column] = owner[previous[column]]
        column = previous[column]
    owner[column] = row


@step
def cheapest_matching(cost: Floats, rows: int, columns: int, reals: Floats, whole: Ints, stop: Stop) -> None:
    """Give each of rows <= columns a column, at the least total cost. whole[0] gets each column's row, or FREE."""
    price, reach, offset = reals[0], reals[1], reals[2]
    owner, previous, visited = whole[0], whole[1], whole[2]
    for j in range(columns):
        price[j], owner[j] = 0.0, FREE
    for row in range(rows):
        if stopped(stop):
            return
        costs = cost[row]
        least, column = math.inf, 0
        for j in range(columns):
            value = costs[j] + price[j]
            reach[j], offset[j], previous[j] = value, price[j], FREE
            column = j if value < least else column
            least = value if value < least else least
        steps = 0
        while owner[column] != FREE:
            via, costs = column, cost[owner[column]]
            base = least - costs[via] - price[via]
            visited[steps] = via
            steps += 1
            price[via] -= least  # the path's whole length is added below, once it is known
            reach[via] = offset[via] = math.inf
            least = math.inf
            for j in range(columns):
                value, known = base + costs[j] + offset[j], reach[j]
                previous[j] += (via - previous[j]) * (value < known)
                value = value if value < known else known
                reach[j] = value
                column = j if value < least else column
                least = value if value < least else least
        for k in range(steps):
            price[visited[k]] += least
        _augment(column, row, owner, previous)


@step
def least_worst_edge(cost: Floats, size: int, reals: Floats, whole: Ints, stop: Stop) -> float:
    """Return the least cost at which a square matrix of costs >= 0 has a perfect matching with no dearer edge."""
    reach, owner, previous, seen = reals[0], whole[0], whole[1], whole[2]
    for j in range(size):
        owner[j] = FREE
    worst = 0.0
    for row in range(size):
        if stopped(stop):
            return 0.0
        for j in range(size):
            reach[j], seen[j] = math.inf, 0
        column, current = FREE, row
        while current != FREE:
            via, least = column, math.inf
            for j in range(size):
                if not seen[j]:
                    if cost[current, j] < reach[j]:
                        reach[j], previous[j] = cost[current, j], via
                    value = reach[j] if reach[j] > worst else worst  # edges below the worst so far cost nothing
                    if value < least or (value == least and owner[j] == FREE):
                        least, column = value, j
            worst, seen[column], current = least, 1, owner[column]
        _augment(column, row, owner, previous)
    return worst
