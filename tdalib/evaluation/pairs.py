"""Do two groups differ, given only a value for each pair of people?

`matrix` is symmetric, shape (n, n), and its diagonal is ignored. `first` marks the people of the first group. Pairs
that share a person are not independent, so a t-test on pairs is not valid; the tests that shuffle people are.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special
from threadpoolctl import threadpool_limits

from tdalib._arrays import Flags, Floats
from tdalib.errors import InputError, as_numbers, one_of, require_finite, whole
from tdalib.evaluation.permutation import PermutationResult, permutation_p, shuffled_labels

KINDS = ("within_first", "between", "within_second")
COMPARISONS = (("within_first", "within_second"), ("within_first", "between"), ("between", "within_second"))


def _checked(matrix: ArrayLike, first: ArrayLike) -> tuple[Floats, Flags]:
    values, marks = as_numbers(matrix, "matrix").copy(), np.asarray(first)
    if marks.ndim != 1 or marks.dtype.kind not in "biu" or not np.isin(marks, (0, 1)).all():
        raise InputError('first must be True or False for each person, such as np.array(groups) == "obese".')
    if values.shape != (len(marks),) * 2:
        raise InputError(f"matrix must have a row and a column for each of {len(marks)} people, not {values.shape}.")
    if not 2 <= marks.sum() <= len(marks) - 2:
        raise InputError(f"Each group needs at least two people, but the first has {marks.sum()} of {len(marks)}.")
    np.fill_diagonal(values, 0)
    require_finite(values, "matrix")
    if np.abs(values - values.T).max() > 1e-6 * np.abs(values).max():  # more than float32's rounding
        raise InputError("matrix must be symmetric. If only one triangle is filled, add its transpose.")
    return (values + values.T) / 2, marks.astype(np.bool_)


def _as_distances(matrix: ArrayLike, first: ArrayLike) -> tuple[Floats, Flags]:
    values, marks = _checked(matrix, first)
    if values.min() < 0:
        raise InputError("PERMANOVA needs distances, which are never negative. For correlations, pass 1 - r.")
    return values, marks


def _student(a: Floats, b: Floats) -> float:
    """As scipy.stats.ttest_ind, whose overhead would be most of a blind trial, and defined without any spread."""
    freedom = max(1, len(a) + len(b) - 2)
    error = np.sqrt((a.var() * len(a) + b.var() * len(b)) / freedom * (1 / len(a) + 1 / len(b)))
    return float(2 * special.stdtr(freedom, -abs(a.mean() - b.mean()) / error) if error else a[0] == b[0])


def pair_values(matrix: ArrayLike, first: ArrayLike) -> dict[str, Floats]:
    """Return the values of the three kinds of pair, each pair once."""
    values, marks = _checked(matrix, first)
    i, j = np.triu_indices(len(marks), 1)
    in_second = 2 - marks[i].astype(int) - marks[j]
    return {kind: values[i, j][in_second == count] for count, kind in enumerate(KINDS)}


def pair_t_test(matrix: ArrayLike, first: ArrayLike, one: str = KINDS[0], other: str = KINDS[2]) -> float:
    """Return the p-value of Student's t-test between two kinds of pair, as in Biwer et al. It is far too small."""
    values = pair_values(matrix, first)
    return _student(values[one_of(one, "one", KINDS)], values[one_of(other, "other", KINDS)])


def _within_sums(values: Floats, labellings: Flags) -> tuple[Floats, Floats, int, int]:
    """For each row of labels, the sum over the pairs within each group; and the groups' sizes."""
    inside, size = labellings.astype(np.float64), int(labellings[0].sum())
    first = np.einsum("ki,ki->k", inside @ values, inside) / 2
    return first, values.sum() / 2 - inside @ values.sum(axis=1) + first, size, len(values) - size


def _within_difference(values: Floats, labellings: Flags) -> Floats:
    first, second, n, m = _within_sums(values, labellings)
    return 2 * first / (n * (n - 1)) - 2 * second / (m * (m - 1))


