"""Counting the pitches of a sound by its loops, which Emrani, Gentimis and Krim (2013) leave to future work.

The windows of one tone go round a circle. Those of two unrelated tones at once cover a torus, and those of two tones
in turn lie on two circles. Both have two long loops, and only the torus encloses a void.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, _explained, as_series, positive
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import landmarks
from tdalib.signals.windows import samples, window_starts
from tdalib.topology.rips import rips
from tdalib.topology.witness import longest_lifetimes


def unit_windows(x: ArrayLike, *, dim: int, delay: int = 1) -> Floats:
    """Return the delay vectors of x, each centred and scaled to length 1. A constant one stays at the origin."""
    windows = delay_embedding(x, dim=dim, delay=delay)
    windows -= windows.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(windows, axis=1, keepdims=True)
    return np.divide(windows, lengths, out=np.zeros_like(windows), where=lengths > 0)


def window_diagrams(
    x: ArrayLike, *, fs: float, window_s: float = 0.02, count: int = 120, maxdim: int = 1, seed: int = 0
) -> list[Floats]:
    """Return the Rips diagrams of `count` maxmin landmarks among a sound's windows.

    Pitches must differ by about 1 / window_s, 50 Hz by default, to make loops of their own.
    """
    cloud = unit_windows(x, dim=samples(positive(window_s, "window_s"), positive(fs, "fs")))
    return rips(cloud[landmarks(cloud, count, seed=seed)], maxdim=maxdim)


def loop_profile(x: ArrayLike, *, fs: float, frame_s: float = 0.12, shift_s: float = 0.01) -> pd.DataFrame:
    """Return the lifetimes of the first and second longest loops of each frame, by the time of its middle."""
    values = as_series(x, fs=positive(fs, "fs"))
    starts = window_starts(
        len(values), fs=fs, window_s=positive(frame_s, "frame_s"), shift_s=positive(shift_s, "shift_s")
    )
    if not len(starts):
        raise InputError(f"x is shorter than one frame of {frame_s:g} s. Pass a longer sound, or lower frame_s.")
    frames = (values[start : start + samples(frame_s, fs)] for start in starts)
    rows = [longest_lifetimes(window_diagrams(frame, fs=fs)[1], 2) for frame in frames]
    return pd.DataFrame(rows, pd.Index(starts / fs + frame_s / 2, name="time_s"), ["first", "second"])


@_explained
def pitch_changes(profile: pd.DataFrame, *, min_lifetime: float = 0.4) -> Floats:
    """Return the middle of each stretch of a loop_profile with a second long loop, in seconds.

    A frame that straddles a change of pitch holds both circles. Two pitches at once make one long stretch instead.
    """
    two = np.flatnonzero(profile["second"] >= min_lifetime)
    runs = np.split(two, np.flatnonzero(np.diff(two) > 2) + 1) if len(two) else []
    return np.array([profile.index.to_numpy()[run].mean() for run in runs])
