"""Decision trees for any number of classes and for rows with weights, compiled.

They are scikit-learn's trees, node for node: the same Gini splits, found among the same randomly drawn columns. What
differs is the cost. scikit-learn sorts a node's rows again for each column that it tries. Here each column is sorted
once for all trees, and a node's rows come into order by setting the bits of their ranks and reading those bits back.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, lowest_bit, step

TIE = np.float32(1e-7)  # as in scikit-learn, no threshold falls between values this close
PURE = float(np.finfo(np.float64).eps)  # a node with no more impurity than this is a leaf
CONSTANT = -np.inf  # the score of a column that cannot be split


class Columns(NamedTuple):
    """A table sorted column by column. Each array has shape (columns, rows)."""

    values: NDArray[np.float32]  # in rising order, rounded as scikit-learn rounds them
    rows: NDArray[np.uint32]  # the row that each of those came from
    ranks: NDArray[np.uint32]  # each row's place in that order


class Trees(NamedTuple):
    """Each array has shape (trees, nodes). A row whose value is above the threshold goes to node `left` + 1.

    A leaf is its own left child and has an infinite threshold, so that a walk can go on after it has arrived.
    """

    column: Ints
    threshold: Floats
    left: Ints
    vote: Floats  # with a last axis of classes
    weight: Floats


class _Work(NamedTuple):
    """What growing one tree reads and scribbles on."""

    labels: NDArray[np.uint32]
    weights: Floats
    members: NDArray[np.uint32]  # rows, with each node's side by side
    bits: NDArray[np.uint64]
    total: Floats  # each class's weight in the node
    below: Floats  # and below the cut
    deck: Ints  # the columns, in the order that the draws have left them in
    constants: Ints  # the columns that were constant in the node's ancestors
    random: Ints  # the generator's state


def sort_columns(table: NDArray[np.floating]) -> Columns:
    values = np.ascontiguousarray(table.T, dtype=np.float32)
    rows, ranks = np.argsort(values, axis=1), np.empty(values.shape, np.uint32)
    np.put_along_axis(ranks, rows, np.arange(len(table), dtype=np.uint32), axis=1)
    return Columns(np.sort(values, axis=1), rows.astype(np.uint32), ranks)


def bare_trees(count: int, nodes: int, classes: int) -> Trees:
    """Return trees in which every node is a leaf with no vote."""
    shape = (count, nodes)
    left = np.tile(np.arange(nodes, dtype=np.int64), (count, 1))
    return Trees(np.zeros(shape, np.int64), np.full(shape, np.inf), left, np.zeros((*shape, classes)), np.zeros(shape))


@step
def _draw(random: Ints, count: int) -> int:
    """A whole number below count, by Marsaglia's 32-bit xorshift, which is the generator of scikit-learn's trees."""
    bits = random[0] if random[0] else 1
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    random[0] = bits
    return (bits & 0x7FFFFFFF) % count


@step
def _score(work: _Work, left: float, right: float) -> float:
    """Minus the two sides' weighted Gini impurity, rounded as scikit-learn rounds it, so that ties fall alike."""
    left_squares = right_squares = 0.0
    for label in range(len(work.total)):
        below, above = work.below[label], work.total[label] - work.below[label]
        left_squares += below * below
        right_squares += above * above
    return -right * (1 - right_squares / (right * right)) - left * (1 - left_squares / (left * left))


