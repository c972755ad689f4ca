"""From labelled segments to the tables that the stress studies train on.

A table has one row a window, indexed by subject, condition, segment, half and start_s, and one column for each
(channel, feature). No window crosses a segment's edge. "half" is 1 or 2 for a window that lies wholly in the first
or second half of that person's time in that condition, and 0 for one that straddles the middle.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from tdalib._jit import on_every_core
from tdalib.errors import InputError, _explained, _present, one_of, positive
from tdalib.features.plain import plain_features
from tdalib.features.subwindows import Subwindows, describe_subwindows, feature_names
from tdalib.signals.recording import Segment

Described = list[dict[str, Subwindows]]


@_explained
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


def _long_enough(segments: Sequence[Segment], window_s: float) -> list[int]:
    positive(window_s, "window_s")
    found = [i for i, segment in enumerate(segments) if segment.duration_s >= window_s]
    if not found:
        longest = max((segment.duration_s for segment in segments), default=0)
        raise InputError(f"No segment is as long as window_s={window_s:g}; the longest lasts {longest:g} s.")
    return found


def _index(segments: Sequence[Segment], starts_s: dict[int, np.ndarray], window_s: float) -> pd.MultiIndex:
    """The rows of a table, from the starts of each segment's windows."""
    total: dict[tuple[str, str], float] = defaultdict(float)
    elapsed = []
    for segment in segments:
        elapsed.append(total[segment.subject, segment.condition])
        total[segment.subject, segment.condition] += segment.duration_s
    number = np.repeat(list(starts_s), [len(starts) for starts in starts_s.values()])
    start_s = np.concatenate(list(starts_s.values()))
    middle = np.array([total[segment.subject, segment.condition] / 2 for segment in segments])
    past_middle = np.array(elapsed)[number] + start_s - middle[number]
    levels = {
        "subject": pd.Index([segment.subject for segment in segments])[number],
        "condition": pd.Index([segment.condition for segment in segments])[number],
        "segment": number,
        "half": np.select([past_middle + window_s <= 0, past_middle >= 0], [1, 2], 0),
        "start_s": start_s,
    }
    return pd.MultiIndex.from_arrays(list(levels.values()), names=list(levels))


@_explained
def window_table(segments: Sequence[Segment], described: Described, *, window_s: float = 60) -> pd.DataFrame:
    """Return the 140 topological features of each channel. A segment shorter than the window gives no row."""
    kept, names = _long_enough(segments, window_s), feature_names()
    channels = list(dict.fromkeys(name for i in kept for name in segments[i].channels))
    parts = [{name: described[i][name] for name in segments[i].channels} for i in kept]
    counts = [min(channel.count_windows(window_s) for channel in part.values()) for part in parts]
    edges = np.cumsum([0, *counts])
    values = np.full((len(channels), 2, len(names) // 2, edges[-1]), np.nan)  # by column, as pandas keeps it

    def fill(some: slice) -> None:
        for k, part in enumerate(parts[some], some.start):
            for name, channel in part.items():
                for block, rolled in zip(values[channels.index(name)], channel.rolled(window_s), strict=True):
                    block[:, edges[k] : edges[k + 1]] = rolled[: counts[k]].T

    on_every_core(fill, len(kept))
    shifts_s = [next(iter(part.values())).shift_s for part in parts]
    starts_s = {i: np.arange(count) * shift_s for i, count, shift_s in zip(kept, counts, shifts_s, strict=True)}
    columns = pd.MultiIndex.from_product([channels, names], names=["channel", "feature"])
    return pd.DataFrame(values.reshape(len(columns), -1).T, _index(segments, starts_s, window_s), columns, copy=False)


@_explained
def plain_table(
    segments: Sequence[Segment],
    *,
    window_s: float = 60,
    shift_s: float = 2,
    features: Callable[..., pd.DataFrame] = plain_features,
) -> pd.DataFrame:
    """Return each channel's plain statistics, or other `features` called alike, for the windows of window_table()."""
    blocks, starts = [], {}
    for i in _long_enough(segments, window_s):
        channels = {
            name: features(signal.values, fs=signal.fs, window_s=window_s, shift_s=shift_s)
            for name, signal in segments[i].channels.items()
        }
        count = min(map(len, channels.values()))  # rounding can give one channel a window more
        starts[i] = next(iter(channels.values())).index.to_numpy()[:count]
        names = pd.Index([(name, column) for name, table in channels.items() for column in table], tupleize_cols=False)
        blocks.append(pd.DataFrame(np.hstack([table.to_numpy()[:count] for table in channels.values()]), columns=names))
    joined = pd.concat(blocks).set_axis(_index(segments, starts, window_s))
    return joined.set_axis(pd.MultiIndex.from_tuples(joined.columns, names=["channel", "feature"]), axis=1)


@_explained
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


@_explained
def select(table: pd.DataFrame, channels: Sequence[str], subset: str | None = None) -> pd.DataFrame:
    """Return some channels' columns: all of them, or those of one subset of the diagrams, such as "1fs_h1"."""
    present, features = table.columns.get_level_values("channel"), table.columns.get_level_values("feature")
    keep = present.isin([one_of(name, "channel", list(present.unique())) for name in channels])
    if subset is not None:
        keep &= features.isin(feature_names(subset))
    return table if keep.all() else table.loc[:, keep]


@_explained
def labels(table: pd.DataFrame, task: str, *, stressful: Sequence[str] = ("stress",)) -> pd.Series:
    """Return each window's class: its condition ("ternary"), or whether that is a stressful one ("binary")."""
    conditions = table.index.get_level_values("condition")
    _present(conditions, "The condition")
    if one_of(task, "task", ["ternary", "binary"]) == "binary":
        conditions = np.where(conditions.isin(stressful), "stress", "no stress")
    return pd.Series(np.asarray(conditions), index=table.index, name="label")
