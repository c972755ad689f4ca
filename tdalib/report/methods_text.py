"""A paragraph for a paper's methods section, which says what this run did and nothing else."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from tdalib import __version__
from tdalib.errors import _explained
from tdalib.io.manifest import Study
from tdalib.report._contrast import Contrast
from tdalib.report.comparison import Comparison
from tdalib.report.quality import SAMPLED_HZ, SHORT_GAP_S, SOUND_HZ
from tdalib.report.recording_features import SUBWINDOW_HZ, _window
from tdalib.report.sentences import cuts
from tdalib.report.units import rate_text
from tdalib.signals.recording import Signal

Channels = Mapping[str, Sequence[Signal]]


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _data(study: Study, result: Comparison) -> str:
    people = result.predictions.groupby("actual", sort=False)["subject"].nunique()
    groups = "; ".join(f"{label}, n = {count}" for label, count in people.items())
    if result.measure == "concordance":
        groups = f"with an outcome from {people.index.min():g} to {people.index.max():g}"
    rates = {channel: rate_text(signals) for channel, signals in study.signals.items()}
    channels = (
        f"The signal was {next(iter(rates.values()))}."
        if len(rates) == 1
        else f"The channels were {_listed([f'{channel} ({rate})' for channel, rate in rates.items()])}."
    )
    return (
        f"We analysed {len(study.segments):,} recordings of {len(set(study.subjects)):,} subjects ({groups}) with "
        f"tdalib {__version__} (seed {result.seed}). {channels}"
    )


def _preparation(study: Study, seen: Channels) -> list[str]:
    said = []
    if any(s.fs < SOUND_HZ and np.isnan(s.values).any() for signals in study.signals.values() for s in signals):
        said.append(
            f"Gaps of one sample, or of up to {SHORT_GAP_S} s, were interpolated. No window crossed a longer one."
        )
    return [*said, *cuts(study, seen)]


def _method(method: str, fs: float, *, dim: int | None, delay: int | None, subwindow_s: float | None) -> str:
    lag = f"a delay of {delay or 1}" if delay or fs < SAMPLED_HZ else "the delay of the autocorrelation's first zero"
    cleaned = ", after values over 3 SD from the median were replaced by it" if fs < SAMPLED_HZ else ""
    seconds = subwindow_s or 4
    lowered = f" at {4 * SUBWINDOW_HZ / seconds:.3g} Hz" if fs * seconds > 4 * SUBWINDOW_HZ else ""
    return {
        "landscapes": "two persistence landscapes (Bubenik 2015; Yan et al. 2020) of the loops among 50 landmarks of a "
        f"delay embedding in {dim or 2} dimensions with {lag}{cleaned}",
        "subwindows": f"the mean and standard deviation, over half-overlapping {seconds:g} s subwindows{lowered}, "
        "of 70 summaries of level-set and delay-embedding persistence diagrams (Karan 2022)",
        "windowed": "five classical-scaling coordinates of the mean modified Hausdorff distance between level-set "
        f"persistence diagrams of matching {_window(fs, subwindow_s)}-sample windows, as far as the shortest "
        "recording went (Biwer et al. 2017)",
        "periodicity": "five summaries of the longest loop's lifetime in delay embeddings of whitened 80 ms frames "
        "(after Emrani et al. 2013)",
    }[method]


def _features(seen: Channels, methods: Mapping[str, Collection[str]], **settings: Any) -> str:
    users: dict[str, list[str]] = {}
    for channel, used in methods.items():
        for method in used:
            users.setdefault(_method(method, seen[channel][0].fs, **settings), []).append(channel)
    parts = [text if len(names) == len(seen) else f"{text}, for {_listed(names)}" for text, names in users.items()]
    return (
        f"Each {'channel' if len(seen) > 1 else 'recording'} was described by 35 plain statistics (level, spread, "
        f"trend, roughness, spectrum and share of zeros) and, from the same samples, by {'; and by '.join(parts)}."
    )


def _evaluation(study: Study, result: Comparison) -> str:
    rows = result.predictions
    folds, single = rows["fold"].nunique(), rows.groupby("subject")["actual"].nunique() == 1
    held = "leaving out one subject at a time" if folds == len(single) else f"in {folds} folds of whole subjects"
    sessions = len(set(study.sessions))
    within = (
        f"within subjects, between whole sessions ({sessions} in all)" if sessions < len(rows) else "within subjects"
    )
    mixed = f"between subjects who had one label, and otherwise {within}"
    if single.all():
        design = "between subjects"
    elif result.measure == "concordance":
        design = "between and within subjects"
    else:
        design = mixed if single.any() else within
    if result.refitted:
        return (
            "Features were converted to ranks and classified by a linear discriminant with a fixed shrinkage of 0.5, "
            f"cross-validated {held}; all fitting used the training subjects only. The score was balanced accuracy, "
            "with subjects weighted equally and 95% intervals over subjects. P-values came from "
            f"{len(result.null):,} permutations of the labels {design}, and were adjusted for the "
            f"{len(result.scores)} feature sets by the maximum statistic."
        )
    return (
        "The features' ranks and squared ranks went into an untuned elastic net (Zou and Hastie 2005), cross-validated "
        f"{held}; all fitting used the training subjects only. The score was the {result.measure}, with subjects "
        "weighted equally and 95% intervals from a jackknife over subjects, widened for the overlap of the folds "
        "(Nadeau and Bengio 2003). Each p-value was the larger of that jackknife's, one-sided and with Bonferroni's "
        f"correction for {len(result.scores)} feature sets, and that of the largest correlation of any of the net's "
        f"inputs with the labels, from {len(result.null):,} permutations {design}. Topology was taken to add something "
        "if all features together had p <= 0.05 and the interval of their gain over plain statistics lay above zero "
        "and reached 0.02."
    )


def _first_question(question: Contrast) -> list[str]:
    said = []
    if question.baseline is not None:
        said.append(f'Features were taken as changes from each subject\'s "{question.baseline}" recordings.')
    return [
        *said,
        "First, each feature's mean for each subject and label was tested by an F test on ranks, within subjects where "
        "they had several labels, at a false discovery rate of 5% (Benjamini and Hochberg 1995). The features were "
        "tested together by permutations of Simes's (1986) statistic. Second, for prediction, the plain statistics "
        "were extended by a few hundred measures of spectrum, roughness, autocorrelation and swings, pooled over "
        "subwindows.",
    ]


def _both_questions(question: Contrast) -> list[str]:
    said = ["The p-values of both analyses were doubled, to allow for there being two."]
    if question.covariates is not None:
        said.append(
            f"Both were adjusted for {_listed(list(question.covariates))}, by regression on ranks and squared ranks, "
            "which for the classifier was fitted in each fold. In the first analysis, between subjects, random signs "
            "of the labels' residuals then took the place of permutations."
        )
    return said


@_explained
def methods_paragraph(
    study: Study,
    seen: Channels,
    methods: Mapping[str, Collection[str]],
    result: Comparison,
    *,
    dim: int | None = None,
    delay: int | None = None,
    subwindow_s: float | None = None,
    question: Contrast | None = None,
) -> str:
    """Describe the data, the features and the test. `seen` is same_samples(), and `methods` are by channel.

    With `question`, from contrast(), it also describes notebook 08's further steps.
    """
    features = _features(seen, methods, dim=dim, delay=delay, subwindow_s=subwindow_s)
    before, after = (_first_question(question), _both_questions(question)) if question else ([], [])
    parts = [_data(study, result), *_preparation(study, seen), features, *before, _evaluation(study, result), *after]
    return " ".join(parts)
