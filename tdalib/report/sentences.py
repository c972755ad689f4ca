"""The sentences in which the report says what it read and what it used."""

from collections.abc import Mapping, Sequence

import numpy as np

from tdalib.errors import _explained
from tdalib.io.manifest import Study
from tdalib.report.caveats import events_caution, sessions_note
from tdalib.report.shared_samples import was_thinned
from tdalib.report.units import duration_text, rate_text
from tdalib.signals.recording import Signal

Channels = Mapping[str, Sequence[Signal]]


@_explained
def study_notes(study: Study) -> list[str]:
    """Return how each channel was sampled, and anything to check about its rate or the sessions."""
    several = len(study.signals) > 1
    rates = [f"{name if several else 'The signal'} is {rate_text(each)}." for name, each in study.signals.items()]
    return list(filter(None, [" ".join(rates), events_caution(study), sessions_note(study)]))


@_explained
def embedding_text(delay: int, dim: int, *, fs: float) -> str:
    """Say what embedding the examples use.

    >>> embedding_text(360, 2, fs=1 / 60)
    'These clouds have 2 dimensions and a delay of 360 samples (6 h).'
    """
    lag = "1 sample" if delay == 1 else f"{delay} samples"
    if fs != 1:
        lag += f" ({duration_text(delay / fs, fs=fs)})"
    flattened = " They are drawn along PC 1 and PC 2, the two directions in which they spread most." if dim > 2 else ""
    return f"These clouds have {dim} dimensions and a delay of {lag}.{flattened}"


def cuts(study: Study, seen: Channels) -> list[str]:
    """Return a sentence for each channel that `seen`, from same_samples(), has trimmed or thinned."""
    said = []
    for channel, before in study.signals.items():
        after, of = seen[channel], f" of {channel}" if len(seen) > 1 else ""
        seconds = [sum(np.count_nonzero(~np.isnan(s.values)) / s.fs for s in each) for each in (before, after)]
        share = f"{min(1, seconds[1] / seconds[0]):.0%} of the samples"
        trimmed = any(a.duration_s < 0.979 * b.duration_s - 1 / a.fs for a, b in zip(after, before, strict=True))
        start = f"cut to their first {duration_text(after[0].duration_s, fs=after[0].fs)}"
        if was_thinned(after):
            first = f"{start} and " if trimmed else ""
            said.append(f"Recordings{of} were {first}thinned to evenly spread blocks ({share}).")
        elif trimmed:
            said.append(f"Recordings{of} were {start} ({share}).")
    return said


@_explained
def samples_text(study: Study, seen: Channels) -> str:
    """Say which samples plain statistics and topology are given."""
    if not (said := cuts(study, seen)):
        return "Plain statistics and topology both see the whole of every recording."
    if any(map(was_thinned, seen.values())):
        said.append("--full thins nothing.")
    return " ".join(["Plain statistics and topology see the same samples.", *said])
