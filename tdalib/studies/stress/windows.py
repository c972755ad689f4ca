"""From labelled segments to the tables that the stress studies train on.

A table has one row a window, indexed by subject, condition, segment, half and start_s, and one column for each
(channel, feature). No window crosses a segment's edge. "half" is 1 or 2 for a window that lies wholly in the first
or second half of that person's time in that condition, and 0 for one that straddles the middle.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from tdalib.errors import InputError, one_of, positive
from tdalib.features.plain import plain_features
from tdalib.features.subwindows import Subwindows, describe_subwindows, feature_names
from tdalib.signals.recording import Segment

Described = list[dict[str, Subwindows]]


def describe_segments(segments: Sequence[Segment], *, subwindow_s: float = 4, shift_s: float = 2) -> Described:
    """Compute the subwindow summaries of every channel of every segment: the slow step, needed once."""
    return [
        {
            name: describe_subwindows(signal.values, fs=signal.fs, subwindow_s=subwindow_s, shift_s=shift_s)
            for name, signal in segment.channels.items()
            if segment.duration_s >= subwindow_s
        }
        for segment in segments
    ]


def _stack(segments: Sequence[Segment], features: Callable[[int, str], pd.DataFrame], window_s: float) -> pd.DataFrame:
    positive(window_s, "window_s")
    total: dict[tuple[str, str], float] = defaultdict(float)
    elapsed = []
    for segment in segments:
        elapsed.append(total[segment.subject, segment.condition])
        total[segment.subject, segment.condition] += segment.duration_s

    blocks, keys = [], []
    for i, segment in enumerate(segments):
        if segment.duration_s < window_s:
            continue
        block = pd.concat({name: features(i, name) for name in segment.channels}, axis=1, join="inner")
        past_middle = elapsed[i] + block.index.to_numpy() - total[segment.subject, segment.condition] / 2
        half = np.select([past_middle + window_s <= 0, past_middle >= 0], [1, 2], 0)
        key = {"subject": segment.subject, "condition": segment.condition, "segment": i, "half": half}
        keys.append(pd.DataFrame({**key, "start_s": block.index}))
        blocks.append(block)
    if not blocks:
        longest = max((segment.duration_s for segment in segments), default=0)
        raise InputError(f"No segment is as long as window_s={window_s:g}; the longest lasts {longest:g} s.")
    table = pd.concat(blocks).set_axis(pd.MultiIndex.from_frame(pd.concat(keys)))
    return table.rename_axis(columns=["channel", "feature"])


def window_table(segments: Sequence[Segment], described: Described, *, window_s: float = 60) -> pd.DataFrame:
    """Return the 140 topological features of each channel. A segment shorter than the window gives no row."""
    return _stack(segments, lambda i, name: described[i][name].windows(window_s), window_s)


def plain_table(
    segments: Sequence[Segment],
    *,
    window_s: float = 60,
    shift_s: float = 2,
    features: Callable[..., pd.DataFrame] = plain_features,
) -> pd.DataFrame:
    """Return each channel's plain statistics, or other `features` called alike, for the windows of window_table()."""

    def of_channel(i: int, name: str) -> pd.DataFrame:
        signal = segments[i].channels[name]
        return features(signal.values, fs=signal.fs, window_s=window_s, shift_s=shift_s)

    return _stack(segments, of_channel, window_s)


def channel_rows(channels: Sequence[str]) -> dict[str, list[str]]:
    """Return the rows of the thesis's tables that these channels allow, each with the channels that it uses.

    >>> list(channel_rows(["wrist BVP", "wrist EDA"])), list(channel_rows(["HR", "RESP"]))
    (['wrist BVP', 'wrist EDA', 'all wrist'], ['HR', 'RESP', 'all'])
    """
    rows = {name: [name] for name in channels}
    for device in ("chest", "wrist"):
        if worn := [name for name in channels if name.startswith(device)]:
            rows[f"all {device}"] = worn
    if list(channels) not in rows.values():
        rows["all"] = list(channels)
    return rows


def select(table: pd.DataFrame, channels: Sequence[str], subset: str | None = None) -> pd.DataFrame:
    """Return some channels' columns: all of them, or those of one subset of the diagrams, such as "1fs_h1"."""
    present, features = table.columns.get_level_values("channel"), table.columns.get_level_values("feature")
    keep = present.isin([one_of(name, "channel", list(present.unique())) for name in channels])
    if subset is not None:
        keep &= features.isin(feature_names(subset))
    return table if keep.all() else table.loc[:, keep]


def labels(table: pd.DataFrame, task: str, *, stressful: Sequence[str] = ("stress",)) -> pd.Series:
    """Return each window's class: its condition ("ternary"), or whether that is a stressful one ("binary")."""
    conditions = table.index.get_level_values("condition")
    if one_of(task, "task", ["ternary", "binary"]) == "binary":
        conditions = np.where(conditions.isin(stressful), "stress", "no stress")
    return pd.Series(np.asarray(conditions), index=table.index, name="label")
