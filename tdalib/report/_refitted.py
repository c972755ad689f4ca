"""The two classifiers of compare(), which are quick enough to be fitted anew to every shuffle of the labels.

The first is a regularised linear discriminant: each feature becomes its rank among the training rows, the ranks are
decorrelated half way, and a row gets the label whose mean is nearest. Only that last step sees labels, and it is a
matrix product, so the whole cross-validation can be repeated for a thousand shuffles in about a second.

It uses every column, so many idle ones can drown the one that matters. The second selects its columns first.
"""

import numpy as np

from tdalib._arrays import Codes, Floats

_SHRINKAGE = 0.5
_KEPT = 0.5  # a column is selected if its F statistic is at least this share of the best one's


def ranked(values: Floats, train: Codes) -> Floats:
    """Centred ranks among the training rows, scaled so that the block's variances add up to one."""
    ranks, known = np.zeros(values.shape), np.sort(values[train].T)
    for at in np.flatnonzero(known[:, 0] < known[:, -1]).tolist():
        column, ordered = values[:, at], known[at]
        ranks[:, at] = ordered.searchsorted(column, "left") + ordered.searchsorted(column, "right")
    ranks -= ranks[train].mean(axis=0)
    return ranks / (np.sqrt(ranks[train].var(axis=0).sum()) or 1)


def decorrelated(ranks: Floats, train: Codes) -> Floats:
    """Turn and scale the columns so that, among the training rows, they are half way to being uncorrelated."""
    _, sizes, axes = np.linalg.svd(ranks[train], full_matrices=False)
    variances = sizes**2 / len(train)
    usual = variances.sum() / max(1, np.count_nonzero(ranks[train].any(axis=0))) or 1
    return ranks @ axes.T / np.sqrt((1 - _SHRINKAGE) * variances + _SHRINKAGE * usual)


def nearest_means(known: Floats, labellings: Codes, unknown: Floats, classes: int) -> Codes:
    """Predict the unknown rows once for each labelling of the known ones."""
    closeness, squares = np.empty((classes, len(labellings), len(unknown))), (known**2).sum(axis=1)
    for label in range(classes):
        members = (labellings == label).astype(np.float64)
        sums, count = members @ known, members.sum(axis=1)
        # Leaving out each row's product with itself keeps a small class's noisier mean from seeming farther away.
        length = ((sums**2).sum(axis=1) - (count > 1) * (members @ squares)) / np.maximum(count * (count - 1), 1)
        closeness[label] = sums @ unknown.T / np.maximum(count, 1)[:, None] - length[:, None] / 2
        closeness[label, count == 0] = -np.inf
    return closeness.argmax(axis=0)


def nearest_selected_means(known: Floats, labellings: Codes, unknown: Floats, classes: int) -> Codes:
    """As nearest_means(), by the centred columns that best separate each labelling of the known rows."""
    spread = np.where(known.any(axis=0), known.std(axis=0), 1)
    known, unknown = known / spread, unknown / spread
    counts = np.stack([(labellings == label).sum(axis=1, keepdims=True) for label in range(classes)])
    means = np.stack([(labellings == label) @ known for label in range(classes)]) / np.maximum(counts, 1)
    explained = (counts * means**2).sum(axis=0) / len(known)
    separation = explained / np.maximum(1 - explained, 1e-9)  # the F statistic, but for a factor that all share
    means *= separation >= (_KEPT - 1e-9) * separation.max(axis=1, keepdims=True)
    closeness = means @ unknown.T - (means**2).sum(axis=2, keepdims=True) / 2
    # One column of ranks can put a row exactly between two means, and rounding errors must not then decide.
    return np.where(counts > 0, closeness.round(9), -np.inf).argmax(axis=0)
