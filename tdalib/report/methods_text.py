"""A paragraph for a paper's methods section, which says what this run did and nothing else."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from tdalib import __version__
from tdalib.io.manifest import Study
from tdalib.report.comparison import Comparison
from tdalib.report.quality import SAMPLED_HZ, SHORT_GAP_S, SOUND_HZ
from tdalib.report.recording_features import SUBWINDOW_HZ
from tdalib.report.sentences import cuts
from tdalib.report.units import rate_text
from tdalib.signals.recording import Signal

Channels = Mapping[str, Sequence[Signal]]


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _data(study: Study, result: Comparison) -> str:
    people = result.predictions.groupby("actual", sort=False)["subject"].nunique()
    groups = "; ".join(f"{label}, n = {count}" for label, count in people.items())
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


def _method(method: str, fs: float, dim: int | None, delay: int | None) -> str:
    lag = f"a delay of {delay or 1}" if delay or fs < SAMPLED_HZ else "the delay of the autocorrelation's first zero"
    cleaned = ", after values over 3 SD from the median were replaced by it" * (fs < SAMPLED_HZ)
    return {
        "landscapes": "two persistence landscapes of the loops among 50 landmarks of a delay embedding in "
        f"{dim or 2} dimensions with {lag}{cleaned}",
        "subwindows": "the mean and standard deviation, over 4 s subwindows 2 s apart"
        f"{f' at {SUBWINDOW_HZ} Hz' * (fs > SUBWINDOW_HZ)}, of 70 summaries of level-set and delay-embedding "
        "persistence diagrams",
        "windowed": "five classical-scaling coordinates of the mean modified Hausdorff distance between level-set "
        "persistence diagrams of matching 20-sample windows",
        "periodicity": "five summaries of the longest loop's lifetime in delay embeddings of whitened 80 ms frames",
    }[method]


def _features(seen: Channels, methods: Mapping[str, Collection[str]], dim: int | None, delay: int | None) -> str:
    users: dict[str, list[str]] = {}
    for channel, used in methods.items():
        for method in used:
            users.setdefault(_method(method, seen[channel][0].fs, dim, delay), []).append(channel)
    parts = [text + f" (for {_listed(channels)})" * (len(channels) < len(seen)) for text, channels in users.items()]
    return (
        f"Each {'channel' if len(seen) > 1 else 'recording'} was described by 35 plain statistics (level, spread, "
        f"trend, roughness, spectrum and share of zeros) and, from the same samples, by {'; and by '.join(parts)}."
    )


def _evaluation(study: Study, result: Comparison) -> str:
    rows = result.predictions
    folds, single = rows["fold"].nunique(), rows.groupby("subject")["actual"].nunique() == 1
    held = "leaving out one subject at a time" if folds == len(single) else f"in {folds} folds of whole subjects"
    sessions = len(set(study.sessions))
    within = "within subjects" + f", between whole sessions ({sessions} in all)" * (sessions < len(rows))
    mixed = f"between subjects who had one label, and otherwise {within}"
    design = "between subjects" if single.all() else mixed if single.any() else within
    return (
        "Features were converted to ranks and classified by a linear discriminant with a fixed shrinkage of 0.5, "
        f"cross-validated {held}; all fitting used the training subjects only. A second plain model, a nearest-mean "
        "classifier, kept in each fold the statistics whose F ratio was at least half of the largest. The score was "
        "balanced accuracy, with subjects weighted equally and 95% intervals from a Bayesian bootstrap over subjects. "
        f"P-values came from {len(result.null):,} permutations of the labels {design}, and were adjusted for the "
        f"{len(result.scores)} feature sets by the maximum statistic. Topology was taken to add something if all "
        "features together had p <= 0.05 and the intervals of their gains over both plain models lay above zero."
    )


def methods_paragraph(
    study: Study,
    seen: Channels,
    methods: Mapping[str, Collection[str]],
    result: Comparison,
    *,
    dim: int | None = None,
    delay: int | None = None,
) -> str:
    """Describe the data, the features and the test. `seen` is same_samples(), and `methods` are by channel."""
    parts = [_data(study, result), *_preparation(study, seen), _features(seen, methods, dim, delay)]
    return " ".join([*parts, _evaluation(study, result)])
