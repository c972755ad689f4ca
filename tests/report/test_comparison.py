import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score

from tdalib.report import comparison
from tdalib.report.recording_features import Fixed


def report(labels, subjects, plain=0.0, shape=0.0, *, seed=0, permutations=99):
    """Features in which each subject has an offset of their own, and the label has so much effect."""
    rng, people = np.random.default_rng(seed), pd.factorize(subjects)[0]

    def block(effect):
        values = rng.normal(size=(people.max() + 1, 4))[people] + rng.normal(size=(len(labels), 4))
        return Fixed(pd.DataFrame(values + effect * (labels == labels[0])[:, None]))

    sets = comparison.feature_sets([block(plain)], {"shape": [block(shape)]})
    return comparison.compare(sets, labels, subjects, permutations=permutations, seed=seed)


BETWEEN = np.repeat(["ill", "well"], [12, 24]), np.repeat(np.arange(12), 3)
WITHIN = np.tile(["rest", "task"], 10), np.repeat(np.arange(10), 2)


@pytest.mark.parametrize("design", [BETWEEN, WITHIN])
def test_labels_that_mean_nothing_are_rarely_called_something(design):
    found = sum(report(*design, seed=seed, permutations=39).outcome != "nothing" for seed in range(60))
    assert found <= stats.binom.ppf(0.999, 60, 0.05)


@pytest.mark.parametrize(
    ("plain", "shape", "outcome"), [(0, 5, "added"), (5, 5, "no more than plain"), (5, 0, "plain only")]
)
def test_each_outcome(plain, shape, outcome):
    result = report(np.tile(["rest", "task"], 30), np.repeat(np.arange(30), 2), plain, shape)
    assert result.outcome == outcome
    assert f"{result.gain()[0]:+.1f} points" in result.verdict()


def test_too_few_subjects_say_so():
    assert report(np.tile(["a", "b"], 2), np.repeat([0, 1], 2), 9, 9).outcome == "too few"


def test_the_score_is_balanced_accuracy_and_no_fold_trains_on_its_subjects():
    result, seen = report(*BETWEEN, plain=1), []
    expected = 100 * balanced_accuracy_score(result.predictions["actual"], result.predictions[comparison.PLAIN])
    assert result.scores["score"][comparison.PLAIN] == pytest.approx(expected)

    def spy(train):
        seen.append(set(range(12)) - set(BETWEEN[1][train]))
        return pd.DataFrame({"x": np.arange(36.0)})

    comparison.compare({"spy": [spy]}, *BETWEEN, permutations=1)
    assert seen == [{subject} for subject in range(12)]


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


def test_pieces_give_false_findings_only_if_they_are_shuffled_singly():
    sessions, found = np.repeat(np.arange(16), 8), np.zeros(2)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        sets = {"x": [Fixed(pd.DataFrame(rng.normal(size=(16, 3))[sessions] + rng.normal(0, 0.3, (128, 3))))]}
        for at, given in enumerate([sessions, None]):
            result = comparison.compare(sets, sessions % 2, sessions // 2, sessions=given, permutations=39, seed=seed)
            found[at] += result.scores["p"]["x"] <= 0.05
    assert found[0] <= stats.binom.ppf(0.99, 40, 0.05) < found[1]


def test_repeating_one_plain_column_adds_nothing_although_it_raises_the_score():
    rng, labels = np.random.default_rng(0), np.tile([0, 1], 40)
    plain = pd.DataFrame(rng.normal(size=(80, 150)))
    plain[0] += 4 * labels
    sets = comparison.feature_sets([Fixed(plain)], {"copy": [Fixed(plain[[0]])]})
    result = comparison.compare(sets, labels, np.arange(80), permutations=39)
    assert result.gain()[1] > 0 and result.outcome == "no more than plain"
