"""Persistence images and silhouettes of subwindows, averaged over each window.

Each subwindow is first scaled to a deviation of 1. One grid then suits every person and sensor, so nothing is learned,
and these features describe shape alone, where the thesis's summaries also carry size.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import as_series
from tdalib.features.subwindows import Subwindows, checked_settings, require_length
from tdalib.signals.windows import samples, window_starts
from tdalib.topology.delay_distances import delay_distances
from tdalib.topology.levelsets import level_bars
from tdalib.topology.rips import flag_bars
from tdalib.topology.vectors import persistence_images, silhouettes

Floats = NDArray[np.float64]

PIXELS, POINTS = 4, 8
# For each diagram, in deviations: the lowest birth, and the side of its image and of its silhouette's range.
RANGES = {"lower": (-2.5, 5.0), "1fs_h1": (0.0, 1.5)}


def shape_diagrams(piece: Floats, *, fs: float) -> dict[str, Floats]:
    """Return the lower level sets and the loops of the one-second embedding, for a subwindow scaled to deviation 1.

    The embedding's distances are divided by √dim, so that they do not grow with the rate.
    """
    scaled, dim = (piece - piece.mean()) / (piece.std() if np.ptp(piece) else np.inf), samples(1, fs)
    return {"lower": level_bars(scaled), "1fs_h1": flag_bars(delay_distances(scaled, dim), dim**-0.5)[2]}


def shape_vectors(diagrams: list[Floats], name: str, *, pixels: int = PIXELS, points: int = POINTS) -> list[Floats]:
    """Return the images and the silhouettes of diagrams of one kind, on that kind's fixed grid."""
    low, side = RANGES[name]
    edges = np.linspace(0, side, pixels + 1)
    images = persistence_images(diagrams, births=low + edges, lifetimes=edges, sigma=side / 8)
    return [images, silhouettes(diagrams, low + side * (np.arange(points) + 0.5) / points)]


def shape_features(
    x: ArrayLike, *, fs: float, window_s: float = 60, subwindow_s: float = 4, shift_s: float = 2
) -> pd.DataFrame:
    """Return 32 "image_…" and 16 "silhouette_…" columns for each window of subwindow_features()."""
    checked_settings(fs=fs, window_s=window_s, subwindow_s=subwindow_s, shift_s=shift_s)
    values, length = as_series(x, fs=fs), samples(subwindow_s, fs)
    require_length(len(values), fs, "window_s", window_s)
    starts = window_starts(len(values), fs=fs, window_s=subwindow_s, shift_s=shift_s)
    found = [shape_diagrams(values[start : start + length], fs=fs) for start in starts]
    blocks, columns = [], []
    for name in RANGES:
        for kind, block in zip(("image", "silhouette"), shape_vectors([d[name] for d in found], name), strict=True):
            blocks.append(block.reshape(len(starts), -1))
            columns += [f"{kind}_{name}_{k}" for k in range(blocks[-1].shape[1])]
    return Subwindows(pd.DataFrame(np.hstack(blocks), columns=columns), len(values), fs, subwindow_s, shift_s).means(
        window_s
    )
