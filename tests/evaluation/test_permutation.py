import numpy as np
import pytest
from scipy import stats

from tdalib import InputError
from tdalib.evaluation.permutation import permutation_p, permutation_test, shuffled_labels


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_p_approaches_scipys_exact_one(alternative):
    x, first = np.random.default_rng(0).normal(size=10), np.arange(10) < 4
    exact = stats.permutation_test((x[first], x[~first]), lambda a, b: a.mean(), alternative=alternative).pvalue
    result = permutation_test(lambda chosen: x[chosen].mean(), first, permutations=9999, alternative=alternative)
    assert result.p == pytest.approx(exact, abs=0.03) and result.statistic == x[first].mean()


def test_rounding_does_not_break_a_tie():
    assert permutation_p(0.1 + 0.2, [0.3] * 9) == permutation_p(0, [0] * 9, alternative="two-sided") == 1


def test_labels_move_between_whole_people():
    people = np.repeat(list("abcde"), [1, 4, 2, 3, 1])
    shuffles = shuffled_labels(np.isin(people, ["a", "c"]), 200, groups=people)
    assert all(len(set(people[row])) == 2 and not set(people[row]) & set(people[~row]) for row in shuffles)
    assert len(np.unique(shuffles, axis=0)) == 10


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="ann has more than one label"):
        shuffled_labels([0, 1, 1], 5, groups=["ann", "ann", "bob"])
    with pytest.raises(InputError, match="missing"):
        permutation_p(np.nan, [1, 2])
