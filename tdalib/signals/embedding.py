"""Delay embeddings."""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, SeriesLike, whole
from tdalib.signals.channels import as_channels


def embed_channels(values: NDArray[np.float64], dim: int, delay: int) -> NDArray[np.float64]:
    """Return delay_embedding() of values that are already checked, and have shape (samples, channels)."""
    span = (dim - 1) * delay + 1
    if len(values) < span:
        raise InputError(
            f"x is too short: it has {len(values)} samples, and dim={dim} with delay={delay} needs {span}. "
            "Pass a longer series, or lower dim or delay."
        )
    windows = np.lib.stride_tricks.sliding_window_view(values, span, axis=0)[:, :, ::delay]
    return windows.transpose(0, 2, 1).copy().reshape(len(windows), -1)


def delay_embedding(x: SeriesLike, *, dim: int, delay: int = 1) -> NDArray[np.float64]:
    """Return the points (x[i], x[i + delay], ...), shape (len(x) - (dim - 1) * delay, dim).

    If x has shape (samples, channels), each x[i] is a whole row, and a point has dim * channels coordinates. Channels
    in different units should be scaled first, or the largest decides the cloud's shape.

    >>> delay_embedding([1, 2, 3, 4], dim=2, delay=2)
    array([[1., 3.],
           [2., 4.]])
    >>> delay_embedding([[1, 10], [2, 20], [3, 30]], dim=2)
    array([[ 1., 10.,  2., 20.],
           [ 2., 20.,  3., 30.]])
    """
    return embed_channels(as_channels(x), whole(dim, "dim"), whole(delay, "delay"))
