import numpy as np
import pandas as pd
import pytest
from ripser import ripser
from scipy import stats

from tdalib import InputError
from tdalib.datasets.gaitndd.loader import SERIES, load_gaitndd
from tdalib.datasets.gaitndd.standin import simulate_gaitndd
from tdalib.datasets.published import published
from tdalib.evaluation.forest import Forest
from tdalib.evaluation.vote_scores import cell_aucs
from tdalib.studies import gait
from tdalib.topology.landscapes import sampled_landscape

GRID = np.linspace(0, 0.1, 100)


@pytest.fixture(scope="module")
def study():
    cohort = simulate_gaitndd()
    labels = gait.tasks(cohort.people["group"], ["HD"])
    return {person: cohort.strides[person][["left stride", "left swing"]] for person in labels["HD"].index}, labels


@pytest.mark.parametrize("zscore", [False, True])
def test_the_recipe_equals_the_steps_done_with_scipy_and_ripser(zscore):
    x = np.random.default_rng(0).normal(1.1, 0.03, 55)
    x[20] = 3
    cleaned = np.where(x == 3, np.median(x), x)
    cleaned = stats.zscore(cleaned) if zscore else cleaned
    expected = ripser(np.c_[cleaned[:-5], cleaned[5:]] - cleaned.mean())["dgms"][1]
    ours = gait.Recipe(zscore=zscore).diagrams(x, 5)[1]
    assert len(ours) > 2
    np.testing.assert_allclose(np.sort(ours, axis=0), np.sort(expected, axis=0), rtol=1e-4)


def test_the_z_score_removes_size_and_nothing_else_does():
    x = np.random.default_rng(1).normal(1.1, 0.03, 200)
    plain, scored = gait.Recipe(), gait.Recipe(zscore=True)
    np.testing.assert_allclose(plain.diagrams(4 * x, 4)[1], 4 * plain.diagrams(x, 4)[1])
    np.testing.assert_allclose(scored.diagrams(4 * x, 4)[1], scored.diagrams(x, 4)[1])


@pytest.mark.parametrize("rule", gait.DELAY_RULES)
def test_a_rule_finds_a_quarter_period_and_copes_with_a_frozen_series(rule):
    assert gait.Recipe().delay(np.sin(2 * np.pi * np.arange(900) / 24.1), rule) == 6
    frozen = gait.Recipe(zscore=True).diagrams(np.full(80, 1.1), rule)[1]
    assert not sampled_landscape(frozen, GRID).any()


def test_shuffling_keeps_the_strides_and_loses_their_order():
    walk = pd.DataFrame({"left stride": np.linspace(1, 2, 900), "left swing": np.linspace(0.5, 0.3, 900)})
    shuffled = gait.shuffle_strides({"a": walk})["a"]
    assert sorted(shuffled.to_numpy().tolist()) == sorted(walk.to_numpy().tolist())
    assert abs(shuffled["left stride"].autocorr()) < 0.15 < walk["left stride"].autocorr()


def test_plain_statistics_by_hand():
    table = gait.stride_statistics({"a": pd.DataFrame({"x": [1.0, 3, 2, 6], "still": 0.0})})
    sd = np.sqrt(14 / 3)
    assert table["x"].loc["a"].tolist() == pytest.approx([3, sd, sd / 3, 2, 7 / 3, -3 / 14])
    assert not table["still"].any(axis=None)


def test_pooling_averages_over_delays_and_neighbours():
    first = pd.DataFrame([[0, 2, 4, 6], [1, 1, 1, 1]], index=["a", "b"])
    pooled = gait.pooled_landscapes({("x", 1): first, ("x", 2): 3 * first[::-1], ("y", 1): first}, bins=2)
    assert pooled.to_numpy().tolist() == [[2, 10, 1, 5], [2, 2, 1, 1]]


def test_the_study_finds_a_planted_difference_in_size_on_either_grid(study):
    walks, labels = study
    diagrams, forest = gait.cell_diagrams(walks, [4], gait.Recipe()), Forest(trees=60)
    fixed = gait.held_out_votes(gait.landscape_tables(diagrams, GRID, layers=2), labels, forest)
    learned = gait.votes_on_learned_grids(diagrams, labels, forest)
    assert list(fixed) == list(learned) == [("left stride", 4), ("left swing", 4)]
    assert fixed.index[-1] == ("HD", "hunt20", True) and fixed.index.equals(learned.index)
    assert cell_aucs(fixed).min(axis=None) > 0.8 and cell_aucs(learned).min(axis=None) > 0.8


def test_a_test_persons_wild_diagram_does_not_stretch_their_own_grid(study):
    walks, labels = study
    (cell, found), _ = gait.cell_diagrams(walks, [4], gait.Recipe()).items()
    wild = found | {"hunt1": np.vstack([found["hunt1"], [40, 50]])}
    votes = [gait.votes_on_learned_grids({cell: f}, labels, Forest(trees=20)).iloc[:, 0] for f in (found, wild)]
    assert votes[0]["HD", "hunt1", True] == votes[1]["HD", "hunt1", True]
    assert (votes[0] != votes[1]).mean() > 0.5


def test_bad_input_is_named(study):
    walks, _ = study
    groups = pd.Series(["control"] * 3 + ["HD"] * 2)
    for call, message in [
        (lambda: gait.cell_diagrams(walks, [900], gait.Recipe()), "control1, left stride: x is too short"),
        (lambda: gait.cell_diagrams(walks, ["auto"], gait.Recipe()), "autocorrelation, mutual information"),
        (lambda: gait.cell_diagrams(walks, [], gait.Recipe()), "one delay"),
        (lambda: gait.Recipe(sampling="maximin"), 'Did you mean "maxmin"'),
        (lambda: gait.tasks(groups, ["PD"]), "Choose from: HD"),
        (lambda: gait.tasks(groups, ["HD"]), "HD has 2 people"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_the_published_means_return_on_the_real_walks_without_the_z_score(real_data):
    cohort = load_gaitndd(real_data("gaitndd"))
    walks = {person: walk[list(SERIES)] for person, walk in cohort.strides.items()}
    tables = gait.landscape_tables(gait.cell_diagrams(walks, range(4, 9), gait.Recipe()), GRID)
    labels = gait.tasks(cohort.people["group"], ["ALS", "HD", "PD"])
    ours = cell_aucs(gait.held_out_votes(tables, labels, Forest(trees=300, validation="out_of_bag"))).mean()
    np.testing.assert_allclose(ours, published("yan2020_table_2").groupby("task")["auc"].mean(), atol=0.04)
