"""Score a set of features and its controls on the same unseen people, and say whether it adds to ordinary numbers."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController
from tqdm.auto import tqdm

from tdalib._arrays import Codes, Floats, Singles
from tdalib.controls import _learner, _rows
from tdalib.controls._study import Study, checked_study
from tdalib.controls.result import _BOTH, _FEATURES, _ORDINARY, ControlledComparison
from tdalib.errors import InputError, number, positive, whole
from tdalib.evaluation._concordance import concordance
from tdalib.evaluation.folds import _dealt, _leaving_out
from tdalib.evaluation.scores import interval
from tdalib.features import _ordinary
from tdalib.topology._piece_clouds import diagram_summaries, neighbour_distances

_ROWS = ("level", "spectrum", _ORDINARY, "convolutions", "shuffled", "surrogates", _FEATURES, _BOTH)
_COVARIATES = "covariates"
_FOLDS = 10


@dataclass(frozen=True, eq=False)
class _Plan:
    study: Study
    fs: float
    pooling: _rows.Pooling
    folds: Codes  # of each item
    seed: int

    def described(self, describer: Any, items: _rows.Items, name: str) -> _rows.Block:
        if describer is None:
            return _rows.fixed(lambda: self.pooling.table(items, diagram_summaries))
        given = {"pooling": self.pooling, "fs": self.fs, "labels": self.study.labels, "folds": self.folds}
        return _rows.callers(describer, items, name=name, **given)  # type: ignore[arg-type]

    def blocks(self, features: Any, rivals: Mapping[str, Any]) -> dict[str, list[_rows.Block]]:
        """What each row is made of. The caller's own come first, so that a fault in them shows at once."""
        items, pooling = self.study.items, self.pooling

        def spoiled(spoil: Callable[..., _rows.Items], name: str) -> _rows.Block:
            copies = functools.cache(lambda: spoil(items, np.random.default_rng(self.seed)))
            block = functools.cache(lambda: self.described(features, copies(), f"features, on the {name} copy"))
            return lambda fold: block()(fold)

        own, spectrum = (
            self.described(features, items, "features"),
            _rows.fixed(lambda: pooling.table(items, _ordinary.spectrum)),
        )
        level = _rows.fixed(lambda: _rows.levels(items))
        ordinary = [level, spectrum, _rows.fixed(lambda: _rows.between_channels(items))]
        ordinary += [
            _rows.fixed(functools.partial(pooling.table, items, describe))
            for describe in (_ordinary.ordinary, neighbour_distances)
        ]
        rows = {_FEATURES: [own]}
        rows |= {name: [self.described(rival, items, f"rivals[{name!r}]")] for name, rival in rivals.items()}
        return rows | {
            "level": [level],
            "spectrum": [spectrum],
            _ORDINARY: ordinary,
            _BOTH: [*ordinary, own],
            "shuffled": [spoiled(_rows.shuffled, "shuffled")],
            "surrogates": [spoiled(_rows.surrogates, "surrogate")],
            "convolutions": [_rows.convolutions(items, self.folds, self.seed)],
        }


def _folds(study: Study, seed: int) -> Codes:
    typical = pd.DataFrame(study.targets).groupby(study.people).mean().to_numpy()
    folds = _dealt(typical, _FOLDS, seed)[study.people]
    for train, _ in _leaving_out(folds):
        if study.classes is not None and not np.ptp(study.targets[train], axis=0).all():
            raise InputError(
                "The few people who have one of the labels fell into one fold. Add people, or change seed."
            )
    return folds


def _plan(study: Study, fs: float, subwindow_s: float | None, seed: int) -> _Plan:
    folds = _folds(study, seed)
    return _Plan(study, fs, _rows.Pooling.chosen(study.items, fs, subwindow_s), folds, seed)


