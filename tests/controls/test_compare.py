import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline

import tdalib
from tdalib import InputError, compare_with_controls
from tdalib.controls import _error_rates, compare
from tdalib.controls.result import _verdict

ROWS = ["level", "spectrum", "ordinary", "convolutions", "shuffled", "surrogates", "features", "ordinary and features"]
PATTERN = np.random.default_rng(1).choice([-1, 1], 48) / np.sqrt(48)


def matched(x, fs):
    return x[:48] @ PATTERN


def planted(cause, seed=0):
    return np.random.default_rng(seed).normal(size=(len(cause), 48)) + np.asarray(cause)[:, None] * PATTERN


@pytest.fixture(scope="module")
def study():
    """30 people with 1 to 5 items each, whose label only the matched filter can see."""
    people = np.repeat(np.arange(30), np.arange(30) % 5 + 1)
    labels = np.where(people % 2, "ill", "well")
    series = planted(np.where(labels == "well", 1.2, -1.2))
    return series, labels, people, compare_with_controls(series, labels, people=people, fs=10, features=matched)


def test_a_planted_gain_is_found_and_the_controls_miss_it(study):
    *_, result = study
    assert result.verdict == "adds" and list(result.table.index) == ROWS == list(result.predictions)
    assert list(result.table) == ["score", "low", "high", "lead", "lead_low", "lead_high"]
    assert (result.table["lead_low"].drop(["features", "ordinary and features"]) > 0).all()
    assert result.table.loc["features", ["lead", "lead_low", "lead_high"]].tolist() == [0, 0, 0]


def test_scores_and_intervals_equal_a_jackknife_of_scikit_learns_weighted_auc(study):
    _, labels, people, result = study

    def gain(kept):
        weights = 1 / np.bincount(people)[people[kept]]
        found = result.predictions[kept].apply(
            lambda y: roc_auc_score(labels[kept] == "well", y, sample_weight=weights)
        )
        return found, found["ordinary and features"] - found["ordinary"]

    scores, whole = gain(people >= 0)
    np.testing.assert_allclose(result.table["score"], scores)
    np.testing.assert_allclose(result.table["lead"], scores["features"] - scores, atol=1e-12)
    error = np.std([gain(people != one)[1] for one in range(30)]) * np.sqrt(29)
    reach = stats.t.ppf(0.975, 29) * error * np.sqrt(1 + 10 / 9)
    np.testing.assert_allclose(result.gain, [whole, whole - reach, whole + reach])


def test_repeating_one_persons_items_does_not_give_them_more_say(study):
    series, labels, people, result = study
    rows = np.r_[np.arange(len(people)), np.tile(np.flatnonzero(people == 3), 10)]
    again = compare_with_controls(series[rows], labels[rows], people=people[rows], fs=10, features=matched)
    for row in ("level", "ordinary", "features"):
        assert again.table["score"][row] == pytest.approx(result.table["score"][row], abs=0.01)


def test_nothing_is_fitted_on_the_people_who_are_tested(study):
    series, labels, people, result = study
    fold = result.folds.to_numpy()
    assert (result.folds.groupby("person").nunique() == 1).all()
    changed = people == people[fold == 0][0]
    again = compare_with_controls(
        np.where(changed[:, None], 50 * series + 9, series), labels, people=people, fs=10, features=matched
    )
    fellows = (fold == 0) & ~changed
    pd.testing.assert_frame_equal(again.predictions[fellows], result.predictions[fellows])
    assert not again.predictions["level"][fold == 1].equals(result.predictions["level"][fold == 1])


class Memoriser(TransformerMixin, BaseEstimator):
    """Gives away the label of any series that it was fitted on."""

    def fit(self, X, y):
        self.seen_ = {x.tobytes(): label for x, label in zip(X, y, strict=True)}
        return self

    def transform(self, X):
        return np.array([[self.seen_.get(x.tobytes(), 0.5)] for x in X])


def test_a_transformer_is_fitted_inside_each_fold():
    rivals = {"pipeline": make_pipeline(tdalib.LevelPersistence(), tdalib.DiagramSummaries())}
    labels = np.arange(12) % 2
    series = [
        x[: 30 + k] * (1 + 9 * label) for k, (x, label) in enumerate(zip(planted(np.zeros(12)), labels, strict=True))
    ]
    result = compare_with_controls(series, labels, people=range(12), fs=1, features=Memoriser(), rivals=rivals)
    assert result.table["score"]["features"] == 0.5 and result.table["score"]["pipeline"] > 0.9


