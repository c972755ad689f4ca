"""The report's tables, ready to show."""

from collections.abc import Mapping
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib.features.surrogate_test import LoopTest
from tdalib.io.manifest import Study
from tdalib.report.comparison import ALPHA, Comparison
from tdalib.report.method_choice import RULES
from tdalib.report.quality import faults
from tdalib.report.recording_features import Features
from tdalib.report.units import time_unit
from tdalib.signals.embedding_choice import EmbeddingChoice

FAULTS = ["missing", "flat", "clipped", "spikes"]
_NOTES = "found while reading"


def overview(study: Study, labels: ArrayLike) -> pd.DataFrame:
    """Return each label's numbers of subjects, sessions and recordings, and their lengths."""
    signals = next(iter(study.signals.values()))
    seconds = np.array([signal.duration_s for signal in signals])
    unit = time_unit(float(np.median(seconds)), fs=signals[0].fs)
    rows = {"label": labels, "subject": study.subjects, "session": study.sessions, "length": seconds / unit.seconds}
    lengths = {"shortest": "min", "median": "median", "longest": "max"}
    summary = pd.DataFrame(rows).groupby("label", sort=False)
    table = summary.agg(
        subjects=("subject", "nunique"),
        sessions=("session", "nunique"),
        recordings=("subject", "size"),
        **{f"{word} ({unit.name})": ("length", statistic) for word, statistic in lengths.items()},
    )
    return table.round().astype(int).reset_index() if unit.name == "samples" else table.reset_index()


def fault_table(study: Study, labels: ArrayLike) -> pd.DataFrame:
    """Return the faults of each channel of each recording, in percent, with what was found while reading it."""
    rows = study.rows.reset_index()
    found = [faults(study.segments[at].channels[channel]) for at, channel in rows[["recording", "channel"]].to_numpy()]
    names = {"label": np.asarray(labels)[rows["recording"]], "file": [PureWindowsPath(f).name for f in rows["file"]]}
    table = rows.assign(**names)[["line", "subject", "label", "file", "channel"]].join(pd.DataFrame(found))
    return table.assign(**{_NOTES: rows["notes"]})


def mean_faults(table: pd.DataFrame) -> pd.DataFrame:
    """Return the means of fault_table() by label, and by channel if there are several."""
    keys = ["channel", "label"] if table["channel"].nunique() > 1 else ["label"]
    means = table.groupby(keys, sort=False)[FAULTS].mean().reset_index()
    return means.sort_values(keys[0], key=lambda column: column.factorize()[0], kind="stable")


