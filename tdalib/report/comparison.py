"""Does topology add anything? Sets of features, compared by subject with one fixed classifier.

The classifier is a regularised linear discriminant: each feature becomes its rank among the training rows, the ranks
are decorrelated half way, and a row gets the label whose mean is nearest. Only that last step sees labels, and it is a
matrix product, so the whole cross-validation can be repeated for a thousand shuffles in about a second.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from threadpoolctl import threadpool_limits

from tdalib.errors import InputError, whole
from tdalib.evaluation.permutation import permutation_p, shuffled_labels

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Features = Callable[[Codes], pd.DataFrame]  # from the training rows to everyone's features

PLAIN, BOTH = "plain statistics", "plain and topology"
MAX_FOLDS, ALPHA = 20, 0.05
_SHRINKAGE, _DRAWS = 0.5, 4000


def shuffles(labels: Codes, subjects: Codes, count: int, *, seed: int = 0) -> Codes:
    """Return `count` shuffles, shape (count, n), that keep the study's design.

    Subjects with one label trade it among themselves. A subject with several has them shuffled among their own rows.
    """
    drawn, rng = np.tile(labels, (count, 1)), np.random.default_rng(whole(seed, "seed", least=0))
    single = pd.Series(labels).groupby(subjects).transform("nunique").to_numpy() == 1
    if single.sum() > 1:
        drawn[:, single] = shuffled_labels(
            labels[single], count, groups=subjects[single], seed=int(rng.integers(2**32))
        )
    for subject in np.unique(subjects[~single]):
        drawn[:, subjects == subject] = rng.permuted(drawn[:, subjects == subject], axis=1)
    return drawn


def _ranks(table: pd.DataFrame, train: Codes) -> Floats:
    """Centred ranks among the training rows, scaled so that the block's variances add up to one."""
    values = table.to_numpy(dtype=np.float64)
    if not np.isfinite(values).all():
        raise InputError("The features have missing or infinite values. Fill them in, or leave those columns out.")
    ranks = np.zeros(values.shape)
    for at, known in enumerate(np.sort(values[train], axis=0).T):
        if known[0] < known[-1]:
            ranks[:, at] = known.searchsorted(values[:, at], "left") + known.searchsorted(values[:, at], "right")
    ranks -= ranks[train].mean(axis=0)
    return ranks / (np.sqrt(ranks[train].var(axis=0).sum()) or 1)


def _decorrelated(ranks: Floats, train: Codes) -> Floats:
    _, sizes, axes = np.linalg.svd(ranks[train], full_matrices=False)
    variances = sizes**2 / len(train)
    usual = variances.sum() / max(1, np.count_nonzero(ranks[train].any(axis=0))) or 1
    return ranks @ axes.T / np.sqrt((1 - _SHRINKAGE) * variances + _SHRINKAGE * usual)


def _nearest_means(known: Floats, labellings: Codes, unknown: Floats, classes: int) -> Codes:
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


def _recalls(labels: Codes, guesses: Codes, subjects: Codes, classes: int) -> Floats:
    """The share of each subject's rows of each label that is right, shape (subjects, classes); NaN if none."""
    cells, size = subjects * classes + labels, (subjects.max() + 1) * classes
    with np.errstate(invalid="ignore"):
        return (np.bincount(cells, labels == guesses, size) / np.bincount(cells, minlength=size)).reshape(-1, classes)


def _score(recalls: Floats) -> float:
    return float(100 * np.nanmean(recalls, axis=0).mean())