@step
def _best_cut(
    columns: Columns, column: int, work: _Work, start: int, end: int, weight: float, squares: float, to_beat: float
) -> tuple[float, int, float]:
    """The score of a column's best cut, the rank of the first row above it, and its threshold.

    The score is CONSTANT if there is no cut, and `to_beat` if none is better. `weight` is the sum of the classes'
    weights in the node, and `squares` the sum of their squares.
    """
    values, rows, ranks = columns.values[column], columns.rows[column], columns.ranks[column]
    for k in range(start, end):
        rank = ranks[work.members[np.uint64(k)]]
        work.bits[rank >> np.uint64(6)] |= np.uint64(1) << (rank & np.uint64(63))
    for label in range(len(work.below)):
        work.below[label] = 0.0
    best, cut, threshold, slack = to_beat, 0, 0.0, 1e-12 * weight * weight * weight
    left, left_squares, right_squares = 0.0, 0.0, squares
    lowest, previous = np.float32(np.inf), np.float32(np.inf)
    for word in range(len(work.bits)):
        bits, work.bits[word] = work.bits[word], 0
        while bits:
            rank = np.uint64(64 * word + lowest_bit(bits))
            bits &= bits - np.uint64(1)
            value, right = values[rank], weight - left
            # The score is about left_squares / left + right_squares / right - weight. Most cuts need no division.
            promising = left_squares * right + right_squares * left + slack >= (best + weight) * left * right
            if promising and value > previous + TIE:
                score = _score(work, left, right)
                if score > best:
                    best, cut, threshold = score, int(np.int64(rank)), np.float64(previous) / 2 + np.float64(value) / 2
            label, moved = work.labels[rows[rank]], work.weights[rows[rank]]
            below = work.below[label]
            left_squares += moved * (2 * below + moved)
            right_squares -= moved * (2 * (work.total[label] - below) - moved)
            work.below[label] = below + moved
            left += moved
            lowest, previous = min(lowest, value), value
    return best if previous > lowest + TIE else CONSTANT, cut, threshold


@step
def _best_split(
    columns: Columns, work: _Work, start: int, end: int, weight: float, squares: float, tries: int, known: int
) -> tuple[int, int, float, int]:
    """The best of `tries` columns (-1 if none can be split), its cut and threshold, and how many are now constant.

    A constant column counts as a try, but the draws go on until one varies. The deck holds, from the left: the `known`
    constant columns, those `seen` in this node first; the constant ones `found` here; the undrawn; the `varying` drawn.
    """
    deck, seen, found, varying = work.deck, 0, 0, 0
    best, column, cut, threshold = -2 * weight, -1, 0, 0.0
    while known + found + varying < len(deck) and (seen + found + varying < tries or varying == 0):
        pick = seen + _draw(work.random, len(deck) - varying - found - seen)
        if pick < known:
            place, seen = seen, seen + 1
        else:
            pick += found
            score, rank, value = _best_cut(columns, deck[pick], work, start, end, weight, squares, best)
            if score > best:
                best, column, cut, threshold = score, deck[pick], rank, value
            if score == CONSTANT:
                place, found = known + found, found + 1
                work.constants[place] = deck[pick]
            else:
                place, varying = len(deck) - 1 - varying, varying + 1
        deck[pick], deck[place] = deck[place], deck[pick]
    for k in range(known):
        deck[k] = work.constants[k]
    return column, cut, threshold, known + found


@step
def _weigh(work: _Work, start: int, end: int, shares: Floats) -> tuple[float, float]:
    """Add up each class's weight in a node and note its share. Return the sum of those weights and of their squares."""
    for label in range(len(shares)):
        work.total[label] = 0.0
    weight = squares = 0.0
    for k in range(start, end):
        row = work.members[k]
        work.total[work.labels[row]] += work.weights[row]
        weight += work.weights[row]
    for label in range(len(shares)):
        shares[label] = work.total[label] / weight
        squares += work.total[label] * work.total[label]
    return weight, squares


@step
def partition(members: NDArray[np.uint32], start: int, end: int, keys: NDArray[np.integer], cut: int) -> int:
    """Move to the front the members whose key is below the cut, and return where the others begin."""
    middle = start
    for k in range(start, end):  # without a branch, which the processor would guess wrong half of the time
        row = members[k]
        members[k] = members[middle]
        members[middle] = row
        middle += keys[row] < cut
    return middle


@step
def _plant(work: _Work, weights: Floats, seed: int) -> int:
    """Make ready for a new tree, and return the number of rows that have a weight in it."""
    count, work.random[0] = 0, seed
    for row in range(len(weights)):
        work.weights[row], work.members[count] = weights[row], row
        count += weights[row] > 0
    for column in range(len(work.deck)):
        work.deck[column] = column
    return count


