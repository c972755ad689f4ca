import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

import tdalib
from tdalib.report import comparison
from tdalib.report.recording_features import Fixed


def report(labels, subjects, plain=0.0, shape=0.0, *, seed=0, permutations=99):
    """Features in which each subject has an offset of their own, and the label has so much effect."""
    rng, people = np.random.default_rng(seed), pd.factorize(subjects)[0]

    def block(effect):
        values = rng.normal(size=(people.max() + 1, 4))[people] + rng.normal(size=(len(labels), 4))
        return Fixed(pd.DataFrame(values + effect * (labels == labels[0])[:, None]))

    sets = comparison.feature_sets([block(plain)], {"shape": [block(shape)]})
    return comparison.compare_sets(sets, labels, subjects, permutations=permutations, seed=seed)


BETWEEN = np.repeat(["ill", "well"], [12, 24]), np.repeat(np.arange(12), 3)
WITHIN = np.tile(["rest", "task"], 10), np.repeat(np.arange(10), 2)


@pytest.mark.parametrize("design", [BETWEEN, WITHIN])
def test_labels_that_mean_nothing_are_rarely_called_something(design):
    found = sum(report(*design, seed=seed, permutations=39).outcome != "nothing" for seed in range(30))
    assert found <= stats.binom.ppf(0.999, 30, 0.05)


@pytest.mark.parametrize(
    ("plain", "shape", "outcome"), [(0, 5, "added"), (5, 5, "no more than plain"), (5, 0, "plain only")]
)
def test_each_outcome(plain, shape, outcome):
    result = report(np.tile(["rest", "task"], 30), np.repeat(np.arange(30), 2), plain, shape)
    assert result.outcome == outcome
    assert f"by {result.auc(comparison.BOTH, less=comparison.PLAIN)[0]:+.3f}" in result.verdict()


def test_too_few_subjects_say_so():
    assert report(np.tile(["a", "b"], 2), np.repeat([0, 1], 2), 9, 9).outcome == "too few"


def test_the_score_is_balanced_accuracy_and_no_fold_trains_on_its_subjects():
    result, seen = report(*BETWEEN, plain=1), []
    expected = 100 * balanced_accuracy_score(result.predictions["actual"], result.predictions[comparison.PLAIN])
    assert result.scores["score"][comparison.PLAIN] == pytest.approx(expected)

    def spy(train):
        seen.append(set(range(12)) - set(BETWEEN[1][train]))
        return pd.DataFrame({"x": np.arange(36.0)})

    comparison.compare_sets({"spy": [spy]}, *BETWEEN, permutations=1)
    assert len(seen) == 10 and sorted(subject for held in seen for subject in held) == list(range(12))


def test_the_scores_are_those_of_compare_with_controls():
    labels, subjects = WITHIN
    series = np.random.default_rng(0).normal(size=(20, 32)) + 0.7 * (labels == "task")[:, None]
    theirs = tdalib.compare_with_controls(series, labels, people=subjects, fs=4, features=lambda x, fs: x[:4])
    ours = comparison.compare_sets({"mine": [Fixed(pd.DataFrame(series[:, :4]))]}, labels, subjects, permutations=19)
    np.testing.assert_allclose(ours.held_out["mine"]["task"], theirs.predictions["features"], atol=1e-4)
    assert ours.auc("mine") == pytest.approx(tuple(theirs.table.loc["features"][:3]))
    assert ours.auc("mine")[0] == pytest.approx(roc_auc_score(labels, ours.held_out["mine"]["task"]))
    assert "mine" in ours.verdict()  # which needs no set of plain statistics


def test_a_column_that_is_the_luckiest_of_thousands_is_no_finding():
    labels, noise = np.arange(14) % 2, np.random.default_rng(0).normal(size=(14, 5000))
    lucky = 2.5 * labels + np.random.default_rng(1).normal(size=14)
    alone, among = (
        comparison.compare_sets({"x": [Fixed(pd.DataFrame(table))]}, labels, range(14), permutations=199).scores["p"][
            "x"
        ]
        for table in (lucky, np.c_[lucky, noise])
    )
    assert alone <= 0.05 < among


