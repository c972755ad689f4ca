"""Can a stranger's recording be labelled, and does topology help? Sets of features, put through tdalib.controls.

The folds, the classifier, the AUCs and the paired intervals are those of compare_with_controls(). This module gives it
tables of features in place of signals, so that recordings may have gaps and channels may differ in rate.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats
from sklearn import config_context
from threadpoolctl import threadpool_limits

from tdalib.controls import _learner, _rows, _study
from tdalib.controls import compare as engine
from tdalib.controls.result import _verdict
from tdalib.errors import InputError, _explained, as_numbers, require_finite, whole
from tdalib.evaluation.folds import _leaving_out
from tdalib.evaluation.permutation import _require_room, permutation_p, shuffled_labels
from tdalib.evaluation.scores import interval_text
from tdalib.report import _refitted

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Names = NDArray[np.str_]
Features = Callable[[Codes], pd.DataFrame]  # from the training rows to everyone's features

PLAIN, SELECTED, BOTH = "plain statistics", "selected plain statistics", "plain and topology"
MAX_FOLDS, ALPHA = engine._FOLDS, 0.05
_MARGIN = 0.02  # the least gain in AUC that would matter


def shuffles(labels: Codes, subjects: Codes, count: int, *, seed: int = 0, sessions: ArrayLike | None = None) -> Codes:
    """Return `count` shuffles, shape (count, n), that keep the study's design.

    Subjects with one label trade it among themselves. A subject with several has them shuffled among their own
    sessions: rows of one subject, session and label move together. Without `sessions`, each row is one.
    """
    labels = _study._one_for_each(labels, "labels", np.size(labels)).to_numpy()
    subjects = _study._coded(_study._one_for_each(subjects, "subjects", len(labels)))[0]
    _require_room(count := whole(count, "count"), len(labels))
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
    codes, names = _study._coded(_study._one_for_each(labels, "labels", np.size(labels)))
    people = pd.factorize(_study._one_for_each(subjects, "subjects", len(codes)))[0]
    return np.array(names.tolist())[shuffles(codes, people, 1, seed=seed, sessions=sessions)[0]]


def _recalls(labels: Codes, guesses: Codes, subjects: Codes, classes: int) -> Floats:
    """The share of each subject's rows of each label that is right; NaN if there are none.

    Labels have shape (labellings, n), guesses that or (n,), and the result (labellings, subjects, classes).
    """
    shape = (len(labels), subjects.max() + 1, classes)
    cells = np.ravel_multi_index((np.arange(len(labels))[:, None], subjects, labels), shape).ravel()
    right, rows = (np.bincount(cells, weights, np.prod(shape)) for weights in ((labels == guesses).ravel(), None))
    with np.errstate(invalid="ignore"):
        return (right / rows).reshape(shape)


def _scores(labellings: Codes, guesses: Codes, subjects: Codes, classes: int) -> Floats:
    parts = (slice(first, first + 100) for first in range(0, len(labellings), 100))  # to bound the memory
    guesses = np.broadcast_to(guesses, labellings.shape)
    recalls = (_recalls(labellings[part], guesses[part], subjects, classes) for part in parts)
    return np.concatenate([100 * np.nanmean(part, axis=1).mean(axis=1) for part in recalls])


def _accuracy_by_person(recalls: Floats) -> Floats:
    """One value a person, whose mean is the balanced accuracy and whose spread gives its interval."""
    means, shares = np.nanmean(recalls, axis=0), np.mean(~np.isnan(recalls), axis=0)
    return means.mean() + np.nan_to_num((recalls - means) / shares).mean(axis=1)


def _in_percent(recalls: Floats, folds: int, within: tuple[float, float]) -> tuple[float, float, float]:
    score, low, high = engine._spread(_accuracy_by_person(recalls), folds, within)
    return 100 * score, 100 * low, 100 * high


def _p_above_half(by_person: Floats, folds: int) -> float:
    """The one-sided p-value that goes with the interval of an AUC."""
    mean, _, high = engine._spread(by_person, folds, (-np.inf, np.inf))
    student = stats.t(len(by_person) - 1)
    return float(student.sf((mean - 0.5 - 1e-9) / max((high - mean) / student.ppf(0.975), 1e-12)))


@dataclass(frozen=True, eq=False)
class Comparison:
    """`scores` are balanced accuracies in percent: every label counts alike, and within a label every subject.

    With a numeric outcome they are concordances in percent. The verdict rests on auc().
    """

    scores: pd.DataFrame  # a row for each set of features: score, low, high, p
    null: pd.DataFrame  # for classes, each set's score under each shuffle. Only the p of compare() rests on it
    predictions: pd.DataFrame  # a row for each recording: subject, fold, actual, and each set's guess
    recalls: dict[str, Floats]
    chance: float
    least_p: float  # what a perfect score would get
    seed: int
    measure: str = "AUC"  # or "mean AUC", or "concordance"
    held_out: dict[str, pd.DataFrame] = field(default_factory=dict)  # each set's scores, with a column for each label
    by_person: dict[str, Floats] = field(default_factory=dict)  # each person's part in each set's AUC
    unadjusted: "Comparison | None" = None  # if covariates were removed, the same without that
    luck: float = 0  # the share of shuffles that some column follows as well as the best one follows the labels
    refitted: bool = False  # it comes from compare()

    def _of(self, values: Mapping[str, Floats], name: str) -> Floats:
        name = PLAIN if name == SELECTED and name not in values else name  # the one classifier selects its columns
        if name not in values:
            raise InputError(f"There is no set named {name!r}. The sets are: {', '.join(map(str, values))}.")
        return values[name]

    def gain(self, first: str = BOTH, second: str = PLAIN) -> tuple[float, float, float]:
        """Return the first set's score less the second's, in points, and the ends of its 95% interval."""
        gaps = self._of(self.recalls, first) - self._of(self.recalls, second)
        return _in_percent(gaps, self.predictions["fold"].nunique(), (-1, 1))

    def auc(self, name: str, *, less: str | None = None) -> tuple[float, float, float]:
        """Return a set's AUC or concordance, or its lead over the set `less`, and the ends of the 95% interval."""
        own, folds = self._of(self.by_person, name), self.predictions["fold"].nunique()
        if less is None:
            return engine._spread(own, folds, (0, 1))
        return engine._spread(own - self._of(self.by_person, less), folds, (-1, 1))

    @property
    def _has_rival(self) -> bool:
        return {PLAIN, BOTH} <= set(self.scores.index)

    @property
    def outcome(self) -> str:
        """One of "too few", "nothing", "added", "no more than plain" and "plain only"."""
        found = set(self.scores.index[self.scores["p"] <= ALPHA])
        if not found:
            return "too few" if self.least_p > ALPHA else "nothing"
        if BOTH in found and self._has_rival:
            gains = [self.auc(BOTH, less=rival) for rival in (PLAIN, SELECTED)]
            if all(_verdict(low, high, _MARGIN) == "adds" for _, low, high in gains):
                return "added"
        return "no more than plain" if found - {PLAIN, SELECTED, BOTH} else "plain only"

    @property
    def headline(self) -> str:
        """The outcome in a few words, for the title of a figure."""
        does = "predicts the outcome" if self.measure == "concordance" else "tells the labels apart"
        if self.outcome == "too few":
            return "Too few subjects or shuffles to find anything"
        if self.outcome == "nothing":
            return "No set of features is shown to beat chance on strangers"
        if not self._has_rival:
            return f"A set of features {does}"
        return {
            "added": "Topology adds something beyond these plain statistics",
            "no more than plain": f"Topology {does}, with no clear gain over plain statistics",
            "plain only": f"A model with plain statistics {does}, but topology is not shown to help",
        }[self.outcome]

    def _evidence(self) -> str:
        words = {PLAIN: PLAIN, SELECTED: SELECTED, BOTH: "all together"}
        each = [
            f"{words.get(name, name)} {interval_text(*self.auc(name))}, p = {p:.2g}"
            for name, p in self.scores["p"].items()
        ]
        text = f"The {self.measure} on unseen subjects, where guessing gets 0.5: {'; '.join(each)}."
        looks_good = any(self.auc(name)[1] > 0.5 for name in self.scores.index)
        if looks_good and self.outcome == "nothing" and self.luck > ALPHA / 2:
            text += (
                f" An interval above 0.5 is not enough here: among so many features, {self.luck:.0%} of shuffled "
                "labellings match one as well as the true labels do."
            )
        return text

    def _gain_text(self) -> str:
        gain, low, high = self.auc(BOTH, less=PLAIN)
        if self.auc(PLAIN)[0] > 1 - _MARGIN:
            reading = "Plain statistics are so near a perfect score that this study has no room to show a gain."
        elif high < _MARGIN:
            reading = f"It adds nothing of use here: the whole interval lies below {_MARGIN}."
        elif self.outcome == "added":
            reading = "That is a gain beyond these statistics; others, made for your signal, might do as well."
        elif low > 0 and self.scores["p"][BOTH] <= ALPHA:
            reading = (
                "That is not counted as a gain, since a plain model that selects its columns is not clearly behind."
            )
        elif low > 0:
            reading = "That is not counted as a gain, since all together are not shown to beat chance."
        else:
            reading = "That leaves it undecided."
        change = interval_text(gain, low, high, digits=3, signed=True)
        return f"Beside plain statistics, topology changes the {self.measure} by {change}. {reading}"

    def verdict(self) -> str:
        """Return the outcome in plain words, with 95% intervals."""
        if self.outcome == "too few":
            return (
                f"{self.headline}: even a perfect score would have p = {self.least_p:.2f}. Add subjects, or "
                "permutations if there are under 40."
            )
        return " ".join([f"{self.headline}.", self._evidence(), *([self._gain_text()] if self._has_rival else [])])


