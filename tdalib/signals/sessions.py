"""Joining one person's segments into a session."""

import itertools
from collections.abc import Sequence

import numpy as np

from tdalib.signals.recording import Segment, Signal


def end_to_end(segments: Sequence[Segment]) -> tuple[Segment, list[tuple[str, float, float]]]:
    """Return the segments as one, and each one's (condition, start_s, end_s) in it. Each is cut to whole seconds.

    >>> rest, task = (Segment("ann", name, {"x": Signal(np.ones(9), 4)}) for name in ("rest", "task"))
    >>> session, stages = end_to_end([rest, task])
    >>> session.duration_s, stages
    (4.0, [('rest', 0.0, 2.0), ('task', 2.0, 4.0)])
    """
    parts = [segment.between(0, segment.duration_s // 1) for segment in segments]  # so that channels stay in step
    channels = {
        name: Signal(np.concatenate([part.channels[name].values for part in parts]), signal.fs)
        for name, signal in parts[0].channels.items()
    }
    edges = itertools.pairwise(itertools.accumulate((part.duration_s for part in parts), initial=0.0))
    stages = [(part.condition, *edge) for part, edge in zip(parts, edges, strict=True)]
    return Segment(parts[0].subject, "", channels), stages
