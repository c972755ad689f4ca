"""The lazy witness complex of de Silva and Carlsson (2004), and Betti numbers from a barcode.

Rips on a few landmarks forgets the rest of the cloud. Here the other points vote: two landmarks are joined at the
scale at which some point, their witness, is near both. "Near" is counted beyond the witness's distance to its
nu-th nearest landmark. The complex is lazy in that a triangle is filled as soon as its edges are there, so its
persistence is that of a flag filtration.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib._jit import kernel
from tdalib.errors import InputError, as_numbers, as_samples, positive, require_finite, whole
from tdalib.topology.diagram_set import checked_diagram, each_diagram
from tdalib.topology.rips import rips

MAX_LANDMARKS = 1000
_WITNESSES = 1024  # at a time, so that memory does not grow with the cloud


@kernel
def _witness_edges(reach: Floats, scales: Floats) -> None:
    """Lower scales[a, b], for a < b, to the least over witnesses w of max(reach[w, a], reach[w, b])."""
    for w in range(len(reach)):
        for a in range(len(scales)):
            own, others, row = reach[w, a], reach[w, a + 1 :], scales[a, a + 1 :]
            for k in range(len(row)):
                both = own if own > others[k] else others[k]
                row[k] = both if both < row[k] else row[k]


def witness_scales(cloud: ArrayLike, chosen: ArrayLike, *, nu: int = 1) -> Floats:
    """Return the scale at which each pair of the landmarks cloud[chosen] is joined. Every point is a witness.

    >>> witness_scales([[0], [1], [4]], [0, 2], nu=0)
    array([[0., 3.],
           [3., 0.]])
    """
    from scipy.spatial.distance import cdist

    points, rows = as_numbers(cloud, "cloud"), as_samples(chosen, "chosen")
    if points.ndim != 2 or points.size == 0:
        raise InputError(f"cloud must have shape (points, coordinates), but has shape {points.shape}.")
    require_finite(points, "cloud")
    if np.asarray(chosen).dtype == bool or not len(rows) or not np.isin(rows, np.arange(len(points))).all():
        raise InputError(
            f"chosen must list row numbers of the cloud, from 0 to {len(points) - 1}, as landmarks() does."
        )
    if len(rows) > MAX_LANDMARKS:
        raise InputError(f"There are {len(rows):,} landmarks, and the limit is {MAX_LANDMARKS:,}. Choose fewer.")
    if (nu := whole(nu, "nu", least=0)) > min(2, len(rows)):
        raise InputError(f"nu must be 0, 1 or 2, and at most the number of landmarks, not {nu}.")
    scales = np.triu(np.full((len(rows), len(rows)), np.inf), 1)
    for first in range(0, len(points), _WITNESSES):
        reach = cdist(points[first : first + _WITNESSES], points[rows.astype(np.intp)])
        if nu:
            reach = (reach - np.partition(reach, nu - 1, axis=1)[:, nu - 1, None]).clip(0)
        _witness_edges(reach, scales)
    return scales + scales.T


def lazy_witness(cloud: ArrayLike, chosen: ArrayLike, *, nu: int = 1) -> list[Floats]:
    """Return the diagrams [H0, H1] of the lazy witness filtration on the landmarks cloud[chosen].

    The scale is a radius, so bars are about half as long as those of rips(cloud[chosen]).
    """
    return rips(witness_scales(cloud, chosen, nu=nu), precomputed=True)


def betti_numbers(diagrams: Sequence[Floats], *, min_lifetime: float) -> tuple[int, ...]:
    """Return how many bars of each diagram live for min_lifetime or longer.

    >>> betti_numbers(rips([[0, 0], [3, 0], [3, 4], [0, 4]]), min_lifetime=1)
    (4, 1)
    """
    least = positive(min_lifetime, "min_lifetime")
    return tuple(int((diagram[:, 1] - diagram[:, 0] >= least).sum()) for diagram in each_diagram(diagrams))


def longest_lifetimes(diagram: Floats, count: int = 1) -> Floats:
    """Return the `count` longest lifetimes of a diagram, longest first, with zeros where it has fewer bars."""
    diagram, count = checked_diagram(diagram), whole(count, "count", least=0)
    return np.sort(np.append(diagram[:, 1] - diagram[:, 0], np.zeros(count)))[::-1][:count]
