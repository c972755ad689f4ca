"""Exact distances between persistence diagrams, for one pair or for millions.

Hausdorff distances treat diagrams as plain sets in the Euclidean plane, points on the diagonal included. Against a
diagram with no finite bar, where they are undefined, each finite bar is measured to the diagonal. Wasserstein and
bottleneck distances match points to each other or to the diagonal, in the L∞ norm unless ground="euclidean". Two empty
diagrams are at distance zero.

For q = 1, small diagrams go to `small_matchings`. For larger ones the diagonal needs no rows of its own: start with
every point sent there, and find the pairs that save the most. That is an n by m problem instead of an n + m square
one. Higher powers would lose the small costs in that subtraction, so they take the square. Each of these has its
own kernel, so only the one in use is compiled.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats, Ints
from tdalib._jit import Stop, _stoppable, kernel, step, stopped
from tdalib.errors import InputError, one_of, positive
from tdalib.topology._kernels.matching import FREE, SCRATCH_ROWS, cheapest_matching, least_worst_edge
from tdalib.topology._kernels.small_matchings import SMALL, small_wasserstein
from tdalib.topology.diagram_set import DiagramSet, _joined, checked_diagram

METRICS = ("modified_hausdorff", "hausdorff", "wasserstein", "bottleneck")
GROUNDS = ("chebyshev", "euclidean")
MAX_MATCHED_POINTS = 3000  # in one diagram: memory grows with its square, and time with up to its cube
_LONG = 10**8  # steps at worst; a call that may take more is run so that Ctrl-C can stop it


@step
def _directed(a: Floats, b: Floats, mean: bool, stop: Stop) -> float:
    """The mean, or the greatest, distance from a point of a to the nearest of b."""
    total = worst = 0.0
    for i in range(len(a)):
        nearest = math.inf
        if a[i, 1] == math.inf:
            for j in range(len(b)):
                if b[j, 1] == math.inf:
                    nearest = min(nearest, (a[i, 0] - b[j, 0]) ** 2)
        else:
            for j in range(len(b)):
                across, up = a[i, 0] - b[j, 0], a[i, 1] - b[j, 1]
                squared = across * across + up * up
                nearest = squared if squared < nearest else nearest
        nearest = math.sqrt(nearest if nearest < math.inf else (a[i, 1] - a[i, 0]) * (a[i, 1] - a[i, 0]) / 2)
        total += nearest
        worst = nearest if nearest > worst else worst
        if stopped(stop):
            break
    return total / len(a) if mean and len(a) else worst


@step
def _hausdorff(points: Floats, starts: Ints, left: int, right: int, mean: bool, stop: Stop) -> float:
    a, b = points[starts[left] : starts[left + 1]], points[starts[right] : starts[right + 1]]
    there, back = _directed(a, b, mean, stop), _directed(b, a, mean, stop)
    return there if there > back else back


@kernel
def _hausdorff_kernel(
    points: Floats, starts: Ints, left: Ints, right: Ints, mean: bool, out: Floats, stop: Stop
) -> None:
    for k in range(len(out)):
        if not stopped(stop):
            out[k] = _hausdorff(points, starts, left[k], right[k], mean, stop)


@step
def _apart(a: Floats, i: int, b: Floats, j: int, euclidean: bool) -> float:
    across, up = abs(a[i, 0] - b[j, 0]), abs(a[i, 1] - b[j, 1])
    if euclidean:
        return math.sqrt(across * across + up * up)
    return across if across > up else up


@step
def _to_diagonal(a: Floats, i: int, euclidean: bool) -> float:
    return (a[i, 1] - a[i, 0]) * (math.sqrt(0.5) if euclidean else 0.5)


@step
def _wasserstein_1(
    points: Floats, starts: Ints, left: int, right: int, euclidean: bool, cost: Floats, reals: Floats, whole: Ints,
    stop: Stop,
) -> float:  # fmt: skip
    if starts[left + 1] - starts[left] > starts[right + 1] - starts[right]:
        left, right = right, left
    a, b = points[starts[left] : starts[left + 1]], points[starts[right] : starts[right + 1]]
    for i in range(len(a)):
        for j in range(len(b)):
            change = _apart(a, i, b, j, euclidean) - _to_diagonal(a, i, euclidean) - _to_diagonal(b, j, euclidean)
            cost[i, j] = change if change < 0 else 0.0
    cheapest_matching(cost, len(a), len(b), reals, whole, stop)
    total = 0.0  # summed afresh from the matching, so that equal diagrams give exactly zero
    for j in range(len(b)):
        i, alone = whole[0, j], _to_diagonal(b, j, euclidean)
        if i != FREE:
            together, alone = _apart(a, i, b, j, euclidean), alone + _to_diagonal(a, i, euclidean)
            alone = together if together < alone else alone
        total += alone
    return total


@kernel
def _wasserstein_1_kernel(
    points: Floats, starts: Ints, left: Ints, right: Ints, euclidean: bool, cost: Floats, reals: Floats, whole: Ints,
    out: Floats, stop: Stop,
) -> None:  # fmt: skip
    for k in range(len(out)):
        if not stopped(stop):
            out[k] = _wasserstein_1(points, starts, left[k], right[k], euclidean, cost, reals, whole, stop)


@step
def _wasserstein_q(
    points: Floats, starts: Ints, left: int, right: int, q: float, euclidean: bool, cost: Floats, reals: Floats,
    whole: Ints, stop: Stop,
) -> float:  # fmt: skip
    a, b = points[starts[left] : starts[left + 1]], points[starts[right] : starts[right + 1]]
    size = len(a) + len(b)
    for i in range(size):  # rows and columns past a diagram's own points stand for the diagonal
        for j in range(size):
            if i < len(a):
                cost[i, j] = _apart(a, i, b, j, euclidean) if j < len(b) else _to_diagonal(a, i, euclidean)
            else:
                cost[i, j] = _to_diagonal(b, j, euclidean) if j < len(b) else 0.0
    unit = least_worst_edge(cost, size, reals, whole, stop)
    if q == math.inf or unit == 0:
        return unit
    # In units of the bottleneck distance the best total is between 1 and size, so no power over- or underflows it.
    for i in range(size):
        for j in range(size):
            power = (cost[i, j] / unit) ** q
            cost[i, j] = power if power < size + 1 else size + 1.0
    cheapest_matching(cost, size, size, reals, whole, stop)
    if stopped(stop):
        return 0.0
    total = 0.0
    for j in range(size):
        total += cost[whole[0, j], j]
    return unit * total ** (1 / q)


@kernel
def _wasserstein_q_kernel(
    points: Floats, starts: Ints, left: Ints, right: Ints, q: float, euclidean: bool, cost: Floats, reals: Floats,
    whole: Ints, out: Floats, stop: Stop,
) -> None:  # fmt: skip
    for k in range(len(out)):
        if not stopped(stop):
            out[k] = _wasserstein_q(points, starts, left[k], right[k], q, euclidean, cost, reals, whole, stop)


def check_metric(metric: str, q: float = 1, ground: str | None = None) -> float:
    """Refuse an unusable metric, q or ground. Return the power in force, which is infinite for "bottleneck"."""
    one_of(metric, "metric", METRICS)
    if ground is not None and one_of(ground, "ground", GROUNDS) != "euclidean" and metric.endswith("hausdorff"):
        raise InputError(f"The {metric} distance is always Euclidean. Leave out ground.")
    q = math.inf if np.array_equal(q, math.inf) else positive(q, "q")
    if q < 1:
        raise InputError(f"q must be at least 1, not {q:g}: below that the Wasserstein distance is no metric.")
    if q != 1 and metric != "wasserstein":
        raise InputError(f'q={q:g} applies to metric="wasserstein" only. Leave it out for {metric}.')
    return math.inf if metric == "bottleneck" else q


def _numbers(chosen: ArrayLike, count: int) -> Ints:
    numbers = np.asarray(chosen)
    if numbers.dtype.kind == "f" and (numbers == numbers.round()).all():
        numbers = numbers.clip(-1, count).astype(np.int64)
    if numbers.size and (numbers.dtype.kind not in "iu" or numbers.min() < 0 or numbers.max() >= count):
        raise InputError(f"left and right must hold numbers of diagrams: whole numbers from 0 to {count - 1}.")
    return numbers.astype(np.int64, copy=False)


def _scratch(size: int) -> tuple[Floats, Floats, Ints]:
    return np.empty((size, size)), np.empty((SCRATCH_ROWS, size)), np.empty((SCRATCH_ROWS, size), dtype=np.int64)


def _matched(bars: DiagramSet, left: Ints, right: Ints, q: float, euclidean: bool) -> Floats:
    if bars.largest > MAX_MATCHED_POINTS:
        raise InputError(
            f"A diagram has {bars.largest:,} points, and Wasserstein and bottleneck distances take at most "
            f"{MAX_MATCHED_POINTS:,}. Use shorter windows, leave out the shortest bars, or choose a Hausdorff distance."
        )
    if q != 1:
        out = np.empty(len(left))
        job = partial(_wasserstein_q_kernel, bars.points, bars.starts, left, right, q, euclidean)
        _stoppable(partial(job, *_scratch(2 * bars.largest), out), long=len(out) * (2 * bars.largest) ** 3 > _LONG)
        return out
    out = np.full(len(left), np.nan) if euclidean else small_wasserstein(bars, left, right)
    if euclidean or bars.largest > SMALL:
        large = np.flatnonzero(np.isnan(out))
        rest = np.empty(len(large))
        job = partial(_wasserstein_1_kernel, bars.points, bars.starts, left[large], right[large], euclidean)
        _stoppable(partial(job, *_scratch(bars.largest), rest), long=len(rest) * bars.largest**3 > _LONG)
        out[large] = rest
    return out


def paired_distances(
    diagrams: DiagramSet, left: ArrayLike, right: ArrayLike, *, metric: str, q: float = 1, ground: str | None = None
) -> Floats:
    """Return the distance from diagram number left[k] to number right[k], for each k. The two broadcast.

    One call uses one thread and releases the GIL.

    >>> diagrams = DiagramSet.of([[[0, 4]], [[0, 5]], []])
    >>> paired_distances(diagrams, 0, [0, 1, 2], metric="wasserstein")
    array([0., 1., 2.])
    """
    q = check_metric(metric, q, ground)
    diagrams = diagrams if isinstance(diagrams, DiagramSet) else DiagramSet.of(diagrams)
    left, right = _numbers(left, len(diagrams)), _numbers(right, len(diagrams))
    try:
        shape = np.broadcast_shapes(left.shape, right.shape)
    except ValueError:
        raise InputError(f"left has shape {left.shape} and right {right.shape}. Give them the same.") from None
    left, right = np.broadcast_to(left, shape).flatten(), np.broadcast_to(right, shape).flatten()
    if not metric.endswith("hausdorff"):
        return _matched(diagrams.off_diagonal, left, right, q, ground == "euclidean").reshape(shape)
    out = np.empty(len(left))
    job = partial(_hausdorff_kernel, diagrams.points, diagrams.starts, left, right, metric == "modified_hausdorff", out)
    _stoppable(job, long=len(out) * diagrams.largest**2 > _LONG)
    return out.reshape(shape)


def diagram_distance(a: ArrayLike, b: ArrayLike, *, metric: str, q: float = 1, ground: str | None = None) -> float:
    """Return the distance between two diagrams of shape (n, 2), by the name of the metric.

    Bars that never die are compared with each other alone, by birth. If one is left without a partner, the distance
    is infinite. ground="euclidean" measures the moves of a matching as persim's Wasserstein distance does.
    """
    power = check_metric(metric, q, ground)
    both = checked_diagram(a, "a"), checked_diagram(b, "b")
    if metric.endswith("hausdorff"):
        return float(paired_distances(_joined(both), 0, 1, metric=metric))
    finite = [points[np.isfinite(points[:, 1])] for points in both]
    first, second = (np.sort(points[np.isinf(points[:, 1]), 0]) for points in both)
    if len(first) != len(second):
        return math.inf
    matched = paired_distances(DiagramSet.of(finite), 0, 1, metric=metric, q=q, ground=ground)
    parts = np.append(np.abs(first - second), matched)
    unit = parts.max()
    return float(unit * np.linalg.norm(parts / unit, power)) if unit else 0.0


def hausdorff(a: ArrayLike, b: ArrayLike) -> float:
    """Return the greatest Euclidean distance from a point of either diagram to the nearest point of the other.

    >>> hausdorff([[0, 4], [0, 10]], [[0, 4]])
    6.0
    """
    return diagram_distance(a, b, metric="hausdorff")


def modified_hausdorff(a: ArrayLike, b: ArrayLike) -> float:
    """Return the greater of the two mean distances to the nearest point of the other diagram.

    This is Dubuisson and Jain's (1994) distance. It breaks the triangle inequality.

    >>> modified_hausdorff([[0, 4], [0, 10]], [[0, 4]])
    3.0
    """
    return diagram_distance(a, b, metric="modified_hausdorff")


def wasserstein(a: ArrayLike, b: ArrayLike, *, q: float = 1, ground: str | None = None) -> float:
    """Return the q-norm of the L∞ moves in the best matching of points to each other or to the diagonal.

    With ground="euclidean" the moves are measured as in persim.

    >>> wasserstein([[0, 4], [0, 10]], [[0, 9]])
    3.0
    """
    return diagram_distance(a, b, metric="wasserstein", q=q, ground=ground)


def bottleneck(a: ArrayLike, b: ArrayLike) -> float:
    """Return the longest L∞ move in the matching, to each other or to the diagonal, that makes it shortest.

    >>> bottleneck([[0, 4], [0, 10]], [[0, 9]])
    2.0
    """
    return diagram_distance(a, b, metric="bottleneck")
