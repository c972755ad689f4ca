"""Gradient boosting on binned columns, compiled.

It gives the scores of scikit-learn's HistGradientBoostingClassifier, from the same bins and the same random columns.
That class fills a histogram for every column at every node and then looks at a few. This fills only those few.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, step
from tdalib.evaluation._gini_trees import Trees, add_votes, bare_trees, partition

LEAF_ROWS, LEAF_CURVATURE = 20, 1e-3  # the least that a leaf may hold: scikit-learn's defaults
_SLOPE, _CURVATURE, _ROWS = range(3)

_NODE = np.dtype(
    [(name, np.int64) for name in ("start", "end", "level", "column", "cut")]
    + [(name, np.float64) for name in ("value", "gain", "slope", "curvature", "left_slope", "left_curvature")]
)


class _Work(NamedTuple):
    """What boosting reads and scribbles on."""

    edges: Floats  # (columns, bins - 1)
    bins: NDArray[np.uint8]  # (columns, rows)
    labels: Ints
    drawn: Ints  # for each search for a split, in turn, the columns that it may use
    scores: Floats  # (outputs, rows), where two classes have one output
    slopes: NDArray[np.float32]  # the loss's first derivative by each score
    curvatures: NDArray[np.float32]  # and its second
    members: NDArray[np.uint32]  # rows, with each node's side by side
    histogram: Floats  # (bins, 3)
    nodes: np.ndarray  # of _NODE


def _bin_edges(columns: Floats, bins: int) -> Floats:
    """Each column's quantiles, or if it has few values the midpoints between them, filled up with infinity."""
    ordered = np.sort(columns, axis=1)
    edges = np.percentile(ordered, np.linspace(0, 100, bins + 1)[1:-1], axis=1, method="averaged_inverted_cdf").T.copy()
    for column in np.flatnonzero((ordered[:, 1:] > ordered[:, :-1]).sum(axis=1) < bins):
        values = np.unique(ordered[column])
        edges[column] = np.inf
        edges[column, : len(values) - 1] = (values[:-1] + values[1:]) / 2
    return edges


def _drawn_columns(width: int, share: float, searches: int, seed: int) -> Ints:
    tries = max(1, math.ceil(share * width))
    rng = np.random.default_rng(np.random.RandomState(seed).randint(2**32 - 1, size=2, dtype=np.uint64)[1])
    allowed = rng.permuted(np.tile(np.arange(width) < tries, (searches, 1)), axis=1)
    return (np.flatnonzero(allowed) % width).reshape(searches, tries)


@step
def _differentiate(work: _Work, row: int) -> None:
    """Note the derivatives of one row's logistic loss."""
    scores, label = work.scores, work.labels[row]
    if len(scores) == 1:
        odds = math.exp(min(-scores[0, row], 300.0))
        work.slopes[0, row] = ((1 - label) - label * odds) / (1 + odds)
        work.curvatures[0, row] = odds / ((1 + odds) * (1 + odds))
        return
    highest, total = -np.inf, 0.0
    for output in range(len(scores)):
        highest = max(highest, scores[output, row])
    for output in range(len(scores)):
        total += math.exp(scores[output, row] - highest)
    for output in range(len(scores)):
        chance = math.exp(scores[output, row] - highest) / total
        work.slopes[output, row], work.curvatures[output, row] = chance - (label == output), chance * (1 - chance)


@step
def _newton(slope: float, curvature: float) -> float:
    """The change of score that Newton's method proposes."""
    return -slope / (curvature + 1e-15)


@step
def _try_column(work: _Work, node: np.void, output: int, column: int) -> None:
    """Note in the node this column's best cut, if it gains more than the best so far."""
    histogram, bins = work.histogram, work.bins[column]
    slopes, curvatures = work.slopes[output], work.curvatures[output]
    for k in range(len(histogram)):
        histogram[k, _SLOPE] = histogram[k, _CURVATURE] = histogram[k, _ROWS] = 0.0
    for k in range(node["start"], node["end"]):
        row = work.members[np.uint64(k)]
        entry = histogram[bins[row]]
        entry[_SLOPE] += slopes[row]
        entry[_CURVATURE] += curvatures[row]
        entry[_ROWS] += 1
    slope = curvature = rows = 0.0
    for k in range(len(histogram) - 1):
        slope += histogram[k, _SLOPE]
        curvature += histogram[k, _CURVATURE]
        rows += histogram[k, _ROWS]
        other_slope, other_curvature = node["slope"] - slope, node["curvature"] - curvature
        if (
            min(rows, node["end"] - node["start"] - rows) < LEAF_ROWS
            or min(curvature, other_curvature) < LEAF_CURVATURE
        ):
            continue
        gain = node["slope"] * node["value"] - slope * _newton(slope, curvature)
        gain -= other_slope * _newton(other_slope, other_curvature)
        if gain > node["gain"]:
            node["gain"], node["column"], node["cut"] = gain, column, k
            node["left_slope"], node["left_curvature"] = slope, curvature


