"""Several channels that were recorded together."""

import numpy as np
from numpy.typing import NDArray

from tdalib._time_index import time_column
from tdalib.errors import InputError, SeriesLike, as_numbers, as_series, check_timing, require_finite, warn


def as_channels(x: SeriesLike, name: str = "x", *, fs: float | None = None) -> NDArray[np.float64]:
    """Return x as finite values of shape (samples, channels). Whatever as_series() takes is one channel."""
    values = as_numbers(x, name)
    if values.ndim < 2 or values.size in (0, *values.shape):
        return as_series(x, name, fs=fs)[:, None]
    if values.ndim > 2:
        raise InputError(
            f"{name} must have shape (samples,) or (samples, channels), but has shape {values.shape}. For one of "
            f"(epochs, channels, times), pass {name}[0].T. The transformers, such as DelayEmbedding, take them all."
        )
    if len(values) < values.shape[1]:
        warn(
            f"{name} is read as {len(values)} samples of {values.shape[1]} channels. "
            f"If it has a row for each channel, pass np.transpose({name})."
        )
    check_timing(x, name, fs=fs)
    require_finite(values, name, fs=fs)
    if (column := time_column(x)) is not None:
        warn(
            f"The column {column!r} of {name} looks like a time, but is used as a channel. Call .set_index({column!r})."
        )
    return values