def _interval(recalls: Floats, extremes: tuple[int, int], seed: int) -> tuple[float, float]:
    """A Bayesian bootstrap over subjects, with half a subject at each extreme, so that 10 of 10 is not certainty."""
    rng, present = np.random.default_rng(seed), ~np.isnan(recalls)
    weights = rng.exponential(size=(_DRAWS, len(recalls)))
    # Where subjects are in several classes, these share the halves, as they share the subjects.
    low, high = rng.gamma(0.5 / recalls.shape[1], size=(2, _DRAWS, recalls.shape[1]))
    totals = weights @ np.nan_to_num(recalls) + low * extremes[0] + high * extremes[1]
    bounds = np.quantile(100 * (totals / (weights @ present + low + high)).mean(axis=1), [0.025, 0.975])
    return min(float(bounds[0]), _score(recalls)), max(float(bounds[1]), _score(recalls))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Scores are balanced accuracies in percent: every label counts alike, and within a label every subject."""

    scores: pd.DataFrame  # a row for each set of features: score, low, high, p
    null: pd.DataFrame  # a row for each shuffle, a column for each set
    predictions: pd.DataFrame  # a row for each recording: subject, fold, actual, and each set's guess
    recalls: dict[str, Floats]
    chance: float
    least_p: float  # what a perfect score would get
    seed: int

    def gain(self, first: str = BOTH, second: str = PLAIN) -> tuple[float, float, float]:
        """Return the first set's score less the second's, in points, and the ends of its 95% interval."""
        gaps = self.recalls[first] - self.recalls[second]
        return _score(gaps), *_interval(gaps, (-1, 1), self.seed)

    @property
    def outcome(self) -> str:
        """One of "too few", "nothing", "added", "no more than plain" and "plain only"."""
        found = set(self.scores.index[self.scores["p"] <= ALPHA])
        if not found:
            return "too few" if self.least_p > ALPHA else "nothing"
        if BOTH in found and self.gain()[1] > 0:
            return "added"
        return "no more than plain" if found - {PLAIN, BOTH} else "plain only"

    def verdict(self) -> str:
        """Return the outcome in plain words."""
        score, (gain, low, high) = self.scores["score"], self.gain()
        change = (
            f"plain statistics score {score[PLAIN]:.0f}% alone and {score[BOTH]:.0f}% with topology, a change of "
            f"{gain:+.1f} points (95% interval {low:+.1f} to {high:+.1f}), where chance is {self.chance:.0f}%."
        )
        return {
            "too few": "Nothing was found, and with so few subjects nothing could have been: even a perfect score "
            f"would have p = {self.least_p:.2f}. Add subjects, or permutations if there are under 20.",
            "nothing": "Nothing was found: neither topology nor plain statistics tell these labels apart better than "
            f"shuffled labels do (best score {score.max():.0f}%, chance {self.chance:.0f}%, "
            f"p = {self.scores['p'].min():.2f}).",
            "added": f"Topology added something: {change}",
            "no more than plain": "Topology tells these labels apart, but was not shown to add anything to plain "
            f"statistics: {change}",
            "plain only": f"Topology was not shown to add anything, or to tell these labels apart on its own: {change}",
        }[self.outcome]


def feature_sets(plain: Sequence[Features], topology: Mapping[str, Sequence[Features]]) -> dict[str, list[Features]]:
    """Return the sets to compare: the baseline, each method, and all of them together."""
    together = [*plain, *(block for blocks in topology.values() for block in blocks)]
    return {PLAIN: list(plain), **{name: list(blocks) for name, blocks in topology.items()}, BOTH: together}


def compare(
    sets: Mapping[str, Sequence[Features]],
    labels: ArrayLike,
    subjects: ArrayLike,
    *,
    permutations: int = 999,
    seed: int = 0,
) -> Comparison:
    """Score each set of features on subjects that the classifier has not seen, with an interval and a p-value.

    A set is a list of blocks, which weigh alike however many columns they have. Each subject is a fold; more than 20
    are dealt into 20. A score is held to the *best* set of each shuffle, so p allows for trying them all.
    """
    actual, classes = pd.factorize(np.asarray(labels), sort=True)
    people, names = pd.factorize(np.asarray(subjects), sort=True)
    if len(actual) != len(people) or min(len(classes), len(names)) < 2 or min(actual.min(), people.min()) < 0:
        raise InputError("Each row needs a label and a subject, and there must be at least two of each.")
    labellings = np.vstack([actual, shuffles(actual, people, whole(permutations, "permutations"), seed=seed)])
    folds = people % MAX_FOLDS
    guesses = {name: np.empty(labellings.shape, np.int16) for name in sets}
    with threadpool_limits(1):  # the same rounding, and so the same result, on any number of cores
        for fold in np.unique(folds):
            train, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
            unique = {id(block): block for blocks in sets.values() for block in blocks}
            ranks = {key: _ranks(block(train), train) for key, block in unique.items()}
            for name, blocks in sets.items():
                points = _decorrelated(np.hstack([ranks[id(block)] for block in blocks]), train)
                guesses[name][:, test] = _nearest_means(points[train], labellings[:, train], points[test], len(classes))

    def scores_of(name: str) -> list[float]:
        pairs = zip(labellings, guesses[name].tolist(), strict=True)
        return [_score(_recalls(truth, np.array(guess), people, len(classes))) for truth, guess in pairs]

    table = pd.DataFrame({name: scores_of(name) for name in sets})
    recalls = {name: _recalls(actual, guesses[name][0], people, len(classes)) for name in sets}
    best = table.iloc[1:].max(axis=1)
    rows = {
        name: (score, *_interval(recalls[name], (0, 1), seed), permutation_p(score, best))
        for name, score in table.iloc[0].items()
    }
    # A shuffle that only renames the classes scores as the truth does.
    renamings = sum(len(np.unique(actual * len(classes) + row)) == len(classes) for row in labellings)
    predictions = {"subject": names[people], "fold": folds, "actual": classes[actual]}
    return Comparison(
        scores=pd.DataFrame.from_dict(rows, orient="index", columns=["score", "low", "high", "p"]),
        null=table.iloc[1:],
        predictions=pd.DataFrame(predictions | {name: classes[guesses[name][0]] for name in sets}),
        recalls=recalls,
        chance=100 / len(classes),
        least_p=renamings / len(labellings),
        seed=seed,
    )
