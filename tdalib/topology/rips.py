"""Vietoris-Rips persistence. H0 and H1 come from our own kernels, and higher dimensions from ripser."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, number, whole
from tdalib.topology import _filtration
from tdalib.topology._filtration import Dense, Metric, Sparse
from tdalib.topology._kernels.bars import bars_by_links, finite_flag_bars
from tdalib.topology._kernels.edge_batches import _edge_batches, _packed
from tdalib.topology._kernels.link_sweep import _add_edges
from tdalib.topology._kernels.sweep import SWEEP_POINTS
from tdalib.topology._kernels.sweep import flag_bars as flag_bars  # released under this module's name
from tdalib.topology._ripser import by_ripser, stands_in_for

KERNEL_POINTS = 2000  # the limit for methods that need the diagrams of very many clouds
MAX_POINTS = {0: 10_000, 1: 10_000, 2: 500, 3: 120}  # by maxdim; a sparse graph may have as many edges as these have
MAX_SPARSE = 10**7  # stored entries, or points
_FOREVER = np.array([[0, np.inf]])


def _require_room(points: int, maxdim: int, thresh: float, *, precomputed: bool) -> None:
    limit = MAX_POINTS[maxdim if thresh == math.inf else 1]
    if points > limit:
        every = math.ceil(points / limit)
        fewer = f"x[::{every}, ::{every}]" if precomputed else f"x[::{every}], or choose points with landmarks()"
        hint = " A finite thresh allows more points." if points <= MAX_POINTS[1] else ""
        raise InputError(
            f"x has {points:,} points, and the limit for maxdim={maxdim} is {limit:,}, to keep within memory. "
            f"Subsample it, such as {fewer}.{hint}"
        )


def _require_few_edges(edges: int, maxdim: int) -> None:
    if edges > (limit := math.comb(MAX_POINTS[maxdim], 2)):
        raise InputError(
            f"x has {edges:,} edges, and the limit for maxdim={maxdim} is {limit:,}, to keep within memory. "
            "Lower thresh, or choose fewer points with landmarks()."
        )


def _youngest_first(bars: Floats) -> Floats:
    """ripser's order. Bars that are born together are put in order too, so that every way gives the same array."""
    return bars[np.lexsort((bars[:, 1], -bars[:, 0]))]


def _from_ripser(matrix: Any, maxdim: int, unit: float) -> list[Floats]:
    h0, *higher = (diagram * unit for diagram in by_ripser(matrix, maxdim))
    return [h0, *map(_youngest_first, higher)]


def _sparse_diagrams(graph: Sparse, maxdim: int, thresh: float, *, compiled: bool) -> list[Floats]:
    n, within = len(graph.births), graph.lengths <= _filtration.rounded_thresh(thresh, graph.unit)
    u, v, lengths = graph.u[within], graph.v[within], graph.lengths[within]
    if compiled and maxdim <= 1 and n <= MAX_POINTS[1] and not graph.births.any():
        h0, h1 = bars_by_links([_packed(lengths, u, v)], n, graph.unit, loops=maxdim == 1)
        return [h0, _youngest_first(h1)][: maxdim + 1]
    from scipy.sparse import coo_matrix

    _require_few_edges(len(lengths), maxdim)
    late = np.flatnonzero(graph.births)
    matrix = coo_matrix((np.r_[lengths, graph.births[late]], (np.r_[u, late], np.r_[v, late])), shape=(n, n))
    return _from_ripser(matrix, maxdim, graph.unit)


def _dense_diagrams(dense: Dense, maxdim: int, thresh: float, *, compiled: bool) -> list[Floats]:
    n, limit = len(dense.lengths), _filtration.rounded_thresh(thresh, dense.unit)
    whole_graph = dense.complete and limit == math.inf
    if compiled and maxdim <= 1 and whole_graph and n <= SWEEP_POINTS:
        h0, h1 = finite_flag_bars(dense.lengths, dense.unit)
        return [np.concatenate((h0, _FOREVER)), _youngest_first(h1)][: maxdim + 1]
    if compiled and maxdim <= 1:
        h0, h1 = bars_by_links(_edge_batches(dense.lengths, limit), n, dense.unit, loops=maxdim == 1)
        return [h0, _youngest_first(h1)][: maxdim + 1]
    if whole_graph and n <= MAX_POINTS[maxdim]:
        upper = np.triu(dense.lengths, 1)
        return _from_ripser(upper + upper.T, maxdim, dense.unit)
    within = np.triu(dense.lengths <= min(limit, 1e38), 1)
    _require_few_edges(int(np.count_nonzero(within)), maxdim)
    u, v = np.nonzero(within)
    graph = Sparse(u, v, dense.lengths[u, v], np.zeros(n, np.float32), dense.unit)
    return _sparse_diagrams(graph, maxdim, thresh, compiled=compiled)


