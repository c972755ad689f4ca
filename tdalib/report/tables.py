"""The report's tables, ready to show."""

from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib.controls._study import _one_for_each
from tdalib.errors import _explained
from tdalib.evaluation.scores import interval_text
from tdalib.features.surrogate_test import LoopTest
from tdalib.io.manifest import Study
from tdalib.report._differences import Differences
from tdalib.report.comparison import ALPHA, Comparison
from tdalib.report.method_choice import RULES
from tdalib.report.quality import faults
from tdalib.report.recording_features import Features
from tdalib.report.units import time_unit
from tdalib.signals.embedding_choice import EmbeddingChoice
from tdalib.signals.recording import Signal

FAULTS = ["missing", "flat", "clipped", "spikes"]
_NOTES = "found while reading"


def _checked_labels(study: Study, labels: ArrayLike) -> np.ndarray:
    return _one_for_each(labels, "labels", len(study.segments)).to_numpy()


@_explained
def overview(study: Study, labels: ArrayLike) -> pd.DataFrame:
    """Return each label's numbers of subjects, sessions and recordings, and their lengths."""
    signals, labels = next(iter(study.signals.values())), _checked_labels(study, labels)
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


@_explained
def fault_table(study: Study, labels: ArrayLike) -> pd.DataFrame:
    """Return the faults of each channel of each recording, in percent, with what was found while reading it."""
    rows = study.rows.reset_index()
    found = [faults(study.segments[at].channels[channel]) for at, channel in rows[["recording", "channel"]].to_numpy()]
    names = {
        "label": _checked_labels(study, labels)[rows["recording"]],
        "file": [PureWindowsPath(f).name for f in rows["file"]],
    }
    table = rows.assign(**names)[["line", "subject", "label", "file", "channel"]].join(pd.DataFrame(found))
    return table.assign(**{_NOTES: rows["notes"]})


@_explained
def mean_faults(table: pd.DataFrame) -> pd.DataFrame:
    """Return the means of fault_table() by label, and by channel if there are several."""
    keys = ["channel", "label"] if table["channel"].nunique() > 1 else ["label"]
    means = table.groupby(keys, sort=False)[FAULTS].mean().reset_index()
    return means.sort_values(keys[0], key=lambda column: column.factorize()[0], kind="stable")


