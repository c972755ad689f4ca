import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import roc_auc_score

from tdalib import InputError
from tdalib.evaluation.auc import auc, auc_difference, auc_interval, column_aucs, matched_auc


def sample(seed, n=40, digits=1):
    labels = np.arange(n) % 3 == 0
    return labels, (np.random.default_rng(seed).normal(size=n) + labels).round(digits)


@pytest.mark.parametrize("seed", range(10))
def test_it_equals_scikit_learns_with_ties(seed):
    labels, scores = sample(seed, digits=seed % 2)
    expected = roc_auc_score(labels, scores)
    assert auc(labels, scores) == pytest.approx(expected)
    assert column_aucs(labels, np.c_[scores, -scores]) == pytest.approx([expected, 1 - expected])
    assert matched_auc(labels, scores, np.zeros(40), within=0) == pytest.approx((expected, 14 * 26))


def test_the_interval_covers_the_true_auc_about_as_often_as_it_says():
    truth = norm.cdf(1 / np.sqrt(2))
    intervals = [auc_interval(*sample(seed, 90, 9), resamples=100, seed=seed) for seed in range(100)]
    assert 85 <= sum(low <= truth <= high for low, high in intervals) <= 99


def test_repeating_a_persons_rows_does_not_narrow_the_interval():
    labels, scores = sample(0)
    repeated = np.repeat(labels, 9), np.repeat(scores, 9)
    people = np.repeat([f"p{k}" for k in range(40)], 9)
    once = auc_interval(labels, scores, resamples=200)
    assert auc_interval(*repeated, groups=people, resamples=200) == pytest.approx(once)
    assert np.ptp(auc_interval(*repeated, resamples=200)) < np.ptp(once) / 2


def test_a_person_may_have_both_classes():
    labels, scores = sample(1, 120)
    low, high = auc_interval(labels, scores, groups=np.arange(120) // 4, resamples=200)
    assert low < auc(labels, scores) < high


def test_a_difference_draws_the_same_people_for_both_scores():
    labels, scores = sample(2)
    assert auc_difference(labels, scores, np.exp(scores), resamples=50) == (0, 0, 0)
    expected = np.array([auc(labels, scores), *auc_interval(labels, scores, resamples=50)]) - 0.5
    assert auc_difference(labels, scores, np.zeros(40), resamples=50) == pytest.approx(expected)


def test_matching_removes_what_the_covariate_explains():
    rng = np.random.default_rng(0)
    labels = np.arange(600) < 300
    age = rng.normal(50, 10, 600) + 15 * labels
    scores = age + rng.normal(0, 5, 600)
    assert auc(labels, scores) > 0.8
    assert matched_auc(labels, scores, age, within=1)[0] == pytest.approx(0.5, abs=0.07)
    value, pairs = matched_auc(labels, scores, np.full(600, np.nan), within=1)
    assert np.isnan(value) and pairs == 0


@pytest.mark.parametrize(
    ("labels", "scores", "groups", "message"),
    [
        ([1, 1], [0, 1], None, "both classes"),
        ([1, 2], [0, 1], None, "True and False"),
        ([0, 1], [0, 1, 2], None, "2 labels and 3 scores"),
        ([0, 1], [0, np.nan], None, "missing"),
        ([0, 1], [0, 1], ["a"], "each of the 2 scores"),
        ([0, 1], [0, 1], ["a", None], "groups must not be missing"),
    ],
)
def test_bad_input_is_named(labels, scores, groups, message):
    with pytest.raises(InputError, match=message):
        auc_interval(labels, scores, groups=groups)
