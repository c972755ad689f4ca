"""Heel strikes and toe-offs, from the force under one foot."""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import SeriesLike, as_series, positive
from tdalib.signals.gaps import runs

_TOUCHING, _BEARING = 0.1, 0.5  # shares of the force's range
_SHORTEST_S = 0.1  # no stance or swing is this short


def foot_contacts(force: SeriesLike, *, fs: float) -> NDArray[np.float64]:
    """Return the heel strike and the toe-off of each whole contact with the ground, in seconds, shape (n, 2).

    The force's range runs from its 5th to its 95th percentile, so its unit and offset do not matter. A contact lasts
    while the force is over a tenth of the way up, with each crossing interpolated between two samples. A lift of under
    0.1 s does not end it. A touch that is as short, or that never gets halfway up, is a scuff and does not count. The
    recording must be mostly of walking: nothing here tells steps from other changes of force.

    >>> foot_contacts([0, 0, 0, 700, 700, 700, 700, 0, 0, 0, 90, 90, 0], fs=10).round(2)
    array([[0.21, 0.69]])
    """
    fs = positive(fs, "fs")
    values = as_series(force, "force", fs=fs)
    low, high = np.quantile(values, [0.05, 0.95])
    level = low + _TOUCHING * (high - low)
    touching = values > level
    for start, end in runs(~touching):
        if end - start < _SHORTEST_S * fs and start > 0 and end < len(values):
            touching[start:end] = True
    contacts = [
        (start, end)
        for start, end in runs(touching)
        if start > 0 and end < len(values) and end - start >= _SHORTEST_S * fs
        if values[start:end].max() >= low + _BEARING * (high - low)
    ]
    after = np.array(contacts, dtype=np.intp).reshape(-1, 2)  # the first sample after each crossing
    return (after - (values[after] - level) / (values[after] - values[after - 1])) / fs