@_explained
def worst_faults(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of fault_table() with a fault in 1% of their samples or more, the worst first."""
    worst = table[FAULTS].max(axis=1).sort_values(ascending=False, kind="stable")
    idle = [_NOTES] if table["channel"].nunique() > 1 else [_NOTES, "channel"]
    return table.loc[worst.index[worst >= 1]].drop(columns=idle)


@_explained
def reading_notes(table: pd.DataFrame) -> pd.DataFrame:
    """Return one example of each kind of note in fault_table(), with its file and the number of files that have it."""
    noted = table[table[_NOTES] != ""].drop_duplicates(["subject", "file", _NOTES])
    kinds = noted.groupby(noted[_NOTES].str.replace(r"[-\d.,]+|s\b", "", regex=True), sort=False)
    columns = {"files": ("file", "size"), "such as": ("file", "first"), _NOTES: (_NOTES, "first")}
    return kinds.agg(**columns).sort_values("files", ascending=False, kind="stable").reset_index(drop=True)


@_explained
def labelled_units(study: Study, labels: ArrayLike) -> pd.DataFrame:
    """Return what a shuffle moves, a row for each: a subject who has one label, or a session of one who has several.

    Labels are traded among the rows that have the same "pool".
    """
    table = pd.DataFrame({"subject": study.subjects, "label": _checked_labels(study, labels)})
    single = table.groupby("subject")["label"].transform("nunique") == 1
    table["pool"] = ("sessions of " + table["subject"]).mask(single, "subjects with one label")
    table = table[~(pd.Series(study.sessions).duplicated() | (single & table["subject"].duplicated()))]
    # The first few rows should show a trade: one subject's sessions together, and single labels in turn.
    order = np.where(single[table.index], table.groupby("label").cumcount(), table["subject"].factorize()[0])
    return table.iloc[order.argsort(kind="stable")].reset_index(drop=True)


@_explained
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


@_explained
def check_table(control: Comparison, blind: Comparison) -> pd.DataFrame:
    """Return the scores of checks(), and the best score from random labels."""
    means = control.scores.filter(["by group"])
    table = _with_intervals(control).join(means).rename(index="{} alone".format)
    table.loc["random labels, best set"] = _with_intervals(blind).loc[blind.scores["score"].idxmax()]
    return table


def _with_intervals(result: Comparison) -> pd.DataFrame:
    scores, table = result.scores, pd.DataFrame(index=result.scores.index)
    if result.measure != "concordance":
        rows = scores[["score", "low", "high"]].to_numpy()
        table["balanced accuracy (95% interval)"] = [interval_text(*row, digits=1) for row in rows]
    table[result.measure] = [interval_text(*result.auc(name)) for name in scores.index]
    return table.assign(p=scores["p"].map("{:.2g}".format))


@_explained
def embedding_table(choices: Mapping[str, Mapping[int, EmbeddingChoice]]) -> pd.DataFrame:
    """Return, for each channel, the median and quartiles of each rule's choice, and how often it found none."""

    def middle(values: list[int], found: list[bool]) -> str:
        if not values:
            return "too short, or constant"
        missed = f"none in {found.count(False)} of {len(found)}"
        if found.count(False) > len(found) / 2:
            return missed
        low, median, high = np.quantile(np.array(values)[found], [0.25, 0.5, 0.75], method="lower")
        return f"{median} ({low} to {high})" + ("" if all(found) else f"; {missed}")

    rows = {}
    for channel, by_position in choices.items():
        each = by_position.values()
        rows[channel] = {
            "delay by autocorrelation": middle([c.by_correlation for c in each], [c.correlation_found for c in each]),
            "delay by information": middle([c.by_information for c in each], [c.information_found for c in each]),
            "dimension": middle([c.dim for c in each], [True] * len(each)),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


@_explained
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


@_explained
def score_table(result: Comparison) -> pd.DataFrame:
    """Return each set's scores with their intervals, the share of each label that it got right, and its p-value."""
    table = _with_intervals(result)
    classes: list[object] = [] if result.measure == "concordance" else np.unique(result.predictions["actual"]).tolist()
    for position, label in enumerate(classes):
        shares = [100 * np.nanmean(result.recalls[name][:, position]) for name in table.index]
        table.insert(1 + position, f"right on {label}", shares)
    return table


def difference_table(changes: Differences, book: pd.DataFrame) -> pd.DataFrame:
    """Return, for each channel and method, how many features pass, and its strongest. `book` is codebook()."""
    table = changes.table.merge(book, left_on="feature", right_on="column").assign(passes=lambda t: t["q"] <= ALPHA)
    rows = []
    for (channel, method), own in table.groupby(["channel", "method"], sort=False):
        best = own.iloc[0]
        effect = f"{interval_text(*best[['r', 'low', 'high']], signed=True)} with {best['label']}"
        rows.append(
            (channel, method, f"{own['passes'].sum()} of {len(own)}", best["meaning"], effect, f"{best['q']:.2g}")
        )
    return pd.DataFrame(rows, columns=["channel", "method", "pass", "the strongest", "rank correlation", "q"])


def prediction_table(result: Comparison, where: pd.DataFrame) -> pd.DataFrame:
    """Return each recording's fold, and each set's guess and held-out scores. `where` has its file and times."""
    scores = [table.add_prefix(f"{name}.score.") for name, table in result.held_out.items()]
    places = where[["file", "start_s", "end_s"]].reset_index(drop=True)
    return pd.concat([places, result.predictions, *([] if result.measure == "concordance" else scores)], axis=1)


@_explained
def feature_table(
    study: Study,
    labels: ArrayLike,
    blocks: Mapping[str, Mapping[str, Features]],
    *,
    seen: Mapping[str, Sequence[Signal]] | None = None,
    further: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Return a row for each recording: where it is from, and its features by method and channel, learned from all.

    With `seen`, from same_samples(), end_s is where the part that was used ends. The `further` columns come last.
    """
    everyone, several = np.arange(len(study.segments)), len(study.signals) > 1
    tables = [
        block(everyone).add_prefix(f"{channel}.{method}." if several else f"{method}.")
        for method, by_channel in blocks.items()
        for channel, block in by_channel.items()
    ]
    where = study.rows.groupby("recording")[["file", "start_s", "end_s"]].first()
    if seen:
        where["end_s"] = where["start_s"] + np.max([[one.duration_s for one in each] for each in seen.values()], axis=0)
    table = pd.concat([where.assign(subject=study.subjects, label=_checked_labels(study, labels)), *tables], axis=1)
    if further is None:
        return table
    return table.join(further.rename(columns=lambda name: f"{name} (column)" if name in table else name))