def test_an_outcome_that_is_measured_twice_can_be_found_between_people():
    rng, people = np.random.default_rng(0), np.repeat(np.arange(20), 2)
    levels = rng.normal(size=20)[people]
    sets = {"x": [Fixed(pd.DataFrame(levels + rng.normal(0, 0.2, 40)))]}
    result = comparison.compare_sets(sets, levels + rng.normal(0, 0.05, 40), people, outcome=True, permutations=99)
    assert result.measure == "concordance" and result.scores["p"]["x"] <= 0.05


def test_a_covariate_is_removed():
    rng, labels = np.random.default_rng(0), np.arange(60) % 2
    age = 2 * labels + rng.normal(size=60)
    sets = {"x": [Fixed(pd.DataFrame(age[:, None] + rng.normal(0, 0.3, (60, 3))))]}
    result = comparison.compare_sets(sets, labels, range(60), covariates={"age": age}, permutations=99)
    assert result.unadjusted.scores["p"]["x"] <= 0.05 < result.scores["p"]["x"]


def test_shuffles_keep_the_design():
    labels, subjects = np.array([0, 0, 1, 1, 1, 0, 1, 2]), np.array([0, 0, 1, 1, 2, 3, 3, 3])
    drawn = comparison.shuffles(labels, subjects, 200)
    assert (drawn[:, 0] == drawn[:, 1]).all() and (np.sort(drawn[:, [0, 2, 4]]) == [0, 1, 1]).all()
    assert (np.sort(drawn[:, 5:]) == [0, 1, 2]).all() and len(np.unique(drawn, axis=0)) == 3 * 6


def test_the_pieces_of_a_session_move_together():
    sessions = np.repeat(np.arange(8), [3, 1, 2, 2, 4, 1, 1, 5])
    drawn = comparison.shuffles(sessions % 2, sessions // 2, 300, sessions=sessions)
    assert (pd.DataFrame(drawn.T).groupby(sessions).nunique() == 1).all(axis=None)
    assert len(np.unique(drawn, axis=0)) == 2**4


def test_the_pieces_of_three_people_cannot_make_a_finding():
    sessions = np.repeat(np.arange(6), 8)
    sets = {"x": [Fixed(pd.DataFrame(5 * (sessions % 2) + np.random.default_rng(0).normal(size=48)))]}
    result = comparison.compare_sets(sets, sessions % 2, sessions // 2, sessions=sessions)
    assert result.auc("x")[0] > 0.99 and result.outcome == "too few"
    assert result.least_p == pytest.approx(2 / 2**3, abs=0.05)


def test_repeating_one_plain_column_adds_nothing():
    rng, labels = np.random.default_rng(0), np.tile([0, 1], 40)
    plain = pd.DataFrame(rng.normal(size=(80, 150)))
    plain[0] += 2 * labels
    sets = comparison.feature_sets([Fixed(plain)], {"copy": [Fixed(plain[[0]])]})
    assert comparison.compare_sets(sets, labels, np.arange(80), permutations=39).outcome == "no more than plain"


def test_compare_takes_its_p_from_a_model_for_each_shuffle():
    (labels, subjects), rng = BETWEEN, np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(36, 4)) + 1.5 * (labels == "ill")[:, None])
    sets = comparison.feature_sets([Fixed(pd.DataFrame(rng.normal(size=(36, 4))))], {"shape": [Fixed(table)]})
    result = comparison.compare(sets, labels, subjects, permutations=99)
    as_good = np.sum(result.null.max(axis=1) >= result.scores["score"].max() - 1e-9)
    assert result.scores["p"].min() == pytest.approx((as_good + 1) / 100) and result.scores["p"]["shape"] <= 0.05
    assert list(result.scores.index) == list(sets) and result.verdict().startswith("Topology")
    expected = 100 * balanced_accuracy_score(labels, result.predictions["shape"])
    assert result.scores["score"]["shape"] == pytest.approx(expected)
    assert "A set of features" in comparison.compare({"mine": [Fixed(table)]}, labels, subjects).verdict()