@_explained
def feature_sets(
    plain: Sequence[Features], topology: Mapping[str, Sequence[Features]], *, selected: bool = False
) -> dict[str, list[Features]]:
    """Return the sets to compare: the baseline, each method, and all of them together.

    With `selected`, the baseline is listed under SELECTED too. In compare_sets() it scores the same.
    """
    baselines = {name: list(plain) for name in ([PLAIN, SELECTED] if selected else [PLAIN])}
    together = [*plain, *(block for blocks in topology.values() for block in blocks)]
    return {**baselines, **{name: list(blocks) for name, blocks in topology.items()}, BOTH: together}


def _checked(labels: Any, subjects: Any, outcome: bool, covariates: Any) -> _study.Study:
    """The engine's study, without signals, and without its demand for four people."""
    known = _study._one_for_each(labels, "labels", np.size(labels))
    people, names = _study._coded(_study._one_for_each(subjects, "subjects", len(known)))
    if len(names) < 2:
        raise InputError("Each row needs a label and a subject, and there must be at least two of each.")
    classes, targets = (
        (None, _study._outcome_targets(known, people)) if outcome else _study._class_targets(known, people)
    )
    others = None if covariates is None else _study._checked_covariates(covariates, len(known))
    return _study.Study([], known.to_numpy(), classes, targets, people, names, others)


