import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tdalib.report import differences

RNG = np.random.default_rng


def test_between_people_it_is_spearmans_test_with_benjamini_and_hochbergs_correction():
    outcome = RNG(0).normal(size=25)
    features = pd.DataFrame(RNG(1).normal(size=(25, 6)) + outcome[:, None] * np.linspace(0, 1.5, 6))
    table = differences(features, outcome, range(25), outcome=True, permutations=99).table.sort_values("feature")
    expected = np.array([stats.spearmanr(features[column], outcome) for column in features])
    np.testing.assert_allclose(table[["r", "p"]], expected, rtol=1e-6)
    np.testing.assert_allclose(table["q"], stats.false_discovery_control(expected[:, 1]), rtol=1e-6)


def test_a_small_change_shows_within_people_and_pieces_are_no_more_evidence():
    labels, people = np.tile([0, 1], 14), np.repeat(np.arange(14), 2)
    features = pd.DataFrame(RNG(0).normal(0, 50, 14)[people] + 2 * labels + RNG(1).normal(size=28))
    within = differences(features, labels, people, permutations=199)
    assert within.p <= 0.05 < differences(features, labels, range(28), permutations=199).p
    steps = np.diff(features[0].to_numpy().reshape(14, 2)).ravel()
    signed_ranks = np.sign(steps) * (stats.rankdata(np.abs(steps)) - 0.5)
    assert within.table["p"][0] == pytest.approx(stats.ttest_1samp(signed_ranks, 0).pvalue)
    rows = np.repeat(np.arange(28), 5)
    assert differences(features.iloc[rows], labels[rows], people[rows], permutations=199).p == within.p


def test_an_outcome_that_is_measured_twice_is_also_tested_between_people():
    people = np.repeat(np.arange(15), 2)
    features, outcome = pd.DataFrame(people + RNG(0).normal(size=30)), people + RNG(1).normal(0, 0.1, 30)
    found = differences(features, outcome, people, outcome=True, permutations=99)
    assert found.passing["compared"].tolist() == ["between people"] and len(found.table) == 2


def test_adjusting_removes_what_age_explains_and_keeps_the_rest():
    labels = np.arange(60) % 2
    age = 1.5 * labels + RNG(0).normal(size=60)
    features = pd.DataFrame({"aged": age, "ill": 2 * labels}) + RNG(1).normal(0, 0.6, (60, 2))
    assert set(differences(features, labels, range(60), permutations=99).passing["feature"]) == {"aged", "ill"}
    adjusted = differences(features, labels, range(60), covariates={"age": age}, permutations=99)
    assert adjusted.passing["feature"].tolist() == ["ill"]
