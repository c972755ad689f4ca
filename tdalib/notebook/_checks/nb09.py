"""The checks of notebook 09's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np
from scipy.spatial.distance import pdist, squareform

from tdalib.notebook._checks.answers import Lesson, close, numbers


def exercise_1(lesson: Lesson, noise_cloud: Any, noise_loops: Any) -> bool:
    """Repeat the two cells under "The short way" on random numbers of the shape of `cloud`."""
    points = numbers(noise_cloud)
    if points.shape != lesson.cloud.shape or pdist(points).min() == 0:
        return False
    lengths = squareform(pdist(points))
    # An edge is in no triangle if no third point is nearer to both of its ends than they are to each other.
    bare = sum(int((np.maximum(row, lengths).min(axis=1) >= row).sum()) - 1 for row in lengths) // 2
    return close(noise_loops, bare - (len(points) - 1), within=0)


def exercise_2(lesson: Lesson, cut_bar: Any) -> bool:
    """The longest loop is loops.diagram[0]. Look for its birth in the new diagram."""
    birth = lesson.loops.diagram[0, 0]
    return close(cut_bar, [birth, np.inf], within=0.01 * birth)


def exercise_3(lesson: Lesson, thinning_moves: Any) -> bool:
    """`tdalib.diagram_distances` takes a list of diagrams, and metric="bottleneck"."""
    thinned = [lesson.tdalib.rips(lesson.cloud[start::4])[1] for start in range(4)]
    moves = lesson.tdalib.diagram_distances([lesson.loops.diagram, *thinned], metric="bottleneck")[0, 1:]
    return any(close(thinning_moves, move, within=0.005 * move) for move in moves)
