"""Summaries of the level-set and delay-embedding diagrams of many segments of one series, in one call."""

import numpy as np

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, on_every_core
from tdalib.topology._kernels.bars import finite_flag_bars
from tdalib.topology._kernels.cloud_distances import unit_for
from tdalib.topology._kernels.delay_distances import delay_distances
from tdalib.topology._kernels.sweep import flag_bars
from tdalib.topology.levelsets import level_bars
from tdalib.topology.summaries import SUMMARIES, summarise_into

_LONG = 512  # samples; the clouds of a longer segment are taken one by one from Python, so that Ctrl-C gets through


@kernel
def _in_unit(segment: Floats) -> tuple[Floats, float]:
    spread, scaled = 0.0, np.empty(len(segment))
    for t in range(len(segment)):
        spread = max(spread, abs(segment[t] - segment[0]))
    unit = unit_for(spread)
    for t in range(len(segment)):
        scaled[t] = segment[t] / unit if spread else 0.0
    return scaled, unit


@kernel
def _summarise_segments(x: Floats, starts: Ints, length: int, dims: Ints, out: Floats) -> None:
    """Fill out[segment, diagram]. A cloud that is too large for the sweep, or has too many loops, gets NaN."""
    negated = np.empty(length)
    for i in range(len(starts)):
        segment = x[starts[i] : starts[i] + length]
        for t in range(length):
            negated[t] = -segment[t]
        summarise_into(level_bars(negated), out[i, 0])
        summarise_into(level_bars(segment), out[i, 1])
        scaled, unit = _in_unit(segment)
        for k in range(len(dims)):
            out[i, 2 + 2 * k, 0] = np.nan
            if length <= _LONG:
                fits, h0, h1 = flag_bars(delay_distances(scaled, dims[k]), unit)
                if fits:
                    summarise_into(h0, out[i, 2 + 2 * k])
                    summarise_into(h1, out[i, 3 + 2 * k])


def segment_summaries(x: Floats, starts: Ints, length: int, dims: Ints) -> Floats:
    """Return the summaries of each x[start : start + length], shape (segments, 2 + 2 * len(dims), 7).

    The diagrams are: upper level sets, lower level sets, then H0 and H1 of each embedding. The caller checks that
    x is finite, that the segments lie inside it and that each dimension is from 1 to `length`.
    """
    out = np.empty((len(starts), 2 + 2 * len(dims), len(SUMMARIES)))

    def fill(part: slice) -> None:
        _summarise_segments(x, starts[part], length, dims, out[part])
        for i, k in zip(*np.isnan(out[part, 2::2, 0]).nonzero(), strict=True):
            scaled, unit = _in_unit(x[starts[part][i] :][:length])
            for degree, bars in enumerate(finite_flag_bars(delay_distances(scaled, dims[k]), unit)):
                summarise_into(bars, out[part][i, 2 + 2 * k + degree])

    on_every_core(fill, len(starts), smallest=max(1, 2**18 // length**2))  # some milliseconds of work
    return out
