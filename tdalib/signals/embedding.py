"""Delay embeddings."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_series, whole


def delay_embedding(x: ArrayLike, *, dim: int, delay: int = 1) -> NDArray[np.float64]:
    """Return the points (x[i], x[i + delay], ...), shape (len(x) - (dim - 1) * delay, dim).

    >>> delay_embedding([1, 2, 3, 4], dim=2, delay=2)
    array([[1., 3.],
           [2., 4.]])
    """
    values = as_series(x)
    span = (whole(dim, "dim") - 1) * whole(delay, "delay") + 1
    if len(values) < span:
        raise InputError(
            f"x is too short: it has {len(values)} samples, and dim={dim} with delay={delay} needs {span}. "
            "Pass a longer series, or lower dim or delay."
        )
    return np.lib.stride_tricks.sliding_window_view(values, span)[:, ::delay].copy()
