"""Does topology add anything? Sets of features, scored on unseen subjects and held to shuffled labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from threadpoolctl import threadpool_limits

from tdalib.errors import InputError, whole
from tdalib.evaluation.permutation import permutation_p, shuffled_labels
from tdalib.report._classifiers import decorrelated, nearest_means, nearest_selected_means, ranked

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Names = NDArray[np.str_]
Features = Callable[[Codes], pd.DataFrame]  # from the training rows to everyone's features

PLAIN, SELECTED, BOTH = "plain statistics", "selected plain statistics", "plain and topology"
MAX_FOLDS, ALPHA = 20, 0.05
_DRAWS = 4000


def shuffles(labels: Codes, subjects: Codes, count: int, *, seed: int = 0, sessions: ArrayLike | None = None) -> Codes:
    """Return `count` shuffles, shape (count, n), that keep the study's design.

    Subjects with one label trade it among themselves. A subject with several has them shuffled among their own
    sessions: rows of one subject, session and label move together. Without `sessions`, each row is one.
    """
    if sessions is not None:
        if np.shape(sessions) != np.shape(labels) or pd.isna(np.asarray(sessions)).any():
            raise InputError(f"sessions must name a session for each of the {len(labels)} rows.")
        units = pd.MultiIndex.from_arrays([subjects, np.asarray(sessions), labels]).factorize()[0]
        first = np.unique(units, return_index=True)[1]
        return shuffles(labels[first], subjects[first], count, seed=seed)[:, units]
    drawn, rng = np.tile(labels, (count, 1)), np.random.default_rng(whole(seed, "seed", least=0))
    single = pd.Series(labels).groupby(subjects).transform("nunique").to_numpy() == 1
    if single.sum() > 1:
        drawn[:, single] = shuffled_labels(
            labels[single], count, groups=subjects[single], seed=int(rng.integers(2**32))
        )
    for subject in np.unique(subjects[~single]):
        drawn[:, subjects == subject] = rng.permuted(drawn[:, subjects == subject], axis=1)
    return drawn


def random_labels(labels: ArrayLike, subjects: ArrayLike, *, sessions: ArrayLike | None = None, seed: int = 0) -> Names:
    """Return one of shuffles(), for labels and subjects given by name."""
    names, codes = np.unique(np.asarray(labels), return_inverse=True)
    return names[shuffles(codes, pd.factorize(np.asarray(subjects))[0], 1, seed=seed, sessions=sessions)[0]]


def _recalls(labels: Codes, guesses: Codes, subjects: Codes, classes: int) -> Floats:
    """The share of each subject's rows of each label that is right; NaN if there are none.

    Labels and guesses have shape (labellings, n), and the result (labellings, subjects, classes).
    """
    shape = (len(labels), subjects.max() + 1, classes)
    cells = np.ravel_multi_index((np.arange(len(labels))[:, None], subjects, labels), shape).ravel()
    right, rows = (np.bincount(cells, weights, np.prod(shape)) for weights in ((labels == guesses).ravel(), None))
    with np.errstate(invalid="ignore"):
        return (right / rows).reshape(shape)


def _scores(labellings: Codes, guesses: Codes, subjects: Codes, classes: int) -> Floats:
    parts = (slice(first, first + 100) for first in range(0, len(labellings), 100))  # to bound the memory
    recalls = (_recalls(labellings[part], guesses[part], subjects, classes) for part in parts)
    return np.concatenate([100 * np.nanmean(part, axis=1).mean(axis=1) for part in recalls])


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
        """One of "too few", "nothing", "added", "no more than plain" and "plain only".

        "added" needs a gain over both plain models: the one with every column, and the one that selects its columns.
        """
        found = set(self.scores.index[self.scores["p"] <= ALPHA])
        if not found:
            return "too few" if self.least_p > ALPHA else "nothing"
        if BOTH in found and all(self.gain(BOTH, rival)[1] > 0 for rival in {PLAIN, SELECTED} & self.recalls.keys()):
            return "added"
        return "no more than plain" if found - {PLAIN, SELECTED, BOTH} else "plain only"

    @property
    def headline(self) -> str:
        """The outcome in a few words, for the title of a figure."""
        return {
            "too few": "Too few subjects or shuffles to find anything",
            "nothing": "No set of features beats shuffled labels",
            "added": "Topology adds to plain statistics",
            "no more than plain": "Topology tells the labels apart, with no clear gain over plain statistics",
            "plain only": "The labels differ, but topology is not shown to help",
        }[self.outcome]

    def _evidence(self) -> str:
        def versus(rival: str) -> str:
            gain, low, high = self.gain(BOTH, rival)
            return f"{gain:+.1f} points (95% interval {low:+.1f} to {high:+.1f})"

        def scored(name: str) -> str:
            tested = f" (p = {self.scores['p'][name]:.2g})" if name in self.scores.index else ""
            return f"{_score(self.recalls[name]):.0f}%{tested}"

        text = f"Where chance is {self.chance:.0f}%, "
        if len(alone := self.scores["score"].drop([PLAIN, SELECTED, BOTH], errors="ignore")):
            text += f"{'the best method of ' * (len(alone) > 1)}topology alone scores {scored(str(alone.idxmax()))}, "
        text += f"plain statistics {scored(PLAIN)}, and all together {scored(BOTH)}. "
        text += f"Adding topology changes the plain score by {versus(PLAIN)}."
        if SELECTED in self.recalls:
            text += (
                f" A plain model that selects its columns scores {scored(SELECTED)}; against that, the change is "
                f"{versus(SELECTED)}."
            )
        return text

    def verdict(self) -> str:
        """Return the outcome in plain words."""
        score, evidence = self.scores["score"], self._evidence()
        return {
            "too few": "Nothing was found, and with so few subjects nothing could have been: even a perfect score "
            f"would have p = {self.least_p:.2f}. Add subjects, or permutations if there are under 20.",
            "nothing": "Nothing was found: neither topology nor plain statistics tell these labels apart better than "
            f"shuffled labels do (best score {score.max():.0f}%, chance {self.chance:.0f}%, "
            f"p = {self.scores['p'].min():.2f}).",
            "added": f"Topology added something. {evidence}",
            "no more than plain": "Topology tells these labels apart, but was not shown to add anything to plain "
            f"statistics. {evidence}",
            "plain only": "The labels can be told apart, but topology was not shown to add anything, or to do so on "
            f"its own. {evidence}",
        }[self.outcome]


def feature_sets(
    plain: Sequence[Features], topology: Mapping[str, Sequence[Features]], *, selected: bool = False
) -> dict[str, list[Features]]:
    """Return the sets to compare: the baseline, each method, and all of them together.

    With `selected`, the plain model that selects its columns is a set too, and so gets a p-value of its own.
    """
    baselines = {name: list(plain) for name in ([PLAIN, SELECTED] if selected else [PLAIN])}
    together = [*plain, *(block for blocks in topology.values() for block in blocks)]
    return {**baselines, **{name: list(blocks) for name, blocks in topology.items()}, BOTH: together}


def _cross_validate(
    sets: Mapping[str, Sequence[Features]], labellings: Codes, folds: Codes, classes: int
) -> dict[str, Codes]:
    """Each set's guess for each row under each labelling, from the rows of the other folds."""
    guesses = {name: np.empty(labellings.shape, np.int16) for name in sets}
    unique = {id(block): block for blocks in sets.values() for block in blocks}
    with threadpool_limits(1):  # the same rounding, and so the same result, on any number of cores
        for fold in np.unique(folds):
            train, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
            ranks = {key: ranked(block(train), train) for key, block in unique.items()}
            for name, blocks in sets.items():
                points, classify = np.hstack([ranks[id(block)] for block in blocks]), nearest_selected_means
                if name != SELECTED:
                    points, classify = decorrelated(points, train), nearest_means
                guesses[name][:, test] = classify(points[train], labellings[:, train], points[test], classes)
    return guesses  # type: ignore[return-value]