def test_each_control_answers_its_own_question():
    rng, labels, time = np.random.default_rng(0), np.arange(40) % 2, np.arange(128)
    waves = np.array([np.sin((0.6 + 0.3 * label) * time + rng.uniform(0, 7)) for label in labels])
    series = stats.zscore(waves + rng.normal(0, 0.3, waves.shape), axis=1) * rng.uniform(1, 2, (40, 1))
    result = compare_with_controls(series + rng.normal(size=(40, 1)), labels, people=range(40), fs=16)
    assert (result.table["score"][["spectrum", "ordinary", "convolutions", "surrogates", "features"]] > 0.9).all()
    assert (result.table["low"][["level", "shuffled"]] < 0.5).all() and result.verdict == "adds nothing"


def test_a_function_gets_each_whole_item_as_it_is_and_cannot_spoil_it():
    rng, seen = np.random.default_rng(0), []
    series = [rng.integers(100, 200, (20 + k, 2)) for k in range(6)]

    def features(x, fs):
        seen.append((x.copy(), fs))
        x[:] = 0
        return {"first": seen[-1][0][0, 0]}

    compare_with_controls(
        series, list("ababab"), people=range(6), fs=2.5, features=features, rivals={"again": features}
    )
    for item, (x, fs) in zip(series * 2, seen[:12], strict=True):
        assert x.dtype == np.float64 and fs == 2.5 and np.array_equal(x, item)
    seen.clear()
    compare_with_controls(series, list("ababab"), people=range(6), fs=2.5, features=features, subwindow_s=4)
    assert {x.shape for x, _ in seen} == {(10, 2)} and np.array_equal(seen[2][0], series[0][10:])


def test_several_labels_and_channels_within_people():
    rng, people = np.random.default_rng(0), np.repeat(range(6), 6)
    labels, series = np.tile(["a", "b", "c"], 12), rng.normal(size=(36, 40, 2))
    series[labels == "b", :, 0] *= 3
    series[labels == "c", :, 1] *= 3
    result = compare_with_controls(series, pd.Categorical(labels), people=people.astype(str), fs=5)
    assert result.measure == "mean AUC" and result.table["score"]["level"] > 0.95
    scores = result.predictions["spectrum"]
    assert result.table["score"]["spectrum"] == pytest.approx(
        np.mean([roc_auc_score(labels == c, scores[c]) for c in "abc"])
    )


def test_an_outcome_is_scored_by_the_share_of_pairs_in_order():
    cause = np.random.default_rng(2).normal(0, 3, 40)
    result = compare_with_controls(planted(cause), 100 + cause, people=range(40), fs=10, features=matched)
    tau = stats.kendalltau(cause, result.predictions["features"]).statistic
    assert result.table["score"]["features"] == pytest.approx((1 + tau) / 2, abs=0.005) and result.verdict == "adds"
    assert np.abs(result.predictions["features"] - 100 - cause).mean() < 1.5


@pytest.mark.parametrize("confounded", [True, False])
def test_covariates_explain_away_only_what_goes_through_them(confounded):
    rng, labels = np.random.default_rng(0), np.arange(60) % 2
    age = 50 + 20 * labels * confounded + rng.normal(0, 7, 60)
    series = planted((age - 60) / 4 if confounded else 4 * labels - 2)
    covariates = pd.DataFrame({"age": age, "sex": rng.choice(["f", "m"], 60)}, index=rng.permutation(60))
    result = compare_with_controls(series, labels, people=range(60), fs=10, features=matched, covariates=covariates)
    assert result.verdict == "adds" and list(result.adjusted.table.index) == ROWS
    assert (result.table["low"]["covariates"] > 0.5) == confounded == (result.adjusted.verdict != "adds")
    assert "covariates removed" in repr(result) and "hollow" in result.plot().get_title()
    plt.close("all")


def test_the_unit_changes_nothing_and_a_constant_is_a_guess():
    series, labels = planted(np.zeros(10)), np.arange(10) % 2
    one, other = (compare_with_controls(k * series, labels, people=range(10), fs=10).table for k in (1, 2.0**-40))
    pd.testing.assert_frame_equal(one, other)
    flat = compare_with_controls(np.full((10, 20), 0.1), labels, people=range(10), fs=10)
    assert (flat.table["score"] == 0.5).all()


