"""Statistics of curves, such as landscapes, with one curve a person on a common grid."""

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Flags, Floats
from tdalib.errors import InputError, _present, as_numbers, require_finite
from tdalib.evaluation.bootstrap import draw_people
from tdalib.evaluation.permutation import PermutationResult, permutation_test


def _as_curves(curves: ArrayLike) -> Floats:
    values = as_numbers(curves, "curves")
    if values.ndim != 2 or len(values) < 2 or values.size == 0:
        raise InputError(f"curves must have shape (people, grid points), with two people or more, not {values.shape}.")
    require_finite(values, "curves")
    return values


def mean_band(curves: ArrayLike, *, resamples: int = 2000, seed: int = 0) -> tuple[Floats, Floats, Floats]:
    """Return the mean curve, and the lower and upper edges of its 95% percentile bootstrap band over people.

    The band holds at each grid point on its own, not at all of them at once. To compare groups, use compare_means().
    """
    values = _as_curves(curves)
    (counts,) = draw_people(len(values), resamples=resamples, seed=seed)
    low, high = np.quantile(counts @ values / len(values), [0.025, 0.975], axis=0)
    return values.mean(axis=0), low, high


def compare_means(curves: ArrayLike, labels: ArrayLike, *, permutations: int = 999, seed: int = 0) -> PermutationResult:
    """Test whether two groups' mean curves are further apart than with the labels shuffled among people.

    The distance is the root mean square over the grid: on an even grid, the L2 distance up to a constant.
    """
    values, groups = _as_curves(curves), np.asarray(labels)
    _present(labels, "labels")
    if groups.shape != (len(values),) or len(np.unique(groups)) != 2:
        raise InputError(f"labels must put each of the {len(values)} curves in one of exactly two groups.")

    def distance(first: Flags) -> float:
        return float(np.sqrt(np.mean((values[first].mean(axis=0) - values[~first].mean(axis=0)) ** 2)))

    return permutation_test(distance, groups == groups[0], permutations=permutations, seed=seed)