def _as_values(table: Any, rows: int) -> Floats:
    values = as_numbers(np.asarray(table), "the features")
    if values.ndim != 2 or len(values) != rows or not values.size:
        raise InputError(f"A block of features has shape {values.shape}. It needs a row for each of {rows} labels.")
    require_finite(values, "the features")
    return values


def _check_sets(sets: Any) -> None:
    named = isinstance(sets, Mapping) and len(sets) > 0
    if not named or not all(isinstance(one, Sequence) and one and all(map(callable, one)) for one in sets.values()):
        raise InputError("sets must give each name a list of blocks, such as {'mine': [Fixed(table)]}.")


def _labellings(study: _study.Study, sessions: ArrayLike | None, permutations: int, seed: int) -> Codes:
    """The true labels as codes, and below them the shuffles."""
    actual, count = _study._coded(pd.Series(study.labels))[0], whole(permutations, "permutations")
    return np.vstack([actual, shuffles(actual, study.people, count, seed=seed, sessions=sessions)])


def _held_out(
    sets: Mapping[str, Sequence[Features]], study: _study.Study, seed: int
) -> tuple[Codes, Floats, list[Floats]]:
    """Return each recording's fold, the engine's scores, and every block's table.

    The scores have shape (as measured and adjusted, sets, recordings, targets).
    """
    _check_sets(sets)
    plan = engine._Plan(study, 1, _rows.Pooling(0, whole=True), engine._folds(study, seed), seed)
    training = [train for train, _ in _leaving_out(plan.folds)]

    def by_fold(block: Features) -> _rows.Block:
        if hasattr(block, "table"):  # it learns nothing, so the engine need sort it only once
            return _rows.fixed(lambda: _as_values(block(training[0]), len(plan.folds)))
        return functools.cache(lambda fold: _as_values(block(training[fold]), len(plan.folds)))

    shared = {id(block): by_fold(block) for blocks in sets.values() for block in blocks}
    rows = {name: [shared[id(block)] for block in blocks] for name, blocks in sets.items()}
    with config_context(skip_parameter_validation=True):  # which is a fifth of a small study's time
        scores = engine._cross_validate(plan, rows, None, progress=False)
    return plan.folds, scores, [block(0) for block in shared.values()]


