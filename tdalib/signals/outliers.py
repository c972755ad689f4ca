"""Replacing outliers, and the z-score."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import as_series, positive


def replace_outliers(x: ArrayLike, *, sd: float = 3) -> NDArray[np.float64]:
    """Return a copy with the median in place of each value more than `sd` standard deviations from the median.

    There is one pass, and the deviation is that of the whole series, so a huge outlier shelters smaller ones.

    >>> replace_outliers([1, 2, 3, 2, 50], sd=2)
    array([1., 2., 3., 2., 2.])
    """
    values = as_series(x)
    median = np.median(values)
    return np.where(np.abs(values - median) > positive(sd, "sd") * values.std(), median, values)


def z_score(x: ArrayLike) -> NDArray[np.float64]:
    """Return x with mean 0 and standard deviation 1, or zeros if it is constant.

    >>> z_score([1, 5])
    array([-1.,  1.])
    """
    values = as_series(x)
    return (values - values.mean()) / values.std() if np.ptp(values) else np.zeros_like(values)
