"""Vietoris-Rips persistence: the sweep of tdalib.topology.sweep where it fits, and ripser elsewhere."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_numbers, require_finite, whole
from tdalib.topology.cloud_distances import cloud_distances
from tdalib.topology.edges import sorted_edges
from tdalib.topology.jit import kernel
from tdalib.topology.sweep import JOINS, sweep

Floats = NDArray[np.float64]

KERNEL_POINTS = 2000  # larger clouds go to ripser
MAX_POINTS = {0: 5000, 1: 5000, 2: 500, 3: 120}  # by maxdim; beyond these, ripser can exhaust the memory
_FOREVER = np.array([[0, np.inf]])


@kernel
def flag_bars(distances: NDArray[np.float32], unit: float) -> tuple[bool, Floats, Floats]:
    """Return whether the loops fitted in memory, and the finite H0 and H1 bars of positive length, times `unit`."""
    edges = sorted_edges(distances)
    fits, events, deaths = sweep(edges, len(distances))
    lengths = edges.view(np.float32)[1::2]  # the high half of each packed edge
    h0, h1 = np.zeros((len(distances), 2)), np.empty((len(events), 2))
    components = loops = 0
    for edge in events:
        if deaths[edge] == JOINS:
            h0[components, 1] = lengths[edge] * unit
            components += int(lengths[edge] > 0)
        else:  # every loop is filled by the enclosing radius
            h1[loops, 0], h1[loops, 1] = lengths[edge] * unit, lengths[deaths[edge]] * unit
            loops += int(lengths[deaths[edge]] > lengths[edge])
    return fits, h0[:components], h1[:loops]


def _as_matrix(x: ArrayLike, maxdim: int) -> Floats:
    if hasattr(x, "toarray"):
        raise InputError("x is a sparse matrix. Pass a dense array, or use ripser for sparse filtrations.")
    values = as_numbers(x)
    if values.size == 0:
        raise InputError("x is empty. Pass at least one point, as an array of shape (points, coordinates).")
    if values.ndim != 2:
        raise InputError(
            f"x must have shape (points, coordinates), but has shape {values.shape}. For a series, pass its "
            "delay_embedding(), or use sublevel(); for points on a line, pass x[:, None]."
        )
    if len(values) > MAX_POINTS[maxdim]:
        raise InputError(
            f"x has {len(values):,} points, and the limit for maxdim={maxdim} is {MAX_POINTS[maxdim]:,}, to keep "
            f"within memory. Subsample it, such as x[::{math.ceil(len(values) / MAX_POINTS[maxdim])}]."
        )
    require_finite(values)
    return values


def _checked_distances(matrix: Floats) -> tuple[NDArray[np.float32], float]:
    """Return what cloud_distances() does, from a matrix."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"A precomputed distance matrix must be square, but x has shape {matrix.shape}. "
            "For a cloud of points, leave precomputed=False."
        )
    if matrix.min() < 0:
        raise InputError("x has negative distances. Pass a matrix of distances, not of similarities.")
    rounding = 1e-6 * matrix.max()
    if matrix.diagonal().max() > rounding:
        raise InputError("x has distances from a point to itself that are not zero. Use np.fill_diagonal(x, 0).")
    if np.abs(matrix - matrix.T).max() > rounding:
        raise InputError("x is not symmetric, as distances are. Use (x + x.T) / 2 or np.maximum(x, x.T).")
    unit = math.ldexp(1.0, math.frexp(matrix.max())[1])
    return np.abs(matrix / unit).astype(np.float32, order="C"), unit  # -0.0 would sort last


def _by_ripser(distances: NDArray[np.float32], unit: float, maxdim: int) -> list[Floats]:
    from ripser import ripser

    distances = np.triu(distances, 1)
    distances += distances.T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it guesses at mistakes from the matrix's shape
        return [diagram * unit for diagram in ripser(distances, maxdim=maxdim, distance_matrix=True)["dgms"]]


def rips(x: ArrayLike, *, maxdim: int = 1, precomputed: bool = False) -> list[Floats]:
    """Return the Vietoris-Rips diagrams [H0, ..., H_maxdim] of a cloud, as ripser's "dgms".

    x has shape (points, coordinates), or is a square matrix of distances if `precomputed`. The scale is edge length.
    H0 ends with its one infinite bar, and bars of zero length are left out. Distances are computed in float64 and
    then rounded to float32's seven digits, as ripser's are. The limit is 5,000 points (500 for maxdim=2, 120 for 3).

    >>> h0, h1 = rips([[0, 0], [3, 0], [3, 4], [0, 4]])
    >>> h1
    array([[4., 5.]])
    """
    maxdim = whole(maxdim, "maxdim", least=0)
    if maxdim not in MAX_POINTS:
        raise InputError(f"maxdim can be at most {max(MAX_POINTS)}, not {maxdim}. Use ripser for higher dimensions.")
    matrix = _as_matrix(x, maxdim)
    rounded, unit = _checked_distances(matrix) if precomputed else cloud_distances(matrix)
    if maxdim == 1 and len(rounded) <= KERNEL_POINTS:
        fits, h0, h1 = flag_bars(rounded, unit)
        if fits:
            return [np.concatenate((h0, _FOREVER)), h1[::-1].copy()]
    return _by_ripser(rounded, unit, maxdim)
