"""Persistence images and silhouettes of subwindows, averaged over each window.

Each subwindow is first scaled to a deviation of 1. One grid then suits every person and sensor, so nothing is learned,
and these features describe shape alone, where the thesis's summaries also carry size.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.special import ndtr

from tdalib._arrays import Floats
from tdalib._jit import on_every_core
from tdalib.errors import InputError, as_series, one_of, positive, whole
from tdalib.features.subwindows import Subwindows, checked_settings, require_length
from tdalib.signals.windows import samples, window_starts
from tdalib.topology._kernels.bars import finite_flag_bars
from tdalib.topology._kernels.delay_distances import delay_distances
from tdalib.topology.diagram_set import each_diagram
from tdalib.topology.levelsets import level_bars
from tdalib.topology.summaries import finite_bars

PIXELS, POINTS = 4, 8
# For each diagram, in deviations: the lowest birth, and the side of its image and of its silhouette's range.
RANGES = {"lower": (-2.5, 5.0), "1fs_h1": (0.0, 1.5)}
_AT_ONCE = 128  # subwindows


def _scaled(pieces: Floats) -> Floats:
    deviations = np.where(np.ptp(pieces, axis=-1, keepdims=True) > 0, pieces.std(axis=-1, keepdims=True), np.inf)
    return (pieces - pieces.mean(axis=-1, keepdims=True)) / deviations


def _diagrams(scaled: Floats, dim: int) -> dict[str, Floats]:
    return {"lower": level_bars(scaled), "1fs_h1": finite_flag_bars(delay_distances(scaled, dim), dim**-0.5)[1]}


def shape_diagrams(piece: ArrayLike, *, fs: float) -> dict[str, Floats]:
    """Return the lower level sets and the loops of the one-second embedding, for a subwindow scaled to deviation 1.

    The embedding's distances are divided by √dim, so that they do not grow with the rate.
    """
    fs = positive(fs, "fs")
    values = as_series(piece, "piece", fs=fs)
    if not 1 <= samples(1, fs) <= len(values):
        raise InputError(f"piece has {len(values)} samples at {fs:g} Hz. It must last 1 s, which must hold a sample.")
    return _diagrams(_scaled(values), samples(1, fs))


def _vectors(diagrams: list[Floats], name: str, pixels: int, points: int) -> list[Floats]:
    """What topology.vectors gives, for all bars at once: these diagrams are many, small and finite."""
    low, side = RANGES[name]
    bars, ends = np.vstack([np.empty((0, 2)), *diagrams]), np.cumsum([0, *map(len, diagrams)])
    born, lives = bars[:, :1], bars[:, 1:] - bars[:, :1]
    weigh = csr_array((lives[:, 0], np.arange(len(bars)), ends), shape=(len(diagrams), len(bars)))

    edges, sigma = np.linspace(0, side, pixels + 1), side / 8
    across, up = np.diff(ndtr((low + edges - born) / sigma)), np.diff(ndtr((edges - lives) / sigma))
    images = weigh @ (across[:, :, None] * up[:, None, :]).reshape(len(bars), pixels**2)

    grid, total = low + side * (np.arange(points) + 0.5) / points, weigh @ np.ones((len(bars), 1))
    tents = np.maximum(np.minimum(grid - born, bars[:, 1:] - grid), 0)
    return [images.reshape(len(diagrams), pixels, pixels), weigh @ tents / np.where(total > 0, total, 1)]


def shape_vectors(diagrams: list[Floats], name: str, *, pixels: int = PIXELS, points: int = POINTS) -> list[Floats]:
    """Return the images and the silhouettes of diagrams of one kind, on that kind's fixed grid."""
    bars = list(map(finite_bars, each_diagram(diagrams)))
    return _vectors(bars, one_of(name, "name", RANGES), whole(pixels, "pixels"), whole(points, "points"))


def shape_features(
    x: ArrayLike, *, fs: float, window_s: float = 60, subwindow_s: float = 4, shift_s: float = 2
) -> pd.DataFrame:
    """Return 32 "image_…" and 16 "silhouette_…" columns for each window of subwindow_features()."""
    checked_settings(fs=fs, window_s=window_s, subwindow_s=subwindow_s, shift_s=shift_s)
    fs, window_s = positive(fs, "fs"), positive(window_s, "window_s")
    subwindow_s, shift_s = positive(subwindow_s, "subwindow_s"), positive(shift_s, "shift_s")
    values, dim = as_series(x, fs=fs), samples(1, fs)
    require_length(len(values), fs, "window_s", window_s)
    starts = window_starts(len(values), fs=fs, window_s=subwindow_s, shift_s=shift_s)
    pieces = np.lib.stride_tricks.sliding_window_view(values, samples(subwindow_s, fs))
    widths = {"image": PIXELS**2, "silhouette": POINTS}
    columns = [f"{kind}_{name}_{k}" for name in RANGES for kind, width in widths.items() for k in range(width)]
    rows = np.empty((len(starts), len(columns)))

    def work(part: slice) -> None:
        found = [_diagrams(piece, dim) for piece in _scaled(pieces[starts[part]])]
        blocks = [block for name in RANGES for block in _vectors([one[name] for one in found], name, PIXELS, POINTS)]
        rows[part] = np.hstack([block.reshape(len(found), -1) for block in blocks])

    # Only the loops of a fast signal take long enough, without the GIL, for a second thread to help.
    on_every_core(work, len(starts), smallest=_AT_ONCE if pieces.shape[1] > 100 else 16 * _AT_ONCE)
    return Subwindows(pd.DataFrame(rows, columns=columns), len(values), fs, subwindow_s, shift_s).means(window_s)
