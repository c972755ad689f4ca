"""Changing a signal's rate."""

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import SeriesLike, as_series, positive
from tdalib.signals.windows import steps_within


def resample(x: SeriesLike, *, fs: float, to: float) -> NDArray[np.float64]:
    """Return x at the rate `to`, read off the straight lines between its samples.

    This is both of the rules in Karan (2022, section 4.2): from 700 to 100 Hz it keeps every seventh sample, and from
    15.5 to 16 Hz it equals interpolating to 496 Hz and keeping every 31st. As there, nothing is filtered first, so
    when lowering the rate, frequencies above to / 2 fold back into the result. downsample() filters them out.

    >>> resample([0, 2, 4], fs=1, to=2)
    array([0., 1., 2., 3., 4.])
    """
    fs, to = positive(fs, "fs"), positive(to, "to")
    values = as_series(x, fs=fs)
    positions = np.arange(steps_within(len(values) - 1, fs / to)) * (fs / to)
    return np.interp(positions, np.arange(len(values)), values)