def _pseudo_f(values: Floats, labellings: Flags) -> Floats:
    first, second, n, m = _within_sums(values**2, labellings)
    total, within = np.sum(values**2) / 2 / (n + m), first / n + second / m
    # Groups without any spread get a huge ratio instead of an infinite one.
    return (total - within) * (n + m - 2) / np.maximum(within, 1e-12 * total or 1.0)


def _result(found: Floats, alternative: str) -> PermutationResult:
    """From a statistic under the true labels, followed by its values under shuffled ones."""
    return PermutationResult(float(found[0]), found[1:], permutation_p(found[0], found[1:], alternative=alternative))


def within_test(matrix: ArrayLike, first: ArrayLike, *, permutations: int = 9999, seed: int = 0) -> PermutationResult:
    """Test the mean within the first group less the mean within the second, two-sided, by shuffling people."""
    values, marks = _checked(matrix, first)
    labellings = np.vstack([marks, shuffled_labels(marks, permutations, seed=seed)])
    return _result(_within_difference(values, labellings), "two-sided")


def permanova(matrix: ArrayLike, first: ArrayLike, *, permutations: int = 9999, seed: int = 0) -> PermutationResult:
    """Test whether people are further from the other group than from their own (Anderson 2001), by the pseudo-F.

    With groups of unequal size it also responds to a difference in their spread.
    """
    values, marks = _as_distances(matrix, first)
    labellings = np.vstack([marks, shuffled_labels(marks, permutations, seed=seed)])
    return _result(_pseudo_f(values, labellings), "greater")


def blind_trials(
    matrix: ArrayLike, first: ArrayLike, *, trials: int = 100, permutations: int = 199, seed: int = 0
) -> pd.DataFrame:
    """Deal the labels at random, and return each trial's p-value from "pair t-test", "permutation" and "PERMANOVA".

    No trial has anything to find, so a valid test gives p <= 0.05 in 5% of them. Each draws its own permutations.
    """
    values, marks = _as_distances(matrix, first)
    deals = shuffled_labels(marks, trials, seed=seed)
    seeds = np.random.SeedSequence(whole(seed, "seed", least=0)).spawn(1)[0].generate_state(len(deals)).tolist()
    i, j = np.triu_indices(len(marks), 1)
    each_pair, rows = values[i, j], []
    with threadpool_limits(1):  # on products this small, threads spend their time waiting for each other
        for dealt, own in zip(deals, seeds, strict=True):
            labellings = np.vstack([dealt, shuffled_labels(dealt, permutations, seed=own)])
            one, other = dealt[i], dealt[j]
            rows.append(
                (
                    _student(each_pair[one & other], each_pair[~one & ~other]),
                    _result(_within_difference(values, labellings), "two-sided").p,
                    _result(_pseudo_f(values, labellings), "greater").p,
                )
            )
    return pd.DataFrame(rows, columns=["pair t-test", "permutation", "PERMANOVA"])


def left_out_scores(matrix: ArrayLike, first: ArrayLike) -> Floats:
    """Return each person's mean distance to the second group less that to the first, not counting the person.

    Higher is more like the first group. Nobody's own label enters their score.
    """
    values, marks = _checked(matrix, first)
    return values @ ~marks / (np.sum(~marks) - ~marks) - values @ marks / (marks.sum() - marks)


def self_recognition(matrix: ArrayLike) -> Floats:
    """Return, for each person, the share of other people who are further from them than they are from themselves.

    matrix[i, j] is from one period of person i to another period of person j. Chance is 0.5; ties count half.

    >>> self_recognition([[1, 5], [2, 2]])
    array([1. , 0.5])
    """
    values = as_numbers(matrix, "matrix")
    if values.ndim != 2 or not values.shape[0] == values.shape[1] >= 2:
        raise InputError(f"matrix must be square, with at least two people, not of shape {values.shape}.")
    require_finite(values, "matrix")
    return 0.5 + np.sign(values - values.diagonal()[:, None]).sum(axis=1) / (2 * (len(values) - 1))
