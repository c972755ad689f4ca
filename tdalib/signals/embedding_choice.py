"""The three rules for an embedding on one series, with their curves, at a cost that does not grow with the delay."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_series
from tdalib.signals.delay import _first_zero, autocorrelation, first_dip, mutual_information
from tdalib.signals.dimension import false_neighbours, lowest_dimension

Floats = NDArray[np.float64]

LEAST_SAMPLES = 50
_STEPS = 30  # a long delay is searched in about this many steps, rather than sample by sample


@dataclass(frozen=True, eq=False)
class EmbeddingChoice:
    """Two delays, in samples, and the dimension for the second. A delay that is not `found` is only the best seen."""

    by_correlation: int
    by_information: int
    dim: int
    correlation_found: bool  # the autocorrelation reached zero
    information_found: bool  # the mutual information turned up again, or ran out
    step: int  # `information` is at delays 0, step, 2 step, ...
    correlation: Floats = field(repr=False)
    information: Floats = field(repr=False)
    false_shares: Floats = field(repr=False)


def choose_embedding(x: ArrayLike) -> EmbeddingChoice:
    """Apply the three rules. Delays are searched up to a tenth of the length, which leaves room for five dimensions.

    >>> day = choose_embedding(np.sin(2 * np.pi * np.arange(14 * 1440) / 1440))
    >>> round(day.by_correlation, -1), day.correlation_found
    (360, True)
    """
    values = as_series(x)
    if len(values) < LEAST_SAMPLES:
        raise InputError(f"x has {len(values)} samples, and the rules need {LEAST_SAMPLES}. Pass a longer series.")
    limit = len(values) // 10
    correlation = autocorrelation(values, max_delay=limit)
    by_correlation = _first_zero(correlation)
    reach, step = min(limit, max(20, 3 * by_correlation)), max(1, by_correlation // _STEPS)
    information = mutual_information(values, max_delay=reach, step=step)
    dip = first_dip(information)
    if dip < _STEPS // 2 and step > 1:  # much earlier than the autocorrelation's delay, so look again more closely
        reach, step = min(reach, 3 * (dip + 1) * step), max(1, (dip + 1) * step // _STEPS)
        information = mutual_information(values, max_delay=reach, step=step)
        dip = first_dip(information)
    shares = false_neighbours(values[step - 1 :: step][: 1500 + 10 * dip], delay=dip)
    return EmbeddingChoice(
        by_correlation=by_correlation,
        by_information=dip * step,
        dim=lowest_dimension(shares),
        correlation_found=bool(correlation.min() <= 0),
        information_found=dip < len(information) - 1,
        step=step,
        correlation=correlation[: max(20, 3 * by_correlation) + 1],
        information=information,
        false_shares=shares,
    )