def compare(
    sets: Mapping[str, Sequence[Features]],
    labels: ArrayLike,
    subjects: ArrayLike,
    *,
    sessions: ArrayLike | None = None,
    permutations: int = 999,
    seed: int = 0,
) -> Comparison:
    """Score each set of features on subjects that the classifier has not seen, with an interval and a p-value.

    A set is a list of blocks, which weigh alike however many columns they have. Each subject is a fold; more than 20
    are dealt into 20. A score is held to the *best* set of each shuffle, so p allows for trying them all.

    Pass `sessions` if a recording is cut into several rows. Its pieces are alike whatever their label, and shuffling
    them singly makes p too small.
    """
    actual, classes = pd.factorize(np.asarray(labels), sort=True)
    people, names = pd.factorize(np.asarray(subjects), sort=True)
    if len(actual) != len(people) or min(len(classes), len(names)) < 2 or min(actual.min(), people.min()) < 0:
        raise InputError("Each row needs a label and a subject, and there must be at least two of each.")
    drawn = shuffles(actual, people, whole(permutations, "permutations"), seed=seed, sessions=sessions)
    labellings, folds = np.vstack([actual, drawn]), people % MAX_FOLDS
    rival = {SELECTED: sets[PLAIN]} if {PLAIN, BOTH} <= sets.keys() else {}  # the outcome needs it, listed or not
    guesses = _cross_validate({**rival, **sets}, labellings, folds, len(classes))

    table = pd.DataFrame({name: _scores(labellings, guesses[name], people, len(classes)) for name in sets})
    recalls = {name: _recalls(labellings[:1], guesses[name][:1], people, len(classes))[0] for name in guesses}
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
