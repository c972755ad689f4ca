"""What the stress model sees of a wristband's export: each worn minute, ranked among all the others.

Nothing here depends on when a window comes, only on what is in it. Skin temperature drifts, and so could serve as a
clock: it only helps to tell whether the band is worn. A saved model's weights belong to these features, so a change
here needs a new model.VERSION.
"""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.features.physiology import physiological_features
from tdalib.features.plain import plain_features
from tdalib.features.spectrum import band_powers
from tdalib.signals.gaps import runs
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.windows import samples, window_starts
from tdalib.topology.rolling import rolling_mean_std
from tdalib.topology.segments import segment_summaries
from tdalib.topology.summaries import SUMMARIES

WINDOW_S, SHIFT_S = 60, 10
SHORTEST_S = 300  # of worn time: with less, there is nothing to rank a window among
_SUBWINDOW_S, _SUBWINDOW_SHIFT_S = 4, 2
_NEIGHBOURS = 6  # a score is averaged with those of the windows that start up to a minute before and after it
_NO_CONTACT_US, _OFF_S = 0.01, 5
_SKIN_C = 26  # a worn band is at least this warm
_STILL, _MOVING_SHARE = 1, 0.02  # in 1/64 g, the accelerometer's own noise; and the least share of seconds above it
_SENSORS = {"ACC": None, "BVP": "pulse", "EDA": "skin"}


def _by_second(recording: Segment, sensor: str) -> NDArray[np.float64]:
    if (signal := recording.channels.get(f"wrist {sensor}")) is None:
        raise InputError(f"{recording.subject} has no channel wrist {sensor}. Read the export with read_wristband().")
    seconds, rate = int(recording.duration_s), round(signal.fs)
    return signal.values[: seconds * rate].reshape(seconds, rate)


def _no_contact(recording: Segment) -> NDArray[np.bool_]:
    return _by_second(recording, "EDA").min(axis=1) < _NO_CONTACT_US


def _warm(recording: Segment) -> NDArray[np.bool_]:
    return _by_second(recording, "TEMP").mean(axis=1) >= _SKIN_C


def skin_sensor_failed(recording: Segment) -> bool:
    """Whether the band mostly reads no skin conductance while it is warm, and moves then: a dry wrist, not a desk."""
    dry, moving = _no_contact(recording) & _warm(recording), np.ptp(_by_second(recording, "ACC"), axis=1) > _STILL
    return bool(2 * dry.sum() > len(dry) and moving[dry].mean() > _MOVING_SHARE)


def off_the_wrist(recording: Segment) -> list[tuple[int, int]]:
    """Return the spans, in seconds, of 5 s or more with a flat pulse signal or a skin conductance under 0.01 µS.

    If the skin sensor failed, its silence counts only while the band is cooler than skin.
    """
    silent = _no_contact(recording) & ~(_warm(recording) & skin_sensor_failed(recording))
    off = silent | (np.ptp(_by_second(recording, "BVP"), axis=1) == 0)
    return [(start, end) for start, end in runs(off).tolist() if end - start >= _OFF_S]


def _worn(recording: Segment) -> list[tuple[int, int]]:
    """The stretches that hold a window. Each starts at the next step, since a sensor's first samples are junk."""
    edges = [0, *(edge for span in off_the_wrist(recording) for edge in span), int(recording.duration_s)]
    spans = [
        (SHIFT_S * math.ceil((start + 1) / SHIFT_S), end) for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]
    return [(start, end) for start, end in spans if end - start >= WINDOW_S]


def _level_sets(signal: Signal) -> pd.DataFrame:
    """The level-set columns of subwindow_features(), which cost a small part of what the embeddings do."""
    starts = window_starts(len(signal.values), fs=signal.fs, window_s=_SUBWINDOW_S, shift_s=_SUBWINDOW_SHIFT_S)
    found = segment_summaries(signal.values, starts, samples(_SUBWINDOW_S, signal.fs), np.empty(0, np.int64))
    width = (WINDOW_S - _SUBWINDOW_S) // _SUBWINDOW_SHIFT_S + 1
    rows = np.hstack(rolling_mean_std(found.reshape(len(starts), -1), width=width))[:: SHIFT_S // _SUBWINDOW_SHIFT_S]
    names = [f"{side}_{name}_{part}" for part in ("mean", "std") for side in ("upper", "lower") for name in SUMMARIES]
    return pd.DataFrame(rows, np.arange(len(rows)) * float(SHIFT_S), names)


def _describe(stretch: Segment) -> pd.DataFrame:
    blocks = {}
    for sensor, kind in _SENSORS.items():
        signal = stretch.channels[f"wrist {sensor}"]
        windows = {"fs": signal.fs, "window_s": WINDOW_S, "shift_s": SHIFT_S}
        blocks[f"{sensor} plain"] = plain_features(signal.values, **windows)
        blocks[f"{sensor} spectrum"] = band_powers(signal.values, **windows)
        if kind:
            blocks[f"{sensor} physiology"] = physiological_features(signal.values, kind=kind, **windows)
        blocks[f"{sensor} topology"] = _level_sets(signal)
    return pd.concat([block.add_prefix(f"{name} ") for name, block in blocks.items()], axis=1, join="inner")


def ranked_windows(recording: Segment) -> pd.DataFrame:
    """Return each worn window's features as ranks among all of them, from -0.5 to 0.5, indexed by start_s."""
    stretches = _worn(recording)
    if (worn_s := sum(end - start for start, end in stretches)) < SHORTEST_S - SHIFT_S:
        raise InputError(
            f"{recording.subject} is too short: of its {recording.duration_s:.0f} s, {worn_s} s can be used. "
            f"The model compares a person with themselves: it needs {SHORTEST_S // 60} minutes on the wrist (skin "
            f"conductance of {_NO_CONTACT_US} µS or more, and a pulse signal). Record for longer, with a snug strap."
        )
    parts = {start: _describe(recording.between(start, end)) for start, end in stretches}
    table = pd.concat([part.set_axis(part.index + start) for start, part in parts.items()])
    if skin_sensor_failed(recording):
        table.loc[:, table.columns.str.startswith("EDA")] = 0.0  # all tie, at a rank of 0, and so count for nothing
    # In single precision, values that differ only by rounding are tied, as they would be on another machine.
    return ((table.astype(np.float32).rank() - 0.5) / len(table) - 0.5).rename_axis("start_s")


def smoothed(scores: pd.Series) -> pd.Series:
    """Average each of one recording's scores, indexed by start_s, with those up to a minute before and after."""
    stretch = np.cumsum(np.diff(scores.index, prepend=0) != SHIFT_S)
    return scores.groupby(stretch).transform(lambda run: run.rolling(2 * _NEIGHBOURS + 1, 1, center=True).mean())
