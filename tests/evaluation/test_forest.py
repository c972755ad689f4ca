from dataclasses import replace

import joblib
import numba
import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.tree import DecisionTreeClassifier

from tdalib import InputError
from tdalib.evaluation.auc import auc
from tdalib.evaluation.forest import Forest
from tdalib.evaluation.trees import grow_forest


def people(seed, count=24, columns=16):
    """Weak signal in a few columns, with ties, zeros and constant columns, as landscapes have."""
    labels = np.arange(count) % 2 == 0
    table = np.random.default_rng(seed).normal(size=(count, columns))
    table[:, :3] += 1.2 * labels[:, None]
    table[:, columns // 2 :] = 0
    return table.clip(0).round(1), labels


def bootstrap(seed, count):
    """The first tree's sample, from SplitMix64 in Python's own integers."""
    drawn = np.zeros(count)
    for _ in range(count):
        seed = (seed + 0x9E3779B97F4A7C15) % 2**64
        bits = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        drawn[(bits >> 32) * count >> 32] += 1
    return drawn


@pytest.mark.parametrize("depth", [1, 2, 5, 50])
def test_a_tree_on_one_column_is_scikit_learns(depth):
    same = 0
    for seed in range(50):
        rng = np.random.default_rng(seed)
        x = rng.integers(0, 25, (1, 60)).astype(float)
        labels = (rng.random(60) < 0.2 + x[0] / 40).astype(float)
        votes, voters = grow_forest(x, x.argsort(axis=1), labels, np.arange(60), 1, depth, seed)
        drawn = bootstrap(seed, 60)
        tree = DecisionTreeClassifier(max_depth=depth).fit(x.T, labels, sample_weight=drawn)
        np.testing.assert_array_equal(voters, drawn == 0)
        same += np.allclose(votes[drawn == 0], tree.predict_proba(x.T)[drawn == 0, 1])
    assert same >= 48  # scikit-learn's rounding decides between two splits that are exactly as good


@pytest.mark.parametrize("extra", [40, 41, 200])
def test_people_outside_the_training_set_change_no_vote_however_many_they_are(extra):
    table, labels = people(3, count=24 + extra)
    columns, classes = np.ascontiguousarray(table.clip(0).T), labels.astype(float)  # many ties at the lowest value
    few = columns[:, :24].copy()
    among_many = grow_forest(columns, columns.argsort(axis=1), classes, np.arange(24), 200, 5, 0)
    alone = grow_forest(few, few.argsort(axis=1), classes[:24], np.arange(24), 200, 5, 0)
    np.testing.assert_array_equal(np.array(among_many)[:, :24], alone)


@pytest.mark.parametrize(("seed", "depth"), [(0, 5), (1, 1)])
def test_votes_differ_from_scikit_learns_by_no_more_than_chance(seed, depth):
    table, labels = people(seed)
    new = people(seed + 10, count=100)[0]
    model = RandomForestClassifier(600, max_depth=depth, random_state=seed).fit(table, labels)
    each = np.array([tree.predict_proba(new)[:, 1] for tree in model.estimators_])
    columns = np.ascontiguousarray(np.vstack([table, new]).astype(np.float32).astype(float).T)
    classes = np.r_[labels, np.zeros(100)]
    votes, voters = grow_forest(columns, columns.argsort(axis=1), classes, np.arange(24), 50_000, depth, seed)
    z = ((votes / voters)[24:] - each.mean(axis=0)) / (each.std(axis=0) / np.sqrt(600))
    assert np.abs(z).max() < 4 and np.sqrt(np.mean(z**2)) < 1.6


def test_the_sklearn_engine_is_scikit_learns_own_validation():
    table, labels = people(2, count=8)
    seeds = np.random.SeedSequence(0).generate_state(9)
    with joblib.parallel_config("sequential"):
        ours = Forest(trees=5, engine="sklearn").votes([table], labels)[0]
        bagged = Forest(trees=12, engine="sklearn", validation="out_of_bag").votes([table], labels)[0]
    for person in (0, 5):
        model = RandomForestClassifier(5, max_depth=5, random_state=seeds[person])
        theirs = cross_val_predict(model, table, labels, cv=LeaveOneOut(), method="predict_proba")[:, 1]
        assert ours[person] == pytest.approx(theirs[person])
    model = RandomForestClassifier(33, max_depth=5, random_state=seeds[-1], oob_score=True).fit(table, labels)
    np.testing.assert_allclose(bagged, model.oob_decision_function_[:, 1])


def test_out_of_bag_votes_estimate_leave_one_out():
    table, labels = people(3)
    literal = Forest(trees=3000).votes([table], labels)
    np.testing.assert_allclose(Forest(3000, validation="out_of_bag").votes([table], labels), literal, atol=0.06)


def test_nothing_about_a_person_reaches_the_forests_grown_without_them():
    table, labels = people(4)
    forest, flipped, moved = Forest(trees=40), labels.copy(), table.copy()
    flipped[7], moved[7] = ~labels[7], 0.55
    assert forest.votes([table], flipped)[0, 7] == forest.votes([table], labels)[0, 7]
    before, after = forest.inner_votes([table], labels)[0, 7], forest.inner_votes([moved], flipped)[0, 7]
    np.testing.assert_array_equal(np.delete(before, 7), np.delete(after, 7))


def test_votes_depend_on_the_seed_but_not_on_the_cores_or_the_other_tables():
    (first, labels), (second, _) = people(5), people(6, columns=9)
    forest, threads = Forest(trees=30), numba.get_num_threads()
    together = forest.votes([first, second], labels)
    numba.set_num_threads(1)
    try:
        np.testing.assert_array_equal(forest.votes([second], labels)[0], together[1])
    finally:
        numba.set_num_threads(threads)
    np.testing.assert_array_equal(forest.votes_by_fold([second] * 24, labels), together[1])
    assert (replace(forest, seed=1).votes([second], labels)[0] != together[1]).any()


def test_without_information_held_out_votes_point_the_wrong_way():
    labels = np.arange(30) < 14
    votes = Forest().votes([np.zeros((30, 1))], labels)[0]
    np.testing.assert_allclose(votes, (14 - labels) / 29, atol=0.012)
    assert auc(labels, votes) < 0.01


def test_a_forest_of_one_tree_still_gives_everyone_a_vote():
    table, labels = people(7)
    votes = Forest(trees=1, validation="out_of_bag").votes([table], labels)
    assert (votes == 0.5).any() and ((votes >= 0) & (votes <= 1)).all()


def test_bad_input_is_named():
    table, labels = people(8)
    for call, message in [
        (lambda: Forest(validation="loo"), "leave_one_out, out_of_bag"),
        (lambda: Forest(trees=10**9), "at most"),
        (lambda: Forest(depth=0), "depth must be"),
        (lambda: Forest().votes(table, labels), r"as \[table\]"),
        (lambda: Forest().votes([table * np.nan], labels), "missing"),
        (lambda: Forest().votes([table * 1e50], labels), "Rescale"),
        (lambda: Forest().votes([table], np.arange(24)), "True and False"),
        (lambda: Forest().votes([table], np.arange(24) == 0), "at least two people"),
        (lambda: Forest().votes([np.ones((3000, 1))], np.arange(3000) % 2), "limit of 2,000"),
        (lambda: Forest().votes_by_fold([table], labels), "one for each"),
        (lambda: Forest(validation="out_of_bag").votes_by_fold([table] * 24, labels), "Fix the grid"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