def test_a_studys_own_classifier_serves_every_row(study):
    series, labels, people, default = study
    result = compare_with_controls(
        series, labels, people=people, fs=10, features=matched, classifier=LogisticRegression()
    )
    assert result.predictions.stack().between(0, 1).all()
    assert result.table["score"]["features"] == pytest.approx(default.table["score"]["features"], abs=0.03)


def test_the_result_can_be_kept_and_shows_a_rivals_name_as_text():
    rivals = {r"<b>$\oops$": matched}
    result = pickle.loads(
        pickle.dumps(compare_with_controls(planted(np.zeros(4)), list("abab"), people=range(4), fs=1, rivals=rivals))
    )
    figure, ax = plt.subplots()
    assert result.plot(ax) is ax and "&lt;b&gt;" in result._repr_html_()
    figure.canvas.draw()
    assert [label.get_text() for label in ax.get_yticklabels()] == [*ROWS, *rivals]
    plt.close(figure)


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [(0.001, 0.019, "adds nothing"), (-0.3, 0.01, "adds nothing"), (0.001, 0.03, "adds"), (0, 0.02, "undecided")],
)
def test_the_verdict(low, high, verdict):
    assert _verdict(low, high, 0.02) == verdict


def test_beating_ordinary_numbers_that_are_worse_than_guessing_is_no_gain():
    luck = np.random.default_rng(0).normal(0, 0.02, (2, 12))
    gain, low, high = compare._gain(0.3 + luck[0], 0.5 + luck[1], folds=10)
    assert gain > 0.15 and _verdict(low, high, 0.02) == "undecided"
    assert _verdict(*compare._gain(0.5 + luck[0], 0.7 + luck[1], folds=10)[1:], 0.02) == "adds"


@pytest.mark.parametrize("name", _error_rates.NOTHING_TO_ADD)
def test_it_seldom_says_adds_where_there_is_nothing_to_add(name):
    assert [_error_rates.simulated_verdict(_error_rates.NOTHING_TO_ADD[name], seed) for seed in range(3)].count(
        "adds"
    ) < 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"series": "walk.csv"}, "list or an array"),
        ({"series": np.zeros(6)}, r"series\[0\] has shape \(\)"),
        ({"series": np.zeros((6, 2, 500))}, "transpose"),
        ({"series": [np.zeros((20, 2))] * 5 + [np.zeros(20)]}, "same channels"),
        ({"series": [np.zeros(20)] * 5 + [np.r_[np.zeros(20), np.nan]]}, r"series\[5\] has 1 missing"),
        ({"labels": list("abab")}, "each of the 6 items"),
        ({"labels": ["a", "b", None, "b", "a", "b"]}, r"labels\[2\] is missing"),
        ({"labels": ["a"] * 6}, "from 2 to 20"),
        ({"labels": [3, 9, 12, 20, 21, 30]}, "as floats"),
        ({"labels": [1.0] * 6}, "same for everybody"),
        ({"people": [1, 1, 2, 2, 3, 3]}, "at least 4 people"),
        ({"fs": 0}, "fs must be"),
        ({"margin": 2}, "two points are 0.02"),
        ({"seed": -1}, "seed must be"),
        ({"subwindow_s": 100}, "from 0.8 to 4.8 s"),
        ({"features": np.zeros((6, 3))}, "function of"),
        ({"features": lambda x, fs: None}, "must return"),
        ({"features": lambda x, fs: [np.nan]}, r"features for series\[0\] has 1 missing"),
        ({"features": lambda x, fs: x[x > 0]}, "equally many"),
        ({"rivals": {"level": matched}}, "cannot be named"),
        ({"rivals": [matched]}, "give each a name"),
        ({"covariates": {"age": [1, 2]}}, "a row for each"),
        ({"covariates": {"age": [1, 2, 3, 4, 5, np.nan]}}, r"'age'\]\[5\] is missing"),
        ({"covariates": {"name": list("uvwxyz")}}, "too many"),
        ({"classifier": "SVC"}, "scikit-learn estimator"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    given = {"series": planted(np.zeros(6)), "labels": list("ababab"), "people": range(6), "fs": 10}
    with pytest.raises(InputError, match=message):
        compare_with_controls(**given | change)
