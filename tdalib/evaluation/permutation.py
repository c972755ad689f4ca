"""Permutation tests that shuffle people, the only units of these studies that are independent of each other."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, _present, as_series, one_of, whole

ALTERNATIVES = ("greater", "less", "two-sided")
_MOST_LABELS = 10**9  # in all the shuffles together


@dataclass(frozen=True, eq=False)
class PermutationResult:
    """The statistic under the true labels, its values under shuffled ones, and the p-value."""

    statistic: float
    null: NDArray[np.float64]
    p: float


def _require_room(shuffles: int, labels: int) -> None:
    if shuffles * labels > _MOST_LABELS:
        raise InputError(f"{shuffles:,} shuffles do not fit in memory. Ask for at most {_MOST_LABELS // labels:,}.")


def shuffled_labels(labels: ArrayLike, count: int, *, groups: ArrayLike | None = None, seed: int = 0) -> NDArray[Any]:
    """Return `count` shuffles of the labels, shape (count, n).

    `groups` names the person of each row. Labels then move between whole people, so each person must have only one.

    >>> shuffles = shuffled_labels(["ill", "ill", "well"], 50, groups=["ann", "ann", "bob"])
    >>> sorted({" ".join(row) for row in shuffles})
    ['ill ill well', 'well well ill']
    """
    values, count = np.asarray(labels), whole(count, "the number of shuffles")
    if values.ndim != 1 or len(values) < 2:
        raise InputError(f"labels must be a list of at least two labels, but has shape {values.shape}.")
    _require_room(count, len(values))
    _present(labels, "labels")
    _present([] if groups is None else groups, "groups")
    people = np.arange(len(values)) if groups is None else np.asarray(groups)
    if people.shape != values.shape:
        raise InputError(f"groups must name a person for each of the {len(values)} labels, not shape {people.shape}.")
    _, first_row, person = np.unique(people, return_index=True, return_inverse=True)
    if (mixed := values[first_row][person] != values).any():
        raise InputError(
            f"{people[mixed.argmax()]} has more than one label, so labels cannot move between "
            "whole people. Give each person one label, or shuffle within people instead."
        )
    orders = np.random.default_rng(whole(seed, "seed", least=0)).permuted(np.tile(first_row, (count, 1)), axis=1)
    return values[orders[:, person]]


def permutation_p(observed: float, null: ArrayLike, *, alternative: str = "greater") -> float:
    """Return the share of shuffles at least as extreme as the observed value, which itself counts as one of them.

    So p is never zero, and is valid for any number of shuffles (Phipson and Smyth 2010). "two-sided" doubles the
    smaller tail, which suits a lopsided null as well as a symmetric one.

    >>> permutation_p(3.5, [1, 2, 3, 4])
    0.4
    """
    one_of(alternative, "alternative", ALTERNATIVES)
    values = as_series(null, "the statistic under shuffled labels")
    observed = as_series([observed], "the observed statistic")[0]
    slack = 1e-12 * max(abs(observed), np.median(np.abs(values)))  # a tie stays a tie when summed in another order
    above, below = np.sum(values >= observed - slack), np.sum(values <= observed + slack)
    tails = {"greater": above + 1, "less": below + 1, "two-sided": 2 * (min(above, below) + 1)}
    return min(1.0, float(tails[alternative]) / (len(values) + 1))


def permutation_test(
    statistic: Callable[[NDArray[Any]], float],
    labels: ArrayLike,
    *,
    permutations: int = 999,
    groups: ArrayLike | None = None,
    alternative: str = "greater",
    seed: int = 0,
) -> PermutationResult:
    """Compare statistic(labels) with its values when the labels are shuffled among people.

    Whatever was fitted or chosen with the labels must be redone inside `statistic`.

    >>> height = np.arange(20.0)
    >>> permutation_test(lambda tall: height[tall].mean(), height >= 10, permutations=99).p
    0.01
    """
    one_of(alternative, "alternative", ALTERNATIVES)
    if not callable(statistic):
        raise InputError("statistic must be a function of the labels.")
    shuffles = shuffled_labels(labels, permutations, groups=groups, seed=seed)
    observed = float(statistic(np.asarray(labels)))
    null = np.array([statistic(shuffle) for shuffle in shuffles], dtype=np.float64)
    return PermutationResult(observed, null, permutation_p(observed, null, alternative=alternative))
