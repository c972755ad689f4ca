"""The longest loop among the sliding windows of each of many frames, in one call.

A window is a delay vector, centred and scaled to unit length as in Perea and Harer (2015). Those of a tone lie on
a great circle, whose loop lives from 0 to √3. Those of broad noise are all about √2 apart, so its loops die as
soon as they are born. A window with under half the amplitude of its frame stays inside the sphere: magnified, the
faint ringing beside a click would pass for a tone.
"""

import numpy as np

from tdalib._arrays import Floats, Ints, Singles
from tdalib._jit import kernel, step
from tdalib.errors import InputError, as_numbers, as_series, require_finite, whole
from tdalib.topology._kernels.sweep import ALWAYS_FITS, flag_bars

MAX_POINTS = ALWAYS_FITS  # so few that the sweep always has room for their loops


@step
def _gather(frame: Floats, starts: Ints, delay: int, points: Singles) -> None:
    """One window a column, in units that give length 1 to a window with the frame's mean power."""
    energy = 0.0
    for t in range(len(frame)):
        energy += frame[t] ** 2
    scale = np.sqrt(len(frame) / (len(points) * energy)) if energy > 0 else 0.0
    for k in range(len(points)):
        for i in range(len(starts)):
            points[k, i] = frame[np.uint64(starts[i] + k * delay)] * scale


@step
def _centre(points: Singles, sums: Singles) -> None:
    dim, n = points.shape
    for i in range(n):
        sums[i] = 0
    for k in range(dim):
        for i in range(n):
            sums[i] += points[k, i]
    share = np.float32(1 / dim)
    for k in range(dim):
        for i in range(n):
            points[k, i] -= sums[i] * share


@step
def _to_unit_length(points: Singles, sums: Singles) -> None:
    dim, n = points.shape
    for i in range(n):
        sums[i] = 0
    for k in range(dim):
        for i in range(n):
            sums[i] += points[k, i] * points[k, i]
    for i in range(n):
        sums[i] = 1 / max(np.sqrt(sums[i]), 0.5)
    for k in range(dim):
        for i in range(n):
            points[k, i] *= sums[i]


@step
def _fill_distances(points: Singles, distances: Singles) -> None:
    """Whole rows, although half would do: loops of one length vectorise better than a triangle's."""
    dim, n = points.shape
    for i in range(n):
        row = distances[i]
        for j in range(n):
            row[j] = 0
        for k in range(0, dim, 4):  # four coordinates at a time, to spare loading and storing the row
            a, b, c, d = points[k], points[k + 1], points[k + 2], points[k + 3]
            own_a, own_b, own_c, own_d = a[i], b[i], c[i], d[i]
            for j in range(n):
                p, q, r, s = a[j] - own_a, b[j] - own_b, c[j] - own_c, d[j] - own_d
                row[j] += (p * p + q * q) + (r * r + s * s)
        for j in range(n):
            row[j] = np.sqrt(row[j])


@kernel
def _longest_loops(frames: Floats, starts: Ints, dim: int, delay: int, unit_length: bool, out: Floats) -> None:
    n = len(starts)
    padded = np.zeros((dim + -dim % 4, n), np.float32)
    points, sums, distances = padded[:dim], np.empty(n, np.float32), np.empty((n, n), np.float32)
    for f in range(len(frames)):
        _gather(frames[f], starts, delay, points)
        _centre(points, sums)
        if unit_length:
            _to_unit_length(points, sums)
        _fill_distances(padded, distances)
        loops = flag_bars(distances, 1.0)[2]
        out[f] = 0.0
        for k in range(len(loops)):
            out[f] = max(out[f], loops[k, 1] - loops[k, 0])


def longest_loops(frames: Floats, starts: Ints, *, dim: int, delay: int, unit_length: bool = True) -> Floats:
    """Return, for each row of frames, the longest H1 lifetime of its windows frame[start::delay][:dim]."""
    frames, first = as_numbers(frames, "frames"), as_series(starts, "starts")
    dim, delay = whole(dim, "dim"), whole(delay, "delay")
    if frames.ndim != 2 or len(first) > MAX_POINTS:
        raise InputError(f"frames must have shape (frames, samples), and starts at most {MAX_POINTS} entries.")
    require_finite(frames, "frames")
    if (first % 1).any() or first.min() < 0 or first.max() + (dim - 1) * delay >= frames.shape[1]:
        raise InputError(f"Each window must start at a whole sample, and lie within the {frames.shape[1]} of a frame.")
    out = np.empty(len(frames))
    _longest_loops(frames, first.astype(np.int64), dim, delay, bool(unit_length), out)
    return out
