"""The thesis's features beside other blocks, in one table with the columns (block, channel, feature)."""

import functools
from collections.abc import Callable, Sequence

import pandas as pd

from tdalib.errors import _explained, one_of
from tdalib.features.physiology import SENSORS, physiological_features
from tdalib.features.plain import plain_features
from tdalib.features.subwindow_images import shape_features
from tdalib.signals.recording import Segment
from tdalib.studies.stress.rivals import matched_table, spectrum_table
from tdalib.studies.stress.windows import Described, plain_table, window_table

BLOCKS = ("plain", "NeuroKit2", "summaries", "images", "silhouettes")
_PIECE_S = 16  # the spectrum is a mean over pieces of this length, as in notebooks 05 and 06


def _physiology(segments: Sequence[Segment], window_s: float, shift_s: float) -> pd.DataFrame:
    tables = []
    for name in segments[0].channels:
        if kind := SENSORS.get(name.split()[-1]):
            alone = [Segment(part.subject, part.condition, {name: part.channels[name]}) for part in segments]
            features = functools.partial(physiological_features, kind=kind)
            table = plain_table(alone, window_s=window_s, shift_s=shift_s, features=features)
            tables.append(table.droplevel("half"))
    return pd.concat(tables, axis=1, join="inner")


@_explained
def feature_blocks(
    segments: Sequence[Segment], described: Described, *, window_s: float = 60, blocks: Sequence[str] = BLOCKS
) -> pd.DataFrame:
    """Return the windows of window_table(), with blocks from BLOCKS, "spectrum" and "matched".

    Some channel must be in SENSORS.
    """
    first = next(part for channels in described for part in channels.values())
    windows = {"window_s": window_s, "shift_s": first.shift_s}

    @functools.cache
    def shapes() -> pd.DataFrame:
        of_shape = functools.partial(shape_features, subwindow_s=first.subwindow_s)
        return plain_table(segments, features=of_shape, **windows).droplevel("half")

    def of_kind(kind: str) -> pd.DataFrame:
        return shapes().loc[:, shapes().columns.get_level_values("feature").str.startswith(kind)]

    makers: dict[str, Callable[[], pd.DataFrame]] = {
        "plain": lambda: plain_table(segments, features=plain_features, **windows).droplevel("half"),
        "NeuroKit2": lambda: _physiology(segments, **windows),
        "spectrum": lambda: spectrum_table(segments, piece_s=_PIECE_S, **windows).droplevel("half"),
        "matched": lambda: matched_table(segments, subwindow_s=first.subwindow_s, **windows).droplevel("half"),
        "summaries": lambda: window_table(segments, described, window_s=window_s).droplevel("half"),
        "images": lambda: of_kind("image"),
        "silhouettes": lambda: of_kind("silhouette"),
    }
    made = {name: makers[one_of(name, "block", makers)]() for name in blocks}
    return pd.concat(made, axis=1, join="inner", names=["block"])