def _checked_sparse(x: Any, thresh: float) -> Sparse:
    if max(x.nnz, *x.shape) > MAX_SPARSE:
        raise InputError(
            f"x stores {x.nnz:,} distances between {x.shape[0]:,} points, and the limit for either is {MAX_SPARSE:,}. "
            f"Leave out the long edges, or pass up to {MAX_POINTS[1]:,} points as a dense array, with np.inf for "
            "a missing edge."
        )
    graph = _filtration.from_sparse(x, thresh)
    if not graph.births.any():
        _require_not_negative(thresh)
    return graph


def _require_not_negative(thresh: float) -> None:
    if thresh < 0:
        raise InputError(f"thresh is the longest edge to include, so it cannot be {thresh:g}. For all, leave it out.")


def _points_of_sparse(x: Any) -> Floats:
    if x.shape[0] == x.shape[-1] or math.prod(x.shape) > 5 * MAX_SPARSE:
        raise InputError(
            "x is a sparse matrix. If it holds distances, pass precomputed=True. If its rows are points, pass "
            "x.toarray(), or their distances."
        )
    return x.toarray()


def rips(
    x: ArrayLike, *, maxdim: int = 1, precomputed: bool = False, thresh: float = math.inf, metric: Metric = "euclidean"
) -> list[Floats]:
    """Return the Vietoris-Rips diagrams [H0, ..., H_maxdim] of a cloud, as ripser's "dgms".

    x has shape (points, coordinates). `metric` is a name that scikit-learn's pairwise_distances knows, or a function
    of two points. If `precomputed`, x is a square matrix of distances, in which np.inf is a missing edge. In a SciPy
    sparse matrix, so is whatever is not stored, and the diagonal gives the scale at which each point appears.

    The scale is edge length. Edges longer than `thresh` are left out, and what is still alive there never dies. H0
    ends with one infinite bar for each component, and bars of zero length are left out. Distances are computed in
    float64 and then rounded to float32's seven digits, as ripser's are.

    The limit is 10,000 points, and 500 for maxdim=2 or 120 for maxdim=3 unless `thresh` leaves few edges.

    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> h0, h1 = rips(rectangle)
    >>> h1
    array([[4., 5.]])
    >>> rips(rectangle, thresh=4.5)[1], rips(rectangle, metric="manhattan")[1]
    (array([[ 4., inf]]), array([[4., 7.]]))
    """
    maxdim, thresh = whole(maxdim, "maxdim", least=0), number(thresh, "thresh")
    if maxdim not in MAX_POINTS:
        raise InputError(f"maxdim can be at most {max(MAX_POINTS)}, not {maxdim}. Use ripser for higher dimensions.")
    if not (isinstance(metric, str) or callable(metric)):
        raise InputError(f'metric must be a name, such as "cosine", or a function of two points, not {metric!r}.')
    if precomputed and metric not in ("euclidean", "precomputed"):
        raise InputError("x holds distances already, since precomputed=True. Leave out one of metric and precomputed.")
    precomputed, sparse = precomputed or metric == "precomputed", hasattr(x, "tocsr")
    if precomputed and sparse:
        graph = _checked_sparse(x, thresh)
        return _sparse_diagrams(graph, maxdim, thresh, compiled=not stands_in_for(_add_edges, len(graph.births)))
    _require_not_negative(thresh)
    given = _filtration.as_square(x) if precomputed else _filtration.as_cloud(_points_of_sparse(x) if sparse else x)
    _require_room(len(given), maxdim, thresh, precomputed=precomputed)
    compiled = not stands_in_for(flag_bars if thresh == math.inf else _add_edges, len(given))
    if precomputed:
        dense = _filtration.from_matrix(given, thresh)
    else:
        dense = _filtration.from_cloud(given, metric, thresh, compiled=compiled)
    return _dense_diagrams(dense, maxdim, thresh, compiled=compiled)
