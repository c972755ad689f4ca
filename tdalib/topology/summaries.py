"""Seven numbers that summarise a diagram (Karan 2022, section 3.7), all in closed form.

With lifetimes l = death - birth:

* the Wasserstein and bottleneck amplitudes are sum(l) / √2 and max(l) / √2;
* the entropy is that of the shares l / sum(l), in nats;
* the Betti curve counts the bars alive at each scale. Its L1 norm is sum(l) again, and its L2 norm follows from
  walking through the births and deaths in order;
* the first landscape is the outline of one tent over each bar. A tent of width l has area l²/4 and squared norm
  l³/12, and where two neighbours on the outline overlap, the overlap is a tent too, and is subtracted.
"""

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib._jit import kernel, step
from tdalib.topology.diagram_set import checked_diagram

SUMMARIES = ("wasserstein", "bottleneck", "entropy", "betti_l1", "betti_l2", "landscape_l1", "landscape_l2")


@step
def _sift(rows: Floats, column: int, parent: int, size: int) -> None:
    while 2 * parent + 1 < size:
        child = 2 * parent + 1
        child += int(child + 1 < size and rows[child + 1, column] > rows[child, column])
        if rows[parent, column] >= rows[child, column]:
            return
        for k in range(2):
            rows[parent, k], rows[child, k] = rows[child, k], rows[parent, k]
        parent = child


@step
def _sort_bars(bars: Floats, column: int) -> None:
    """Heapsort in place, unless already in order as H0 is. Numba's own sort takes seconds to compile."""
    ordered = True
    for i in range(1, len(bars)):
        ordered &= bars[i - 1, column] <= bars[i, column]
    if ordered:
        return
    for parent in range(len(bars) // 2 - 1, -1, -1):
        _sift(bars, column, parent, len(bars))
    for last in range(len(bars) - 1, 0, -1):
        for k in range(2):
            bars[0, k], bars[last, k] = bars[last, k], bars[0, k]
        _sift(bars, column, 0, last)


@step
def _landscape_norms(by_birth: Floats) -> tuple[float, float]:
    area = squares = 0.0
    reach = -np.inf
    for i in range(len(by_birth)):
        birth, death = by_birth[i, 0], by_birth[i, 1]
        if death > reach:  # otherwise the tent lies under the outline so far
            width, overlap = death - birth, max(reach - birth, 0.0)
            area += (width**2 - overlap**2) / 4
            squares += (width**3 - overlap**3) / 12
            reach = death
    return area, np.sqrt(squares)


@step
def _betti_l2(births: Floats, by_death: Floats) -> float:
    squares, previous, born = 0.0, 0.0, 0
    for dead in range(len(by_death)):
        death = by_death[dead, 1]
        while born < len(births) and births[born] < death:
            squares += (born - dead) ** 2 * (births[born] - previous)
            previous = births[born]
            born += 1
        squares += (born - dead) ** 2 * (death - previous)
        previous = death
    return np.sqrt(squares)


@kernel
def summarise_into(bars: Floats, out: Floats) -> None:
    """Write the seven summaries of finite bars of positive length into `out`. The bars are reordered."""
    total = longest = entropy = 0.0
    for i in range(len(bars)):
        total += bars[i, 1] - bars[i, 0]
        longest = max(longest, bars[i, 1] - bars[i, 0])
    _sort_bars(bars, 0)
    births = np.empty(len(bars))
    for i in range(len(bars)):
        births[i] = bars[i, 0]
        share = (bars[i, 1] - bars[i, 0]) / total
        if share > 0:
            entropy -= share * np.log(share)
    out[0], out[1], out[2], out[3] = total / np.sqrt(2), longest / np.sqrt(2), entropy, total
    out[5], out[6] = _landscape_norms(bars)
    _sort_bars(bars, 1)
    out[4] = _betti_l2(births, bars)


def finite_bars(diagram: ArrayLike, name: str = "diagram") -> Floats:
    """Check a diagram, and return a copy without its infinite bars and its points on the diagonal."""
    bars = checked_diagram(diagram, name)
    return bars[(bars[:, 1] > bars[:, 0]) & (bars[:, 1] != np.inf)]


def summarise(diagram: ArrayLike) -> dict[str, float]:
    """Return the seven summaries by name. Infinite bars are dropped, and an empty diagram gives zeros.

    >>> summarise([[0, 2], [0, np.inf]])["landscape_l1"]
    1.0
    """
    values = np.empty(len(SUMMARIES))
    summarise_into(finite_bars(diagram), values)
    return dict(zip(SUMMARIES, values.tolist(), strict=True))
