"""What a reader must know before quoting the verdict, and the control that finds some of it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from tdalib.io.manifest import Study
from tdalib.report.comparison import ALPHA, Comparison
from tdalib.report.method_choice import suits_if_trimmed
from tdalib.report.quality import faults
from tdalib.report.recording_features import Features, Fixed
from tdalib.report.shared_samples import share_kept, trimmed
from tdalib.report.units import duration_text
from tdalib.signals.recording import Signal

Channels = Mapping[str, Sequence[Signal]]

_EVENT_HZ = (0.1, 5)  # from slow breaths to a running heart
_CLUES = {
    "length": "the scores may partly reflect how long they are. To rule that out, make the lengths equal, by end_s or "
    "--set trim=true.",
    "rate and faults": "the labels differ in how they were recorded, and the scores may partly reflect that. "
    "faults.csv shows where.",
    "start time": "the labels go with the order of events, and a slow drift may pass for their effect. Only a study "
    "that varies the order can rule that out.",
}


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


def _is_its_own_step(signal: Signal) -> bool:
    """Whether the values are the times from one row to the next, in seconds or milliseconds."""
    steps = float(np.nanmedian(signal.values)) * signal.fs
    return bool(np.nanmin(signal.values) > 0) and (abs(steps - 1) < 0.05 or abs(steps / 1000 - 1) < 0.05)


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


def trim_offer(signals: Channels) -> str:
    """Return an offer to trim, if only unequal lengths rule out the windowed method. Otherwise an empty string."""
    if not (channels := [channel for channel in signals if suits_if_trimmed(signals[channel])]):
        return ""
    first = signals[channels[0]]
    short, where = trimmed(first), f" on {', '.join(channels)}" * (len(signals) > 1)
    return (
        f"The windowed method needs equal lengths. To use it{where}, add --set trim=true: every method then sees the "
        f"first {duration_text(short[0].duration_s, fs=short[0].fs)} of each recording, which is "
        f"{share_kept(first, short):.0%} of the samples."
    )


def cautions(study: Study, result: Comparison, control: Comparison) -> list[str]:
    """Return the warnings that belong beside the verdict. `control` is compare() on circumstances()."""
    found = [events_caution(study)]
    if result.outcome not in ("nothing", "too few"):
        for clue, score, p in control.scores.loc[control.scores["p"] <= ALPHA, ["score", "p"]].itertuples():
            found.append(f"The recordings' {clue} alone gave {score:.0f}% (p = {p:.2g}), so {_CLUES[clue]}")
    return [f"Take care: {text[0].lower()}{text[1:]}" for text in found if text]