@step
def _wait(waiting: Ints, place: int, node: int, start: int, end: int, levels: int, known: int) -> None:
    entry = waiting[place]
    entry[0], entry[1], entry[2], entry[3], entry[4] = node, start, end, levels, known


@kernel
def _grow(trees: Trees, columns: Columns, work: _Work, waiting: Ints, weights: Floats, seeds: Ints, tries: int) -> None:
    for tree in range(len(seeds)):
        _wait(waiting, 0, 0, 0, _plant(work, weights[tree], seeds[tree]), len(waiting) - 1, 0)
        nodes, top = 1, 0
        while top >= 0:  # depth first and left first, since the order decides which node gets which draws
            node, start, end = waiting[top, 0], waiting[top, 1], waiting[top, 2]
            levels, known = waiting[top, 3], waiting[top, 4]
            top -= 1
            weight, squares = _weigh(work, start, end, trees.vote[tree, node])
            trees.weight[tree, node] = weight
            if levels == 0 or 1 - squares / (weight * weight) <= PURE:
                continue
            column, cut, threshold, known = _best_split(columns, work, start, end, weight, squares, tries, known)
            if column >= 0:
                trees.column[tree, node], trees.threshold[tree, node], trees.left[tree, node] = column, threshold, nodes
                middle = partition(work.members, start, end, columns.ranks[column], cut)
                _wait(waiting, top + 1, nodes + 1, middle, end, levels - 1, known)
                _wait(waiting, top + 2, nodes, start, middle, levels - 1, known)
                nodes, top = nodes + 2, top + 2


def grow_trees(columns: Columns, labels: Ints, weights: Floats, seeds: Ints, *, depth: int, tries: int) -> Trees:
    """Grow a tree for each row of `weights` and each seed, trying `tries` columns at a node. Labels count from 0.

    The weights must be whole numbers. Their sums are then exact, and do not depend on how equal values were sorted.
    """
    (width, count), classes = columns.values.shape, int(labels.max()) + 1
    depth = min(depth, count)
    trees = bare_trees(len(seeds), 2 * min(2**depth, count) - 1, classes)
    work = _Work(
        labels=labels.astype(np.uint32),
        weights=np.zeros(count),
        members=np.zeros(count, np.uint32),
        bits=np.zeros(-(-count // 64), np.uint64),
        total=np.zeros(classes),
        below=np.zeros(classes),
        deck=np.zeros(width, np.int64),
        constants=np.zeros(width, np.int64),
        random=np.zeros(1, np.int64),
    )
    _grow(trees, columns, work, np.zeros((depth + 1, 5), np.int64), weights, seeds, tries)
    return trees


@kernel
def _walk(trees: Trees, table: Floats, nodes: NDArray[np.uint64], votes: Floats) -> None:
    for tree in range(len(trees.left)):
        column, threshold, left, vote = trees.column[tree], trees.threshold[tree], trees.left[tree], trees.vote[tree]
        moving = True
        while moving:  # all rows take a step together, so that none waits for the one before
            moving = False
            for row in range(len(table)):
                node = nodes[row]
                nodes[row] = left[node] + (table[row, np.uint64(column[node])] > threshold[node])
                moving |= nodes[row] != node
        for row in range(len(table)):
            for label in range(votes.shape[1]):
                votes[row, label] += vote[nodes[row], label]
            nodes[row] = 0


def add_votes(trees: Trees, table: NDArray[np.floating], votes: Floats) -> Floats:
    """Add to `votes`, shape (rows, classes), those of the leaves that each row reaches, and return it."""
    # Unpickled trees can be read-only, for which Numba would compile again.
    trees = Trees._make(np.require(part, requirements="W") for part in trees)
    _walk(trees, np.require(table, np.float64, ["C", "W"]), np.zeros(len(table), np.uint64), votes)
    return votes
