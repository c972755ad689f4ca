import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

from tdalib import InputError
from tdalib.evaluation.classifiers import classifier
from tdalib.evaluation.decision_tree import DecisionTree


def problem(seed, classes=3):
    X, y = make_classification(600, 12, n_informative=6, n_classes=classes, flip_y=0.1, random_state=seed)
    return X[:200], y[:200], X[200:], y[200:]


@pytest.mark.parametrize("depth", [1, 5, None])
@pytest.mark.parametrize("seed", range(6))
def test_whole_weights_give_scikit_learns_tree(seed, depth):
    X, y, test, _ = problem(seed, classes=2 + seed % 3)
    X = X.round(seed % 3)
    weights = np.random.default_rng(seed).integers(4, size=len(y)) if seed else None
    ours, theirs = (
        kind(max_depth=depth, random_state=seed).fit(X, y, weights) for kind in (DecisionTree, DecisionTreeClassifier)
    )
    assert np.array_equal(ours.predict_proba(test), theirs.predict_proba(test))
    assert ours.feature_importances_ == pytest.approx(theirs.feature_importances_)


@pytest.mark.parametrize("seed", range(6))
def test_other_weights_divide_the_training_rows_alike(seed):
    X, y, *_ = problem(seed)
    weights = np.random.default_rng(seed).lognormal(0, 2, len(y))
    ours, theirs = (
        kind(max_depth=3, random_state=0).fit(X, y, weights) for kind in (DecisionTree, DecisionTreeClassifier)
    )
    assert ours.predict_proba(X) == pytest.approx(theirs.predict_proba(X), abs=1e-8)


def test_boosting_is_as_accurate_as_with_scikit_learns_trees():
    gaps = []
    for seed in range(8):
        X, y, test, truth = problem(seed)
        ours = classifier("AB", trees=20, seed=seed)
        theirs = clone(ours).set_params(adaboostclassifier__estimator=DecisionTreeClassifier(max_depth=5))
        gaps.append(ours.fit(X, y).score(test, truth) - theirs.fit(X, y).score(test, truth))
    assert abs(np.mean(gaps)) < 0.02  # about three standard errors


def test_boosting_survives_a_pickle_and_has_importances():
    X, y, test, _ = problem(0)
    model = classifier("AB", trees=5).fit(X, y)
    assert np.array_equal(pickle.loads(pickle.dumps(model)).predict_proba(test), model.predict_proba(test))
    assert model[-1].feature_importances_.sum() == pytest.approx(1)


def test_a_table_changed_in_place_is_sorted_again():
    X, y = np.arange(6, dtype=np.float32)[:, None], [0, 0, 0, 1, 1, 1]
    DecisionTree().fit(X, y)
    X *= -1
    assert DecisionTree().fit(X, y).predict(X).tolist() == y


@pytest.mark.parametrize("weights", [[1, 1], [0, 0, 0], [2, -1, 1], [1, np.nan, 1], [1, np.inf, 1]])
def test_bad_weights(weights):
    with pytest.raises(InputError, match="sample_weight"):
        DecisionTree().fit([[0], [1], [2]], [0, 1, 1], weights)


def test_it_is_a_scikit_learn_estimator():
    check_estimator(DecisionTree(max_depth=5), on_skip=None)
