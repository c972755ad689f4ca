"""Random decision trees for two classes and few people, compiled.

With thirty people a tree has a handful of nodes, and scikit-learn spends nearly all its time setting each tree up.
These are the same trees (Breiman 2001, with scikit-learn's defaults): a bootstrap sample, at each node the best Gini
split among √columns drawn at random, a threshold midway between two neighbours, and a leaf that votes its share of
positive cases.

Five things make them quick. Each column is sorted once for the whole forest. A node's people are put in a column's
order by setting one bit for each rank. Those at a column's lowest value, which in a landscape is most people, share
one rank. The search stops at a perfect split. And no tree is stored: people outside the sample walk down while it
grows, and collect the vote of the leaf that they reach.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, lowest_bit, step

Words = NDArray[np.uint64]

TIE = 1e-7  # as in scikit-learn, no threshold falls between values this close


@step
def _draw(state: Words, count: int) -> int:
    """A random whole number below count, by SplitMix64, which gives the same stream on every thread and machine."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


@step
def _rank(columns: Floats, orders: Ints, ranks: Ints, ascending: Floats) -> None:
    """Fill in each column's values in order, and each person's rank. All who have the lowest value get rank 0."""
    for c in range(columns.shape[0]):
        for rank, person in enumerate(orders[c]):
            ascending[c, rank] = columns[c, person]
            ranks[c, person] = rank if ascending[c, rank] > ascending[c, 0] else 0


@step
def _sort_ranks(ranks: Ints, members: Ints, marks: Words, found: Ints) -> int:
    """Put the members' different ranks into `found`, lowest first, and count them. `marks` starts and ends clear."""
    one, count = np.uint64(1), 0
    if len(marks) == 1:  # the usual case, in which the bits stay in a register
        word = np.uint64(0)
        for k in range(len(members)):
            word |= one << np.uint64(ranks[np.uint64(members[k])])
        marks[0] = word
    else:
        for person in members:
            marks[ranks[person] >> 6] |= one << np.uint64(ranks[person] & 63)
    for k in range(len(marks)):
        word, marks[k] = marks[k], 0
        while word:
            found[np.uint64(count)] = 64 * k + lowest_bit(word)
            word &= word - one
            count += 1
    return count


@step
def _best_cut(
    values: Floats, order: Ints, ranks: Ints, drawn: Floats, ill: Floats, total: float, positive: float
) -> tuple[float, float]:
    """The purity and the threshold of the best split of a sorted column, or a purity of -1 if it is constant.

    A side with weight n, of which k is positive, has Gini impurity 2(k - k²/n), so the best split has the most k²/n.
    """
    best, cut, right, right_positive = 0.0, 1, 0.0, 0.0
    # Downwards, so that the shared lowest rank is never weighed; and without a branch, which would be guessed wrong.
    for k in range(len(ranks) - 1, 0, -1):
        rank = np.uint64(ranks[np.uint64(k)])  # unsigned, which spares the check for a negative index
        person = np.uint64(order[rank])
        right += drawn[person]
        right_positive += ill[person]
        left, left_positive = total - right, positive - right_positive
        purity = (left_positive**2 * right + right_positive**2 * left) / (left * right)
        purity *= values[rank] > values[np.uint64(ranks[np.uint64(k - 1)])] + TIE
        cut = k if purity >= best else cut
        best = max(best, purity)
    return (best, (values[ranks[cut - 1]] + values[ranks[cut]]) / 2) if best > 0 else (-1.0, 0.0)


@step
def _partition(members: Ints, values: Floats, threshold: float) -> int:
    """Move those whose value is at most the threshold to the front, and return how many they are."""
    front = 0
    for k in range(len(members)):
        person = members[k]
        members[k], members[front] = members[front], person
        front += int(values[person] <= threshold)
    return front


@step
def _draw_sample(state: Words, training: Ints, labels: Floats, drawn: Floats, ill: Floats, queue: Ints) -> int:
    """Fill in each person's weight and positive weight. List those missed first in `queue`, and return how many."""
    drawn[:] = 0
    for _ in range(len(training)):
        drawn[training[_draw(state, len(training))]] += 1
    for person in range(len(labels)):
        queue[person], ill[person] = person, drawn[person] * labels[person]
    return _partition(queue, drawn, 0.0)


@kernel
def grow_forest(
    columns: Floats, orders: Ints, labels: Floats, training: Ints, trees: int, depth: int, seed: int
) -> tuple[Floats, Floats]:
    """Return for each person the sum of the votes of the trees that did not draw them, and the number of those trees.

    `columns` has shape (columns, people), and `orders` is its argsort along people. Samples are drawn from the people
    listed in `training`; the others' values and labels have no effect on any tree.
    """
    width, people = columns.shape
    ranks, ascending = np.empty_like(orders), np.empty_like(columns)
    _rank(columns, orders, ranks, ascending)
    tries = max(1, int(np.sqrt(width)))
    state, candidates, marks = np.full(1, seed, np.uint64), np.arange(width), np.zeros((people + 63) // 64, np.uint64)
    votes, voters, drawn, ill = np.zeros(people), np.zeros(people), np.zeros(people), np.zeros(people)
    queue, found = np.zeros(people, np.int64), np.zeros(people, np.int64)
    # A node is its level and two stretches of the queue: its people outside the sample, and those in it.
    nodes = np.zeros((2 * people, 5), np.int64)
    for _ in range(trees):
        missed = _draw_sample(state, training, labels, drawn, ill, queue)
        nodes[0] = 0, 0, missed, missed, people
        node, count = 0, 1
        while node < count:
            level, a, b, c, d = nodes[node, 0], nodes[node, 1], nodes[node, 2], nodes[node, 3], nodes[node, 4]
            unseen, members = queue[a:b], queue[c:d]
            total = positive = 0.0
            for person in members:
                total += drawn[person]
                positive += ill[person]

            best, column, threshold, tried = -1.0, 0, 0.0, 0
            # As in scikit-learn, a constant column counts as a try, but the search goes on until one can be split.
            while 0 < positive < total and level < depth and tried < width and (tried < tries or best < 0):
                pick = tried + _draw(state, width - tried)
                candidates[tried], candidates[pick] = candidates[pick], candidates[tried]
                k = candidates[tried]
                tried += 1
                if best < positive:  # the purity of a perfect split
                    present = found[: _sort_ranks(ranks[k], members, marks, found)]
                    purity, cut = _best_cut(ascending[k], orders[k], present, drawn, ill, total, positive)
                    best, column, threshold = (purity, k, cut) if purity > best else (best, column, threshold)

            if best < 0:
                for person in unseen:
                    votes[person] += positive / total
                    voters[person] += 1
            else:
                middle = a + _partition(unseen, columns[column], threshold)
                split = c + _partition(members, columns[column], threshold)
                nodes[count] = level + 1, a, middle, c, split
                nodes[count + 1] = level + 1, middle, b, split, d
                count += 2
            node += 1
    return votes, voters