def _cross_validate(plan: _Plan, rows: Mapping[str, Sequence[_rows.Block]], model: Any, progress: bool) -> Floats:
    """Return the held-out scores: shape (as measured and adjusted, rows, items, columns of the targets)."""
    study, splits = plan.study, _leaving_out(plan.folds)
    covariates = None if study.covariates is None else _learner.Sorted.of(study.covariates)
    scores = np.empty((2 if covariates else 1, len(rows), *study.targets.shape))
    pools = ThreadpoolController()  # finding the libraries takes longer than a small fit
    seen: list[tuple[Floats, _learner.Sorted]] = []  # most tables are the same in every fold, and are sorted once

    def in_order(table: Floats) -> _learner.Sorted:
        known = next((found for earlier, found in seen if earlier is table), None)
        if known is None:
            known = _learner.Sorted.of(table)
            seen[:] = [*seen[-7:], (table, known)]
        return known

    def fit(columns: Singles, *fold: Any) -> Floats:
        if model is None:
            return _learner.predict(columns, study.targets, *fold)
        return _learner.predict_with(model, columns, study, *fold)

    with tqdm(total=len(rows) * len(splits), delay=2, leave=False, disable=not progress, unit="fit") as bar:
        for place, (name, blocks) in enumerate(rows.items()):
            bar.set_description(name, refresh=False)
            for fold, (train, test) in enumerate(splits):
                tables, weights = [in_order(block(fold)) for block in blocks], _learner.training_weights(study, train)
                with pools.limit(limits=1):  # the same rounding, and so the same result, on any number of cores
                    parts = [table.columns(train, weights, squares=model is None) for table in tables]
                    columns = np.vstack(parts) if len(parts) > 1 else parts[0]
                    scores[0, place, test] = fit(columns, train, test, weights)
                    if covariates:
                        rest = _learner.without(columns, covariates.columns(train, weights), train, weights)
                        scores[1, place, test] = fit(rest, train, test, weights)
                bar.update()
    return scores


def _spread(by_person: Floats, folds: int, within: tuple[float, float]) -> tuple[float, float, float]:
    """The mean of one value a person, and its interval.

    The folds share training people, so a chance pattern helps or misleads them together, and Student's interval alone
    is too narrow. Nadeau and Bengio's (2003) correction widens it.
    """
    mean = float(np.clip(by_person.mean(), *within))
    widened = mean + (by_person - mean) * np.sqrt(1 + folds / (folds - 1))
    low, high = np.clip(interval(widened, within=(-np.inf, np.inf)), *within).tolist()
    return mean, low, high


def _by_person(study: Study, found: Floats) -> Floats:
    """Each person's part in the score of one row's held-out scores."""
    return np.mean([concordance(*pair, study.people) for pair in zip(study.targets.T, found.T, strict=True)], axis=0)


def _gain(ordinary: Floats, both: Floats, folds: int) -> tuple[float, float, float]:
    """Ordinary numbers can score below 0.5 by bad luck. Beating those is no gain, unless guessing is beaten too."""
    gain, low, high = _spread(both - ordinary, folds, (-1, 1))
    beats_guessing = _spread(both, folds, (0, 1))[1] > 0.5
    return gain, low if beats_guessing else min(low, 0.0), high


def _judged(plan: _Plan, scores: Mapping[str, Floats], margin: float) -> ControlledComparison:
    study, folds = plan.study, int(plan.folds.max()) + 1
    by_person = {name: _by_person(study, found) for name, found in scores.items()}
    table = {
        name: (*_spread(own, folds, (0, 1)), *_spread(by_person[_FEATURES] - own, folds, (-1, 1)))
        for name, own in by_person.items()
    }
    if study.targets.shape[1] == 1:
        predictions = pd.DataFrame({name: found[:, 0] for name, found in scores.items()})
    else:
        predictions = pd.concat(
            {name: pd.DataFrame(found, columns=study.classes) for name, found in scores.items()}, axis=1
        )
    return ControlledComparison(
        table=pd.DataFrame(table, ["score", "low", "high", "lead", "lead_low", "lead_high"]).T,
        gain=_gain(by_person[_ORDINARY], by_person[_BOTH], folds),
        margin=margin,
        predictions=predictions,
        folds=pd.Series(plan.folds, study.names[study.people].rename("person"), name="fold"),
        measure="concordance" if study.classes is None else "AUC" if len(study.classes) == 2 else "mean AUC",
        subwindow_s=plan.pooling.length / plan.fs,
    )


