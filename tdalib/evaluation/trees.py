"""Random decision trees for two classes and few people, compiled.

With thirty people a tree has a handful of nodes, and scikit-learn spends nearly all its time setting each tree up.
These are the same trees (Breiman 2001, with scikit-learn's defaults): a bootstrap sample, at each node the best Gini
split among √columns drawn at random, a threshold midway between two neighbours, and a leaf that votes its share of
positive cases. Two things make them quick. Each column is sorted once for the whole forest. And no tree is stored:
people outside the sample walk down with weight zero while it grows, and collect the vote of the leaf that they reach.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib.topology.jit import kernel, step

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
State = NDArray[np.uint64]

TIE = 1e-7  # as in scikit-learn, no threshold falls between values this close


@step
def _draw(state: State, count: int) -> int:
    """A random whole number below count, by SplitMix64, which gives the same stream on every thread and machine."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


@step
def _best_cut(
    values: Floats, order: Integers, weights: Floats, labels: Floats, total: float, positive: float, inside: Integers
) -> tuple[float, float]:
    """The purity and the threshold of the best split of one column, or a purity of -1 if the column is constant.

    A side with weight n, of which k is positive, has Gini impurity 2(k - k²/n), so the best split has the most k²/n.
    """
    count = 0
    for person in order:  # without a branch, which the processor would guess wrong half of the time
        inside[count] = person
        count += int(weights[person] > 0)
    best, cut, left, left_positive = -1.0, 0, 0.0, 0.0
    if values[inside[count - 1]] <= values[inside[0]] + TIE:
        return best, 0.0
    for k in range(count - 1):
        person = inside[k]
        left += weights[person]
        left_positive += weights[person] * labels[person]
        right, right_positive = total - left, positive - left_positive
        purity = (left_positive**2 * right + right_positive**2 * left) / (left * right)
        better = (purity > best) & (values[inside[k + 1]] > values[person] + TIE)
        best, cut = purity if better else best, k if better else cut
    return best, (values[inside[cut]] + values[inside[cut + 1]]) / 2


@kernel
def grow_forest(
    columns: Floats, orders: Integers, labels: Floats, training: Integers, trees: int, depth: int, seed: int
) -> tuple[Floats, Floats]:
    """Return for each person the sum of the votes of the trees that did not draw them, and the number of those trees.

    `columns` has shape (columns, people), and `orders` is its argsort along people. Samples are drawn from the people
    listed in `training`; the others' values and labels have no effect on any tree.
    """
    width, people = columns.shape
    tries = max(1, int(np.sqrt(width)))
    state, candidates = np.full(1, seed, np.uint64), np.arange(width)
    votes, voters, drawn, weights = np.zeros(people), np.zeros(people), np.zeros(people), np.zeros(people)
    node_of, inside, level = np.zeros(people, np.int64), np.zeros(people, np.int64), np.zeros(2 * people, np.int64)
    for _ in range(trees):
        drawn[:], node_of[:] = 0, 0
        for _ in range(len(training)):
            drawn[training[_draw(state, len(training))]] += 1
        node, nodes = 0, 1
        while node < nodes:
            total = positive = 0.0
            for person in range(people):
                weights[person] = drawn[person] * (node_of[person] == node)
                total += weights[person]
                positive += weights[person] * labels[person]

            best, column, threshold, tried = -1.0, 0, 0.0, 0
            # As in scikit-learn, a constant column counts as a try, but the search goes on until one can be split.
            while 0 < positive < total and level[node] < depth and tried < width and (tried < tries or best < 0):
                pick = tried + _draw(state, width - tried)
                candidates[tried], candidates[pick] = candidates[pick], candidates[tried]
                c = candidates[tried]
                purity, cut = _best_cut(columns[c], orders[c], weights, labels, total, positive, inside)
                if purity > best:
                    best, column, threshold = purity, c, cut
                tried += 1

            if best < 0:
                for person in range(people):
                    unseen = (node_of[person] == node) & (drawn[person] == 0)
                    votes[person] += unseen * (positive / total)
                    voters[person] += unseen
            else:
                for person in range(people):
                    child = nodes + (columns[column, person] > threshold)
                    node_of[person] = child if node_of[person] == node else node_of[person]
                level[nodes] = level[nodes + 1] = level[node] + 1
                nodes += 2
            node += 1
    return votes, voters
