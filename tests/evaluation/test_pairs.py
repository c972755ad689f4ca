import itertools

import numpy as np
import pytest
from scipy import stats

from tdalib import InputError
from tdalib.claims.published_p_values import recompute_p_values
from tdalib.datasets.published import published
from tdalib.evaluation import pairs

X = np.random.default_rng(0).normal(size=40)
D = np.abs(X[:, None] - X)
FIRST = np.arange(40) % 4 > 0


def test_pairs_are_sorted_and_tested_as_scipy_does():
    values = pairs.pair_values(D, FIRST)
    assert list(map(len, values.values())) == [435, 300, 45]
    assert values["within_second"].tolist() == [abs(a - b) for a, b in itertools.combinations(X[~FIRST], 2)]
    for one, other in pairs.COMPARISONS:
        assert pairs.pair_t_test(D, FIRST, one, other) == pytest.approx(stats.ttest_ind(values[one], values[other])[1])
    assert pairs.within_test(D, FIRST).statistic == pytest.approx(
        values["within_first"].mean() - values["within_second"].mean()
    )


def test_permanova_on_a_line_is_the_analysis_of_variance():
    result, expected = pairs.permanova(D, FIRST), stats.f_oneway(X[FIRST], X[~FIRST])
    assert result.statistic == pytest.approx(expected.statistic)
    assert result.p == pytest.approx(expected.pvalue, abs=0.03)


def test_only_the_tests_that_shuffle_people_keep_their_level():
    rates = (pairs.blind_trials(D, FIRST, trials=600, permutations=39) <= 0.05).mean()
    assert rates["pair t-test"] > 0.15
    assert rates[["permutation", "PERMANOVA"]].to_numpy() == pytest.approx(0.05, abs=3 * (0.05 * 0.95 / 600) ** 0.5)


def test_real_differences_are_found():
    wider, moved = np.where(FIRST, 10 * X, X), X + 5 * FIRST
    assert pairs.within_test(np.abs(wider[:, None] - wider), FIRST, permutations=999).p < 0.01
    assert pairs.permanova(np.abs(moved[:, None] - moved), FIRST, permutations=999).p == 0.001


def test_people_who_are_all_alike_give_p_of_one():
    assert (pairs.blind_trials(np.zeros((40, 40)), FIRST, trials=2) == 1).all(axis=None)


def test_a_persons_own_label_does_not_enter_their_score():
    scores, flipped = pairs.left_out_scores(D, FIRST), FIRST.copy()
    flipped[1] = False
    assert scores[1] == pytest.approx(pairs.left_out_scores(D, flipped)[1])
    assert scores[1] == pytest.approx(D[1, ~FIRST].mean() - D[1, flipped].mean())


@pytest.mark.parametrize(
    ("matrix", "first", "message"),
    [(np.triu(D), FIRST, "symmetric"), (D, FIRST[1:], "39 people"), (D, X > 9, "two people"), (D, ["a"] * 40, "True")],
)
def test_bad_input_is_refused(matrix, first, message):
    with pytest.raises(InputError, match=message):
        pairs.within_test(matrix, first)


def test_the_papers_p_values_follow_from_its_tables_and_wrong_ones_do_not():
    tables, p_values = published("biwer2017_tables"), published("biwer2017_p_values")
    found = recompute_p_values(tables, p_values)
    np.testing.assert_allclose(found["recomputed"], found["p"], rtol=0.1)
    assert found.loc[~found["agrees"], "p"].tolist() == [5.715e-9]  # just beyond what rounding explains
    assert not recompute_p_values(tables, p_values.assign(p=p_values["p"] * 1.5))["agrees"].any()


def test_rounding_errors_do_not_make_a_matrix_asymmetric():
    exact = np.abs(np.subtract.outer(np.arange(6.0), np.arange(6.0)))
    rounded, first = exact * (1 + 1e-7 * np.tri(6)), np.arange(6) < 3
    assert pairs.pair_t_test(rounded, first) == pytest.approx(pairs.pair_t_test(exact, first), rel=1e-5)
