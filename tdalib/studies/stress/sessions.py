"""Tables of windows from whole sessions: those that have a label, and a sample of all, to calibrate with."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError, _explained
from tdalib.signals.sessions import Session, Stage
from tdalib.studies.stress.extra_features import BLOCKS, feature_blocks
from tdalib.studies.stress.windows import describe_segments

_SAMPLE_EVERY = 5  # windows, which start 2 s apart


def stage_of_windows(starts_s: NDArray[np.float64], window_s: float, stages: Sequence[Stage]) -> NDArray[np.intp]:
    """Return the number of the stage that holds the whole of each window, or -1.

    >>> stage_of_windows(np.array([0, 10, 20, 30]), 20, [("rest", 0, 30), ("task", 30, 50)]).tolist()
    [0, 0, -1, 1]
    """
    found = np.full(len(starts_s), -1)
    for number, (_, start_s, end_s) in enumerate(stages):
        found[(start_s <= starts_s) & (starts_s + window_s <= end_s)] = number
    return found


@_explained
def describe_sessions(
    sessions: Sequence[Session], conditions: Collection[str], *, window_s: float = 60, blocks: Sequence[str] = BLOCKS
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return two tables of feature_blocks(): the windows within stages of the conditions, and a window every 10 s.

    Features are computed over each unbroken recording, so no label decides where a filter starts. The first table is
    indexed as if from each session's segments(conditions) in turn, and the second by subject and start_s.
    """
    labelled, everything, segments = [], {}, 0
    for session in sessions:
        table = feature_blocks(
            [session.recording], describe_segments([session.recording]), window_s=window_s, blocks=blocks
        ).droplevel(["subject", "condition", "segment"])
        everything[session.subject] = table.iloc[::_SAMPLE_EVERY].copy()
        stages = [stage for stage in session.stages if stage[0] in conditions]
        inside = stage_of_windows(table.index.to_numpy(), window_s, stages)
        for number in np.unique(inside[inside >= 0]).tolist():
            part = table[inside == number]
            key = {"subject": session.subject, "condition": stages[number][0], "segment": segments + number}
            index = pd.MultiIndex.from_frame(pd.DataFrame({**key, "start_s": part.index - part.index[0]}))
            labelled.append(part.set_axis(index))
        segments += len(stages)
    if not labelled:
        raise InputError(f"No stage of {', '.join(conditions)} holds a window of {window_s:g} s. Lower window_s.")
    return pd.concat(labelled), pd.concat(everything, names=["subject"])