def worst_faults(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of fault_table() with a fault in 1% of their samples or more, the worst first."""
    worst = table[FAULTS].max(axis=1).sort_values(ascending=False, kind="stable")
    idle = [_NOTES] if table["channel"].nunique() > 1 else [_NOTES, "channel"]
    return table.loc[worst.index[worst >= 1]].drop(columns=idle)


def reading_notes(table: pd.DataFrame) -> pd.DataFrame:
    """Return one example of each kind of note in fault_table(), with its file and the number of files that have it."""
    noted = table[table[_NOTES] != ""].drop_duplicates(["subject", "file", _NOTES])
    kinds = noted.groupby(noted[_NOTES].str.replace(r"[-\d.,]+|s\b", "", regex=True), sort=False)
    columns = {"files": ("file", "size"), "such as": ("file", "first"), _NOTES: (_NOTES, "first")}
    return kinds.agg(**columns).sort_values("files", ascending=False, kind="stable").reset_index(drop=True)


def labelled_units(study: Study, labels: ArrayLike) -> pd.DataFrame:
    """Return what a shuffle moves, a row for each: a subject who has one label, or a session of one who has several.

    Labels are traded among the rows that have the same "pool".
    """
    table = pd.DataFrame({"subject": study.subjects, "label": labels})
    single = table.groupby("subject")["label"].transform("nunique") == 1
    table["pool"] = ("sessions of " + table["subject"]).mask(single, "subjects with one label")
    table = table[~(pd.Series(study.sessions).duplicated() | (single & table["subject"].duplicated()))]
    # The first few rows should show a trade: one subject's sessions together, and single labels in turn.
    order = np.where(single[table.index], table.groupby("label").cumcount(), table["subject"].factorize()[0])
    return table.iloc[order.argsort(kind="stable")].reset_index(drop=True)


def loop_table(tests: Mapping[str, LoopTest]) -> pd.DataFrame:
    """Return each label's loop_test(), with its meaning in words."""
    readings = {
        (True, True): "more than its spectrum explains",
        (True, False): "a rhythm that its spectrum may explain",
        (False, True): "something that its values alone may explain",
        (False, False): "no more than noise gives",
    }
    rows = [
        (label, test.lifetime, test.p_shuffled, test.p_phase, readings[test.p_shuffled <= ALPHA, test.p_phase <= ALPHA])
        for label, test in tests.items()
    ]
    return pd.DataFrame(rows, columns=["label", "lifetime (SD)", "p, shuffled", "p, random phases", "the loop is"])


def check_table(control: Comparison, blind: Comparison) -> pd.DataFrame:
    """Return the scores from circumstances() alone, and the best score from random labels."""
    checks = control.scores.rename(index="{} alone".format)
    checks.loc["random labels, best set"] = blind.scores.loc[blind.scores["score"].idxmax()]
    return _with_interval(checks).assign(p=checks["p"].map("{:.2g}".format))


def _with_interval(scores: pd.DataFrame) -> pd.DataFrame:
    text = scores.apply("{0.score:.1f} ({0.low:.1f} to {0.high:.1f})".format, axis=1)
    return pd.DataFrame({"balanced accuracy (95% interval)": text})


def embedding_table(choices: Mapping[str, Mapping[int, EmbeddingChoice]]) -> pd.DataFrame:
    """Return, for each channel, the median and quartiles of each rule's choice, and how often it found none."""

    def middle(values: list[int], found: list[bool]) -> str:
        if not values:
            return "too short, or constant"
        missed = f"none in {found.count(False)} of {len(found)}"
        if found.count(False) > len(found) / 2:
            return missed
        low, median, high = np.quantile(np.array(values)[found], [0.25, 0.5, 0.75], method="lower")
        return f"{median} ({low} to {high})" + f"; {missed}" * (not all(found))

    rows = {}
    for channel, by_position in choices.items():
        each = by_position.values()
        rows[channel] = {
            "delay by autocorrelation": middle([c.by_correlation for c in each], [c.correlation_found for c in each]),
            "delay by information": middle([c.by_information for c in each], [c.information_found for c in each]),
            "dimension": middle([c.dim for c in each], [True] * len(each)),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def methods_table(chosen: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return each method's rule, and whether choose_methods() uses it for each channel."""
    words = {
        (True, True): "used",
        (True, False): "suits, not used",
        (False, True): "used, as asked",
        (False, False): "",
    }
    columns = {
        channel if len(chosen) > 1 else "here": [words[pair] for pair in zip(each["suits"], each["used"], strict=True)]
        for channel, each in chosen.items()
    }
    return pd.concat([pd.Series(RULES, name="is for"), pd.DataFrame(columns, index=list(RULES))], axis=1)


def score_table(result: Comparison) -> pd.DataFrame:
    """Return each set's score with its interval, the share of each label that it got right, and its p-value."""
    scores = result.scores
    table = _with_interval(scores)
    for position, label in enumerate(np.unique(result.predictions["actual"])):
        table[f"right on {label}"] = [100 * np.nanmean(result.recalls[name][:, position]) for name in scores.index]
    return table.assign(p=scores["p"].map("{:.2g}".format))


def feature_table(study: Study, labels: ArrayLike, blocks: Mapping[str, Mapping[str, Features]]) -> pd.DataFrame:
    """Return a row for each recording: where it is from, and its features by method and channel, learned from all."""
    everyone, several = np.arange(len(study.segments)), len(study.signals) > 1
    tables = [
        block(everyone).add_prefix(f"{channel}." * several + f"{method}.")
        for method, by_channel in blocks.items()
        for channel, block in by_channel.items()
    ]
    where = study.rows.groupby("recording")[["file", "start_s", "end_s"]].first()
    return pd.concat([where.assign(subject=study.subjects, label=labels), *tables], axis=1)
