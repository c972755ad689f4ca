"""The rest of Biwer et al. (2017): who is included, who succeeds, and the measures without topology.

`signals` has shape (people, minutes). Gaps (NaN) are left out of every measure.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_numbers, positive, require_finite, whole


def outcome(start: float, after_diet: float | None, after_two_years: float | None = None) -> str | None:
    """Return "success" or "failure" from a person's three weights, or None if it is too early to tell.

    Success is losing at least 15% on the diet, and ending at no more than 90% of the starting weight. A weight that
    is not known yet is None or NaN.

    >>> outcome(100, 85, 90), outcome(100, 85, 91), outcome(100, 86), outcome(100, 85)
    ('success', 'failure', 'failure', None)
    """
    start = positive(start, "start")
    for name, weight, share in (("after_diet", after_diet, 0.85), ("after_two_years", after_two_years, 0.9)):
        if pd.isna(weight):
            return None
        if positive(weight, name) > share * start * (1 + 1e-12):  # exactly 85% counts, however it is rounded
            return "failure"
    return "success"


def is_included(counts: ArrayLike, label: str | None, *, minutes: int = 7000) -> bool:
    """Return whether a person has a label and at least `minutes` recorded counts. Zeros are counts; gaps are not.

    >>> is_included(np.zeros(7000), "failure"), is_included(np.zeros(6999), "failure"), is_included([1] * 7000, None)
    (True, False, False)
    """
    values = as_numbers(counts, "counts")
    if values.ndim != 1:
        raise InputError(f"counts must be one series, not shape {values.shape}. Add its axes up with sum_axes().")
    return bool(not pd.isna(label) and label != "" and np.sum(~np.isnan(values)) >= whole(minutes, "minutes"))


def _as_rows(signals: ArrayLike) -> Floats:
    rows = as_numbers(signals, "signals")
    if rows.ndim != 2 or np.isnan(rows).all(axis=1).any():
        raise InputError("signals must have shape (people, minutes), with at least one count for each person.")
    require_finite(np.where(np.isnan(rows), 0, rows), "signals")
    return rows


def each_pair(matrix: ArrayLike) -> Floats:
    """Return the value of each two people once, from a symmetric matrix.

    >>> each_pair([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    array([1., 2., 3.])
    """
    values = as_numbers(matrix, "matrix")
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(f"matrix must have a row and a column for each person, not shape {values.shape}.")
    return values[np.triu_indices(len(values), 1)]


def simple_features(signals: ArrayLike) -> pd.DataFrame:
    """Return Table 1's measures, a row for each person: power (the mean square), entropy and mean.

    The paper does not define its entropy. This is Shannon's, in bits, of 256 equal bins over the person's range.

    >>> simple_features([[0, 0, 2, 2]])
       power  entropy  mean
    0    2.0      1.0   1.0
    """
    known = [row[~np.isnan(row)] for row in _as_rows(signals)]
    rows = [(np.mean(x**2), stats.entropy(np.histogram(x, 256)[0], base=2), x.mean()) for x in known]
    return pd.DataFrame(rows, columns=["power", "entropy", "mean"])


def correlations(signals: ArrayLike) -> Floats:
    """Return Pearson's correlation of each two people over the minutes that both have. With a constant it is 0."""
    return pd.DataFrame(_as_rows(signals).T).corr().fillna(0).to_numpy(copy=True)


def level_distances(signals: ArrayLike, *, window: int = 20) -> Floats:
    """Return the windowed distance without topology: the mean over windows of the difference between mean counts.

    A window with a gap is left out of that person's pairs.

    >>> level_distances([[0, 4, 0, 0], [0, 6, 0, 4]], window=2)
    array([[0. , 1.5],
           [1.5, 0. ]])
    """
    rows, window = _as_rows(signals), whole(window, "window")
    count = rows.shape[1] // window
    levels = rows[:, : count * window].reshape(len(rows), count, window).mean(axis=2)
    known = (~np.isnan(levels)).astype(np.float64)
    shared = known @ known.T
    if not shared.all():
        raise InputError(f"Two of the signals share no whole window of {window} minutes. Use shorter windows.")
    return np.array([np.nansum(np.abs(levels - person), axis=1) for person in levels]) / shared