@step
def _open(node: np.void, start: int, end: int, level: int, slope: float, curvature: float) -> None:
    node["start"], node["end"], node["level"], node["slope"], node["curvature"] = start, end, level, slope, curvature
    node["value"], node["gain"] = _newton(slope, curvature) if level else 0.0, 0.0


@step
def _open_root(work: _Work, output: int) -> None:
    slope = curvature = 0.0
    for row in range(len(work.members)):
        work.members[row] = row
        slope += work.slopes[output, row]
        curvature += work.curvatures[output, row]
    _open(work.nodes[0], 0, len(work.members), 0, slope, curvature)


@step
def _split(work: _Work, node: np.void, left: np.void, right: np.void) -> None:
    middle = partition(work.members, node["start"], node["end"], work.bins[node["column"]], node["cut"] + 1)
    slope, curvature, level = node["left_slope"], node["left_curvature"], node["level"] + 1
    _open(left, node["start"], middle, level, slope, curvature)
    _open(right, middle, node["end"], level, node["slope"] - slope, node["curvature"] - curvature)
    node["value"] = node["gain"] = 0.0  # it is no longer a leaf


@step
def _grow(work: _Work, trees: Trees, tree: int, output: int, depth: int, searches: int) -> tuple[int, int]:
    """Grow a tree, always at the leaf that gains most. Return its number of nodes, and of searches so far."""
    _open_root(work, output)
    nodes, count, searched = work.nodes, 1, 0
    while True:
        best = 0
        for k in range(count):
            node = nodes[k]
            roomy = node["end"] - node["start"] >= 2 * LEAF_ROWS and node["curvature"] >= LEAF_CURVATURE
            if k >= searched and node["level"] < depth and roomy:
                for place in range(work.drawn.shape[1]):
                    _try_column(work, node, output, work.drawn[searches, place])
                searches += 1
            best = k if node["gain"] > nodes[best]["gain"] else best
        if nodes[best]["gain"] <= 0:
            return count, searches
        column = nodes[best]["column"]
        trees.column[tree, best], trees.left[tree, best] = column, count
        trees.threshold[tree, best] = work.edges[column, nodes[best]["cut"]]
        _split(work, nodes[best], nodes[count], nodes[count + 1])
        searched, count = count, count + 2


@kernel
def _boost(work: _Work, trees: Trees, depth: int, rate: float) -> None:
    searches = int(np.int64(0))  # a literal 0 would have every step compiled twice
    for tree in range(len(trees.left)):
        output = tree % len(work.scores)
        if output == 0:
            for row in range(len(work.labels)):
                _differentiate(work, row)
        count, searches = _grow(work, trees, tree, output, depth, searches)
        for k in range(count):
            node = work.nodes[k]
            change = trees.vote[tree, k, output] = rate * node["value"]
            for place in range(node["start"], node["end"] if change else 0):
                work.scores[output, work.members[place]] += change


def boosted_scores(
    train: Floats,
    labels: Ints,
    test: Floats,
    *,
    rounds: int,
    rate: float,
    depth: int,
    share: float,
    bins: int,
    seed: int,
) -> Floats:
    """Return the test rows' scores, shape (rows, classes), or for two classes the second's log odds, shape (rows, 1).

    Labels count from 0. Each search for a split draws a `share` of the columns, which is below 1.
    """
    logs = np.log(np.bincount(labels) / len(labels))
    prior = np.diff(logs) if len(logs) == 2 else logs - logs.mean()
    columns, shape = np.ascontiguousarray(train.T), (len(prior), len(train))
    edges, binned = _bin_edges(columns, bins), np.zeros(columns.shape, np.uint8)
    for edge in edges.T:
        binned += columns > edge[:, None]
    trees = bare_trees(rounds * len(prior), 2 ** (depth + 1) - 1, len(prior))
    work = _Work(
        edges=edges,
        bins=binned,
        labels=labels,
        drawn=_drawn_columns(len(columns), share, len(trees.left) * (2**depth - 1), seed),
        scores=np.tile(prior[:, None], len(train)),
        slopes=np.zeros(shape, np.float32),
        curvatures=np.zeros(shape, np.float32),
        members=np.zeros(len(train), np.uint32),
        histogram=np.zeros((bins, 3)),
        nodes=np.zeros(trees.left.shape[1], _NODE),
    )
    _boost(work, trees, depth, rate)
    return add_votes(trees, test, np.tile(prior, (len(test), 1)))