def _with_levels_traded(labellings: Codes, people: Codes, seed: int) -> Floats:
    """Let people also trade their mean outcomes, or one who has several would keep their level in every shuffle."""
    means = pd.DataFrame(labellings.T).groupby(people).mean().to_numpy().T
    traded = np.vstack([means[0], np.random.default_rng([seed, 1]).permuted(means[1:], axis=1)])
    return labellings + (traded - means)[:, people]


def _p_of_luck(study: _study.Study, tables: list[Floats], labellings: NDArray[Any], covariates: Floats | None) -> float:
    """How often shuffled labels correlate as well with some column of the classifier's as the true ones, the first.

    Among hundreds of columns one may follow the labels by luck. Every fold then picks it, and the held-out score is
    high, so no test of that score alone keeps its error rate. Refitting for each shuffle would take minutes.
    """
    everyone, weights = np.arange(len(study.people)), 1 / np.bincount(study.people)[study.people] / len(study.names)
    known = None if covariates is None else _learner.Sorted.of(covariates).columns(everyone, weights)

    def standardised(rows: NDArray[Any]) -> Floats:
        rows = rows - (rows @ weights)[:, None]
        if known is not None:
            rows = _learner.without(rows, known, everyone, weights)
        sizes = np.sqrt(rows**2 @ weights)[:, None]
        return rows * np.sqrt(weights) / np.where(sizes > 1e-4, sizes, np.inf)

    columns, strongest = standardised(_learner.Sorted.of(np.hstack(tables)).columns(everyone, weights)), []
    for some in np.array_split(labellings, 1 + len(labellings) // 250):  # to bound the memory
        targets = [some] if study.classes is None else [some == code for code in range(study.targets.shape[1])]
        strongest += np.max([np.abs(standardised(one) @ columns.T).max(axis=1) for one in targets], axis=0).tolist()
    return permutation_p(round(strongest[0], 6), np.round(strongest[1:], 6))


def _summed_up(
    study: _study.Study,
    folds: Codes,
    found: Mapping[str, Floats],
    labellings: NDArray[Any],
    *,
    luck: float,
    tests: int,
    seed: int,
) -> Comparison:
    actual, people, count = labellings[0], study.people, int(folds.max()) + 1
    by_person = {name: engine._by_person(study, scores) for name, scores in found.items()}
    guesses, null, recalls = {}, {}, {}
    if (classes := study.classes) is None:
        measure, columns, chance = "concordance", ["outcome"], 50.0
        as_good = int(np.isclose(labellings, actual).all(axis=1).sum())
        for name, scores in found.items():
            guesses[name], recalls[name] = scores[:, 0], by_person[name][:, None]
    else:
        two, chance = len(classes) == 2, 100 / len(classes)
        measure, columns = ("AUC", list(classes[1:])) if two else ("mean AUC", list(classes))
        # A shuffle that only renames the classes counts as the truth does.
        as_good = sum(len(np.unique(actual * len(classes) + row)) == len(classes) for row in labellings)
        for name, scores in found.items():
            guess = (scores[:, 0] > 0.5).astype(np.intp) if two else scores.argmax(axis=1)
            guesses[name], recalls[name] = classes[guess], _recalls(actual[None], guess, people, len(classes))[0]
            null[name] = _scores(labellings[1:], guess, people, len(classes))
    least_p, rows = as_good / len(labellings), {}
    for name in found:
        p = max(len(found) * _p_above_half(by_person[name], count), luck, least_p)
        rows[name] = (*_in_percent(recalls[name], count, (0, 1)), min(1.0, tests * p))
    return Comparison(
        scores=pd.DataFrame.from_dict(rows, orient="index", columns=["score", "low", "high", "p"]),
        null=pd.DataFrame(null, range(1, len(labellings))),
        predictions=pd.DataFrame({"subject": study.names[people], "fold": folds, "actual": study.labels} | guesses),
        recalls=recalls,
        chance=chance,
        least_p=min(1.0, tests * least_p),
        seed=seed,
        measure=measure,
        held_out={name: pd.DataFrame(scores, columns=columns) for name, scores in found.items()},
        by_person=by_person,
        luck=luck,
    )


def compare_sets(
    sets: Mapping[str, Sequence[Features]],
    labels: ArrayLike,
    subjects: ArrayLike,
    *,
    sessions: ArrayLike | None = None,
    permutations: int = 999,
    seed: int = 0,
    outcome: bool = False,
    covariates: Any = None,
    tests: int = 1,
) -> Comparison:
    """Score each set of features, a list of blocks, on subjects that the classifier has not seen.

    With `outcome`, the labels are numbers to predict. `covariates` is a table of what to remove first, in each fold.

    A set's p-value is the larger of two: Student's, for an AUC above 0.5, times the number of sets; and that of the
    best column of all against shuffled labels. Rows of one of the `sessions` are shuffled together. It is then
    multiplied by `tests`, the number of questions put to the study.
    """
    study, seed = _checked(labels, subjects, outcome, covariates), whole(seed, "seed", least=0)
    labellings: NDArray[Any] = _labellings(study, sessions, permutations, seed)
    tests = whole(tests, "tests")
    if outcome:
        labellings = _with_levels_traded(labellings, study.people, seed)
    folds, found, tables = _held_out(sets, study, seed)

    def summed_up(scores: Floats, removed: Floats | None) -> Comparison:
        luck, named = _p_of_luck(study, tables, labellings, removed), dict(zip(sets, scores, strict=True))
        return _summed_up(study, folds, named, labellings, luck=luck, tests=tests, seed=seed)

    measured = summed_up(found[0], None)
    return measured if covariates is None else replace(summed_up(found[1], study.covariates), unadjusted=measured)


def _refitted_guesses(
    sets: Mapping[str, Sequence[Features]], labellings: Codes, folds: Codes, classes: int
) -> dict[str, Codes]:
    """Each set's guess for each row under each labelling, from the rows of the other folds."""
    guesses = {name: np.empty(labellings.shape, np.int16) for name in sets}
    unique = {id(block): block for blocks in sets.values() for block in blocks}
    with threadpool_limits(1):  # the same rounding, and so the same result, on any number of cores
        for train, test in _leaving_out(folds):
            ranks = {key: _refitted.ranked(_as_values(one(train), len(folds)), train) for key, one in unique.items()}
            for name, blocks in sets.items():
                points, classify = np.hstack([ranks[id(one)] for one in blocks]), _refitted.nearest_selected_means
                if name != SELECTED:
                    points, classify = _refitted.decorrelated(points, train), _refitted.nearest_means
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
    """As compare_sets(), for classes only, with a linear discriminant that is fitted anew to each shuffle.

    A set's p-value is then the share of shuffles whose best set, in `null`, scores as well. The AUCs are those of
    plain guesses, and so tend to be lower.
    """
    _check_sets(sets)
    study, seed = _checked(labels, subjects, False, None), whole(seed, "seed", least=0)
    labellings, folds = _labellings(study, sessions, permutations, seed), engine._folds(study, seed)
    classes, columns = int(labellings.max()) + 1, study.targets.shape[1]
    rival = {SELECTED: sets[PLAIN]} if {PLAIN, BOTH} <= sets.keys() else {}  # the outcome needs it, listed or not
    guesses = _refitted_guesses({**sets, **rival}, labellings, folds, classes)
    found = {name: np.eye(classes)[guess[0], -columns:] for name, guess in guesses.items()}
    result = _summed_up(study, folds, found, labellings, luck=0, tests=1, seed=seed)
    table = pd.DataFrame({name: _scores(labellings, guesses[name], study.people, classes) for name in sets})
    ps = [permutation_p(score, table.iloc[1:].max(axis=1)) for score in table.iloc[0]]
    return replace(
        result,
        scores=result.scores.loc[list(sets)].assign(p=ps),
        null=table.iloc[1:],
        predictions=result.predictions[["subject", "fold", "actual", *sets]],
        refitted=True,
    )
