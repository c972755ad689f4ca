"""Summaries of the level-set and delay-embedding diagrams of many segments of one series, in one call."""

import math

import numpy as np
from numpy.typing import NDArray

from tdalib.topology.delay_distances import delay_distances
from tdalib.topology.jit import kernel, on_every_core
from tdalib.topology.levelsets import level_bars
from tdalib.topology.rips import flag_bars, rips
from tdalib.topology.summaries import SUMMARIES, finite_bars, summarise_into

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@kernel
def _summarise_segments(x: Floats, starts: Ints, length: int, dims: Ints, out: Floats) -> None:
    """Fill out[segment, diagram]. A cloud with too many loops for the sweep gets NaN."""
    negated, scaled = np.empty(length), np.empty(length)
    for i in range(len(starts)):
        segment = x[starts[i] : starts[i] + length]
        spread = 0.0
        for t in range(length):
            spread = max(spread, abs(segment[t] - segment[0]))
        unit = math.ldexp(1.0, math.frexp(spread)[1])  # as in cloud_distances()
        for t in range(length):
            negated[t], scaled[t] = -segment[t], segment[t] / unit if spread else 0.0
        summarise_into(level_bars(negated), out[i, 0])
        summarise_into(level_bars(segment), out[i, 1])
        for k in range(len(dims)):
            fits, h0, h1 = flag_bars(delay_distances(scaled, dims[k]), unit)
            summarise_into(h0, out[i, 2 + 2 * k])
            summarise_into(h1, out[i, 3 + 2 * k])
            if not fits:
                out[i, 2 + 2 * k, 0] = np.nan


def segment_summaries(x: Floats, starts: Ints, length: int, dims: Ints) -> Floats:
    """Return the summaries of each x[start : start + length], shape (segments, 2 + 2 * len(dims), 7).

    The diagrams are: upper level sets, lower level sets, then H0 and H1 of each embedding. The caller checks that
    x is finite, that the segments lie inside it and that each dimension is from 1 to `length`.
    """
    out = np.empty((len(starts), 2 + 2 * len(dims), len(SUMMARIES)))
    on_every_core(
        lambda part: _summarise_segments(x, starts[part], length, dims, out[part]),
        len(starts),
        smallest=max(1, 2**18 // length**2),  # some milliseconds of work
    )
    for i, k in np.argwhere(np.isnan(out[:, 2::2, 0])):
        cloud = np.lib.stride_tricks.sliding_window_view(x[starts[i] : starts[i] + length], dims[k])
        for degree, diagram in enumerate(rips(cloud)):
            summarise_into(finite_bars(diagram), out[i, 2 + 2 * k + degree])
    return out
