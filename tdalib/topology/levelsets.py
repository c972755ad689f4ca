"""Level-set persistence of a series, in one pass.

Flood the graph of x from below. A pool appears at each local minimum, and where two pools meet, at a local
maximum, the shallower one ends (the elder rule). A stack of turning points finds these pairs without sorting:
whenever a rise and fall lies within the swing around it, its two ends are a bar and leave the stack. Walls of
infinite height at both ends flush the stack, and what remains is the global minimum, which never dies.
"""

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib._jit import kernel
from tdalib.errors import as_series


@kernel
def level_bars(x: Floats) -> Floats:
    """Return the finite bars of the sublevel sets of x, shape (n, 2)."""
    turns = np.empty(len(x) + 2)  # maxima at even places, minima at odd ones
    bars = np.empty((len(x) // 2 + 1, 2))
    turns[0], turns[1] = np.inf, x[0]
    top, count = 1, 0
    for i in range(1, len(x) + 1):
        value = x[i] if i < len(x) else np.inf
        falling = top % 2 == 1
        if value > turns[top] if falling else value < turns[top]:
            top += 1
        turns[top] = value
        while top >= 3:
            before, first, second = turns[top - 3], turns[top - 2], turns[top - 1]
            low, high = min(first, second), max(first, second)
            if low < min(before, value) or high > max(before, value):
                break
            bars[count, 0], bars[count, 1] = low, high
            count += 1
            top -= 2
            turns[top] = value
    return bars[:count]


def sublevel(x: ArrayLike) -> Floats:
    """Return the H0 diagram of the sublevel sets of a series, shape (n, 2).

    Finite bars come first, by birth; the last is the global minimum's, which never dies. Bars of zero length are
    left out. For the upper level sets, pass -x.

    >>> sublevel([3, 1, 4, 1, 5, 9, 2, 6])
    array([[ 1.,  4.],
           [ 2.,  9.],
           [ 1., inf]])
    """
    values = as_series(x)
    bars = level_bars(values)
    return np.vstack([bars[np.lexsort(bars.T[::-1])], [values.min(), np.inf]])