def _checked_rivals(rivals: Any) -> Mapping[str, Any]:
    if rivals is None:
        return {}
    if not isinstance(rivals, Mapping):
        raise InputError("rivals must give each a name, such as {'mine': my_function}.")
    for name, rival in rivals.items():
        if not isinstance(name, str) or name in (*_ROWS, _COVARIATES):
            raise InputError(
                f"A rival cannot be named {name!r}. Use text other than: {', '.join(_ROWS)}, {_COVARIATES}."
            )
        _rows.check_describer(rival, f"rivals[{name!r}]")
    return rivals


def compare_with_controls(
    series: Any,
    labels: Any,
    *,
    people: Any,
    fs: float,
    features: Any = None,
    rivals: Mapping[str, Any] | None = None,
    covariates: Any = None,
    margin: float = 0.02,
    seed: int = 0,
    subwindow_s: float | None = None,
    classifier: Any = None,
    progress: bool = True,
) -> ControlledComparison:
    """Test whether some features, by default topology's, add anything to ordinary numbers. docs/controls.md has more.

    `series` has one recording or window an item, of shape (samples,) or (samples, channels); lengths may differ.
    `labels` are classes, or floats for an outcome, and `people` says whose each item is.

    `features`, and each of the named `rivals`, is a function of (x, fs) that gets a whole item and returns its numbers,
    or a scikit-learn transformer, which is fitted anew in each fold. With `subwindow_s`, every row but "level" and
    "convolutions" is instead the mean and SD over subwindows of that length. `covariates` is a table with a row for
    each item; they get a row of their own, and `.adjusted` has everything again with them removed. `classifier` is a
    scikit-learn estimator to use for every row.

    The score is the AUC of all held-out scores, with people weighted equally. With more labels it is the mean AUC of
    each against the rest, and with an outcome the share of pairs that are put in the right order.

    >>> noise = np.random.default_rng(0).normal(size=(24, 40))
    >>> noise[12:] *= 5  # the second group is only louder
    >>> result = compare_with_controls(noise, ["a"] * 12 + ["b"] * 12, people=range(24), fs=10)
    >>> result.table["score"][["level", "features"]].round(1).tolist(), result.verdict
    ([1.0, 1.0], 'adds nothing')
    """
    fs, seed, rivals = positive(fs, "fs"), whole(seed, "seed", least=0), _checked_rivals(rivals)
    if not 0 <= (margin := number(margin, "margin")) < 1:
        raise InputError(f"margin must be from 0 to under 1, not {margin:g}. Scores run to 1, so two points are 0.02.")
    if features is not None:
        _rows.check_describer(features, "features")
    if classifier is not None and not (hasattr(classifier, "get_params") and hasattr(classifier, "predict")):
        raise InputError(f"classifier must be a scikit-learn estimator, not {classifier!r}.")
    plan = _plan(checked_study(series, labels, people, fs, covariates), fs, subwindow_s, seed)
    rows, shown = plan.blocks(features, rivals), [*_ROWS, *rivals]
    if (known := plan.study.covariates) is not None:
        rows[_COVARIATES] = [lambda _: known]
    measured, *adjusted = (
        dict(zip(rows, found, strict=True)) for found in _cross_validate(plan, rows, classifier, progress)
    )
    if not adjusted:
        return _judged(plan, {name: measured[name] for name in shown}, margin)
    result = _judged(plan, {name: measured[name] for name in [*shown, _COVARIATES]}, margin)
    return replace(result, adjusted=_judged(plan, {name: adjusted[0][name] for name in shown}, margin))
