"""A session: one person's whole recording, and the stages in it that have labels."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from tdalib.errors import InputError, _explained
from tdalib.signals.recording import Segment, Signal

Stage = tuple[str, float, float]  # a condition, and its start and end in seconds from the start of the recording


@dataclass(frozen=True, eq=False)
class Session:
    """One person's recording, breaks included, and its labelled stages in order of time."""

    recording: Segment
    stages: list[Stage]

    @property
    def subject(self) -> str:
        return self.recording.subject

    def segments(self, conditions: Collection[str] | None = None) -> list[Segment]:
        """Return the stages, or those of some conditions, cut out of the recording."""
        return [
            Segment(self.subject, condition, self.recording.between(start_s, end_s).channels)
            for condition, start_s, end_s in self.stages
            if conditions is None or condition in conditions
        ]


@_explained
def end_to_end(segments: Sequence[Segment]) -> tuple[Segment, list[Stage]]:
    """Return the segments as one, and each one's (condition, start_s, end_s) in it. Each is cut to whole seconds.

    >>> rest, task = (Segment("ann", name, {"x": Signal(np.ones(9), 4)}) for name in ("rest", "task"))
    >>> session, stages = end_to_end([rest, task])
    >>> session.duration_s, stages
    (4.0, [('rest', 0.0, 2.0), ('task', 2.0, 4.0)])
    """
    if len({frozenset((name, one.fs) for name, one in part.channels.items()) for part in segments}) != 1:
        raise InputError("segments must be one or more, all with the same channels at the same rates.")
    parts = [segment.between(0, segment.duration_s // 1) for segment in segments]  # so that channels stay in step
    channels = {
        name: Signal(np.concatenate([part.channels[name].values for part in parts]), signal.fs)
        for name, signal in parts[0].channels.items()
    }
    edges = itertools.pairwise(itertools.accumulate((part.duration_s for part in parts), initial=0.0))
    stages = [(part.condition, *edge) for part, edge in zip(parts, edges, strict=True)]
    return Segment(parts[0].subject, "", channels), stages


@_explained
def as_sessions(segments: Sequence[Segment]) -> list[Session]:
    """Return each person's segments end to end, for when the recording between them is not at hand."""
    people = dict.fromkeys(segment.subject for segment in segments)
    return [Session(*end_to_end([part for part in segments if part.subject == person])) for person in people]
