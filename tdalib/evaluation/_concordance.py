"""How often scores put two items in the order of their truths, and what each person contributes to that.

With two levels of truth this is the AUC. Each person's contribution is a jackknife pseudo-value, so Student's interval
over people, which serves accuracies, serves these scores and their paired differences too.
"""

import numpy as np

from tdalib._arrays import Codes, Floats
from tdalib._jit import kernel


@kernel
def _weight_below(truths: Codes, scores: Codes, weights: Floats, by_truth: Codes) -> Floats:
    """For each item, the weight of those with a lower truth and a lower score. An equal score counts half."""
    n, added = len(truths), 0
    tree, below = np.zeros(n + 1), np.zeros(n)  # a Fenwick tree of the weights so far, by score
    for i in by_truth:
        while truths[by_truth[added]] < truths[i]:
            at = scores[by_truth[added]] + 1
            while at <= n:
                tree[at] += weights[by_truth[added]]
                at += at & -at
            added += 1
        for equal in range(2):
            at = scores[i] + equal
            while at > 0:
                below[i] += tree[at] / 2
                at -= at & -at
    return below


def _pairs(truths: Floats, scores: Floats, weights: Floats) -> Floats:
    """For each item, the weight of its pairs that are in order, and of all its pairs: shape (2, items)."""
    levels, ranks = (np.unique(values, return_inverse=True)[1] for values in (truths, scores))
    order = np.argsort(levels)
    agreeing = _weight_below(levels, ranks, weights, order)
    agreeing += _weight_below(-levels, ranks.max() - ranks, weights, order[::-1].copy())
    return weights * np.array([agreeing, weights.sum() - np.bincount(levels, weights)[levels]])


def concordance(truths: Floats, scores: Floats, people: Codes) -> Floats:
    """Return each person's pseudo-value. Their mean is the concordance, with people weighted equally.

    People are numbered from 0, and the truths must still vary when any one of them is left out.
    """
    sizes = np.bincount(people)
    weights = 1 / sizes[people]
    by_item = _pairs(truths, scores, weights)
    total, left = by_item.sum(axis=1) / 2, np.empty((len(sizes), 2))
    for person, own in enumerate(np.split(np.argsort(people, kind="stable"), sizes.cumsum()[:-1])):
        counted_twice = _pairs(truths[own], scores[own], weights[own]).sum(axis=1) / 2 if len(own) > 1 else 0
        left[person] = total - by_item[:, own].sum(axis=1) + counted_twice
    score, without = float(np.clip(total[0] / total[1], 0, 1)), left[:, 0] / left[:, 1]
    return score + (len(sizes) - 1) * (without.mean() - without)
