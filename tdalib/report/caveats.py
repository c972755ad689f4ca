"""What a reader must know before quoting the verdict, and the control that finds some of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import _explained
from tdalib.evaluation.scores import interval_text
from tdalib.io.manifest import Study
from tdalib.report._contrast import Contrast, _as_numbers
from tdalib.report._differences import Differences, differences
from tdalib.report.comparison import ALPHA, Comparison, compare_sets
from tdalib.report.method_choice import suits_if_trimmed
from tdalib.report.quality import faults
from tdalib.report.recording_features import Features, Fixed
from tdalib.report.shared_samples import share_kept, trimmed
from tdalib.report.units import duration_text, time_unit
from tdalib.signals.recording import Signal

Channels = Mapping[str, Sequence[Signal]]

_EVENT_HZ = (0.1, 5)  # from slow breaths to a running heart
_FAULT_WORDS = {"missing": "% missing", "flat": "% flat", "clipped": "% clipped", "rate": "mean rate in Hz"}
_CLUES = {
    "length": "The scores may partly reflect how long they are. To rule that out, make the lengths equal, by end_s or "
    "--set trim=true.",
    "rate and faults": "The labels differ in how they were recorded, and the scores may partly reflect that. "
    "faults.csv shows where.",
    "start time": "So they come in a fixed order, and a slow drift may pass for their effect. Only a study that "
    "varies the order can rule that out.",
}


@_explained
def circumstances(study: Study, seen: Channels) -> dict[str, list[Features]]:
    """Return sets of features that hold no signal, only how and when the parts in `seen` were recorded.

    Spikes are left out, since they are often the signal itself: a stumble, or a cough.
    """
    lengths, others = {}, []
    for channel, signals in study.signals.items():
        lengths[channel] = [signal.duration_s for signal in seen[channel]]
        parts = [raw.between(0, seconds) for raw, seconds in zip(signals, lengths[channel], strict=True)]
        others.append(pd.DataFrame(map(faults, parts)).drop(columns="spikes").assign(rate=[raw.fs for raw in signals]))
    tables = {"length": pd.DataFrame(lengths), "rate and faults": pd.concat(others, axis=1)}
    if (starts := study.rows.groupby("recording")["start_s"].first()).nunique() > 1:
        tables["start time"] = starts.to_frame()
    return {name: [Fixed(table)] for name, table in tables.items()}


def _extremes(column: pd.Series, groups: NDArray[np.str_]) -> str:
    means = column.groupby(groups).mean().sort_values(kind="stable")
    ends = [
        f"{mean:,.0f} for {group}" if abs(mean) >= 100 else f"{mean:.3g} for {group}" for group, mean in means.items()
    ]
    return f"{column.name} {ends[0]}, and {ends[-1]}"


def checks(study: Study, seen: Channels, question: Contrast, *, permutations: int = 999, seed: int = 0) -> Comparison:
    """Score each of the circumstances(), and each further column of the manifest, by itself.

    Its p-value is that of differences(), and does not allow for the others: a warning should err on the safe side.
    The scores also get a column "by group", with the lowest and the highest of the groups' means.
    """
    rows, tables = question.rows, {}
    for name, (block,) in circumstances(study, seen).items():
        table = block(rows).iloc[rows]
        if name == "rate and faults":
            tables[name] = table.rename(columns=_FAULT_WORDS)
        else:
            unit = time_unit(float(table.max(axis=None)), fs=next(iter(seen.values()))[0].fs)
            tables[name] = (table / unit.seconds).set_axis([f"mean ({unit.name})"] * table.shape[1], axis=1)
    for name, column in question.further.iloc[rows].items():
        if (numbers := _as_numbers(column)) is not None:
            tables[f"{name} (column)" if name in _CLUES else name] = numbers
    design: dict[str, Any] = question.design | {"covariates": None, "seed": seed}
    found = {}
    control = compare_sets({name: [Fixed(table)] for name, table in tables.items()}, permutations=1, **design)
    for name, table in tables.items():
        changes = differences(pd.DataFrame(table.to_numpy()), permutations=permutations, **design)
        strongest = [_extremes(table.iloc[:, at], question.groups[rows]) for at in changes.table["feature"][:1]]
        found[name] = {"p": changes.p, "by group": "".join(strongest)}
    return replace(control, scores=control.scores.drop(columns="p").join(pd.DataFrame.from_dict(found, orient="index")))


def _is_its_own_step(signal: Signal) -> bool:
    """Whether the values are the times from one row to the next, in seconds or milliseconds."""
    steps = float(np.nanmedian(signal.values)) * signal.fs
    return bool(np.nanmin(signal.values) > 0) and (abs(steps - 1) < 0.05 or abs(steps / 1000 - 1) < 0.05)


@_explained
def look_like_events(study: Study) -> list[str]:
    """Return the channels that were put on a clock although their rows seem to be strides, beats or breaths.

    A device has one rate, or a few. Events come at a rate of each person's own, and are often their own intervals.
    """
    found = []
    for channel, signals in study.signals.items():
        rows = study.rows[study.rows["channel"] == channel]
        unstated = [signals[at] for at in rows["recording"][rows["fs"].isna()]]
        slow = [signal for signal in unstated if _EVENT_HZ[0] <= signal.fs <= _EVENT_HZ[1] and signal.fs != 1]
        rates = {round(50 * np.log(signal.fs)) for signal in slow}  # in steps of 2%
        if len(rates) >= 4 or sum(map(_is_its_own_step, slow)) > len(slow) / 2:
            found.append(channel)
    return found


@_explained
def events_caution(study: Study) -> str:
    """Return a warning about look_like_events(), or an empty string."""
    if not (channels := look_like_events(study)):
        return ""
    rows = "The rows of these files" if len(study.signals) == 1 else f"The rows of {', '.join(channels)}"
    return (
        f"{rows} look like events, such as strides or beats, but were resampled as if a clock had made them. That "
        "smooths away the change from one event to the next. If they are events, do not quote this result: give the "
        "manifest a column fs with 1 in those rows, and run again."
    )


@_explained
def sessions_note(study: Study) -> str:
    """Say which rows are shuffled together, where that is not obvious. Otherwise return an empty string."""
    rows = pd.DataFrame({"subject": study.subjects, "label": study.labels, "session": study.sessions})
    rows = rows[rows.groupby("subject")["label"].transform("nunique") > 1]  # the others are shuffled as whole people
    said = []
    if rows["session"].duplicated().any():
        said.append(
            "Rows of one session share its label in every shuffle, so extra pieces do not count as extra evidence."
        )
    if (rows.groupby(["subject", "label"])["session"].nunique() > 1).any() and (study.rows["session"] == "").all():
        said.append(
            "Some subjects have several files with one label, and these are taken as separate sessions. If they are "
            "pieces of one, give them one name in a column session, or the p-values will be too small."
        )
    return " ".join(said)


@_explained
def trim_offer(signals: Channels) -> str:
    """Say how much the windowed method reads, if the lengths differ by over 5%. Otherwise return an empty string."""
    if not (channels := [channel for channel in signals if suits_if_trimmed(signals[channel])]):
        return ""
    first = signals[channels[0]]
    short, of = trimmed(first), f" of {channels[0]}" if len(signals) > 1 else ""
    return (
        "The windowed method needs equal lengths, so it reads the first "
        f"{duration_text(short[0].duration_s, fs=short[0].fs)} of each recording{of}, which is "
        f"{share_kept(first, short):.0%} of the samples. The ordinary numbers describe that part too. With "
        "--set trim=true, everything is cut to that length."
    )


def _suspects(control: Comparison) -> list[str]:
    return list(control.scores.index[control.scores["p"] <= ALPHA])


@_explained
def cautions(
    study: Study,
    result: Comparison,
    control: Comparison,
    *,
    changes: Differences | None = None,
    question: Contrast | None = None,
    seen: Channels | None = None,
) -> list[str]:
    """Return the warnings that belong beside the verdict. `control` is checks(), or compare() on circumstances()."""

    def evidence(*names: str) -> str:
        said = []
        for name, row in control.scores.loc[list(names)].iterrows():
            means = f": {row['by group']}" if "by group" in row else ""
            said.append(
                f"The labels go with {name}{means} (p = {row['p']:.2g}). By itself, its {control.measure} is "
                f"{interval_text(*control.auc(name))}."
            )
        return " ".join(said)

    found, suspects = [events_caution(study)], _suspects(control)
    adjusted = [] if question is None or question.covariates is None else list(question.covariates)
    if result.outcome not in ("nothing", "too few") or (changes and changes.p <= ALPHA):
        found += [f"{evidence(name)} {_CLUES[name]}" for name in suspects if name in _CLUES]
        if others := [name for name in suspects if name not in [*_CLUES, *adjusted]]:
            found.append(
                f"{evidence(*others)} The signal may reflect that and not the label. To adjust for a column, name it "
                "in the parameter covariates, unless it is an effect of the label, such as a symptom."
            )
    if removed := [name for name in suspects if name in adjusted]:
        found.append(
            f"{evidence(*removed)} Adjusting removes part of any real effect too, and cannot stand in for people who "
            "are matched."
        )
    for channel, signals in (seen or {}).items():
        if sum(one.duration_s for one in signals) < sum(one.duration_s for one in study.signals[channel]) / 2:
            found.append(f"Under half of {channel} was used, since all were cut to the shortest recording.")
    return [f"Take care: {text[0].lower()}{text[1:]}" for text in found if text]
