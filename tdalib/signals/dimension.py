"""Choosing the dimension of an embedding by false nearest neighbours (Kennel, Brown and Abarbanel 1992).

In too few dimensions, points from distant parts of a trajectory fall next to each other, as roads cross on a map that
are a bridge apart. One more coordinate pulls such false neighbours apart, and leaves true ones together.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, SeriesLike, as_series, positive, warn, whole

_POINTS = 4000  # of a longer series, this many are drawn
_LEAST_POINTS, _USUAL_DIMS = 20, 8


def _dimensions_that_fit(length: int, delay: int) -> int:
    most = (length - _LEAST_POINTS) // delay - 2
    return _USUAL_DIMS if most >= _USUAL_DIMS else max(2, min(most, length // (2 * delay)))


def false_neighbours(
    x: SeriesLike, *, delay: int, max_dim: int | None = None, ratio: float = 10
) -> NDArray[np.float64]:
    """Return the share of false nearest neighbours in 1 to max_dim dimensions, shape (max_dim,).

    A neighbour is false if the next coordinate sets it `ratio` times as far apart as it was, or leaves it more than two
    standard deviations away. Points within `delay` samples of each other, which are near merely because they follow
    each other, do not count as neighbours. By default max_dim is 8; in a series too short for that, as many as span
    half of it.
    """
    from scipy.spatial import KDTree

    values, delay = as_series(x), whole(delay, "delay")
    max_dim = _dimensions_that_fit(len(values), delay) if max_dim is None else whole(max_dim, "max_dim")
    count = len(values) - max_dim * delay
    if count < _LEAST_POINTS + 2 * delay:
        lower = "max_dim or delay" if max_dim > 2 else "delay"
        raise InputError(
            f"x has {len(values)} samples, and max_dim={max_dim} with delay={delay} needs "
            f"{(max_dim + 2) * delay + _LEAST_POINTS}. Pass a longer series, or lower {lower}."
        )
    if np.ptp(values) == 0:
        raise InputError("x is constant, so it has no dimension. Check the channel and the sensor.")
    starts = np.sort(np.random.default_rng(0).choice(count, min(count, _POINTS), replace=False))
    cloud = ((values - values.mean()) / values.std())[starts[:, None] + delay * np.arange(max_dim + 1)]
    # Rounded values can coincide, and are then only known to be within their last digit.
    floor = max(np.diff(np.unique(cloud[:, 0])).min(initial=1) / 2, 1e-9)
    crowd = int((np.searchsorted(starts, starts + delay, "right") - np.searchsorted(starts, starts - delay)).max())
    rows, shares = np.arange(len(starts)), []
    for dim in range(1, max_dim + 1):
        distances, others = KDTree(cloud[:, :dim]).query(cloud[:, :dim], k=crowd + 1)
        first = (np.abs(starts[others] - starts[:, None]) > delay).argmax(axis=1)
        near, added = distances[rows, first], np.abs(cloud[:, dim] - cloud[others[rows, first], dim])
        false = (added > positive(ratio, "ratio") * np.maximum(near, floor)) | (np.hypot(near, added) > 2)
        shares.append(false.mean())
    return np.array(shares)


def dimension_by_false_neighbours(
    x: SeriesLike, *, delay: int, max_dim: int | None = None, tolerance: float = 0.02
) -> int:
    """Return the lowest dimension whose share of false neighbours is within `tolerance` of the least up to max_dim.

    Noise keeps the share from reaching zero; false_neighbours() shows how far it falls. By default max_dim is 8, or
    as many as fit a shorter series. If the share still falls at max_dim, that is returned with a SignalWarning.

    >>> dimension_by_false_neighbours(np.sin(np.arange(1000) / 7), delay=11)
    2
    """
    shares = false_neighbours(x, delay=delay, max_dim=max_dim)
    dim = lowest_dimension(shares, tolerance=tolerance)
    if dim == len(shares) and shares[-1] > positive(tolerance, "tolerance"):
        warn(f"{shares[-1]:.0%} of the neighbours are still false in {dim} dimensions, the most tried. Raise max_dim.")
    return dim


def lowest_dimension(shares: NDArray[np.float64], *, tolerance: float = 0.02) -> int:
    """Return the lowest dimension whose share in false_neighbours() is within `tolerance` of the least."""
    return int(np.argmax(shares <= shares.min() + positive(tolerance, "tolerance"))) + 1
