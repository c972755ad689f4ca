import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.metrics import accuracy_score, f1_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from tdalib import InputError
from tdalib.evaluation import folds
from tdalib.evaluation.classifiers import CLASSIFIERS, DropRedundant, classifier
from tdalib.evaluation.scores import confusion, interval, paired_test, score_subjects
from tdalib.studies.stress.thesis_tables import what_remains


@pytest.fixture(autouse=True)
def in_this_process():
    with joblib.parallel_config(backend="sequential"):
        yield


@pytest.fixture
def study():
    index = pd.MultiIndex.from_product(
        [list("gfedcba"), ["x", "y", "z"], [1, 1, 0, 2, 2, 2]], names=["subject", "condition", "half"]
    )
    labels = pd.Series(index.get_level_values("condition"), index=index)
    noise = np.random.default_rng(0).normal(size=(len(index), 4))
    return pd.DataFrame(noise + pd.factorize(labels)[0][:, None], index=index), labels


def spied(run, labels, **options):
    """Return the index of the training and of the test rows of each fold."""
    seen = []

    class Spy(BaseEstimator):
        def fit(self, X, y):
            self.train_ = labels.index[X[:, 0].astype(int)]
            return self

        def predict(self, X):
            seen.append((self.train_, labels.index[X[:, 0].astype(int)]))
            return np.zeros(len(X), int)

    run(pd.DataFrame(np.arange(len(labels)), index=labels.index), labels, Spy(), **options)
    return seen


@pytest.mark.parametrize("name", [*CLASSIFIERS, "majority"])
def test_leave_one_subject_out_equals_scikit_learn(study, name):
    features, labels = study
    model, people = classifier(name, trees=3), labels.index.get_level_values("subject")
    expected = cross_val_predict(model, features.to_numpy(), labels, groups=people, cv=LeaveOneGroupOut())
    assert folds.leave_one_subject_out(features, labels, model)["predicted"].tolist() == expected.tolist()


def test_thinning_touches_training_only_and_nobody_is_on_both_sides(study):
    seen = spied(folds.leave_one_subject_out, study[1], train_every=3)
    assert len(seen) == 7
    for train, test in seen:
        assert (len(train), len(test)) == (36, 18)
        assert not set(train.get_level_values("subject")) & set(test.get_level_values("subject"))


def test_within_subject_trains_on_the_other_half_of_the_same_person(study):
    seen = spied(folds.within_subject, study[1])
    assert len(seen) == 14
    for train, test in seen:
        ((person, half),), ((same, other),) = set(train.droplevel(1)), set(test.droplevel(1))
        assert (person, half + other) == (same, 3)


def test_a_persons_data_cannot_move_their_own_inner_score(study):
    features, labels = study
    spoiled = features.copy()
    spoiled.iloc[:18] *= -3
    before, after = (folds.accuracy_without_subject(table, labels, classifier("LDA")) for table in (features, spoiled))
    assert before["g"] == after["g"]
    assert before["f"] != after["f"]


def test_the_choice_follows_the_inner_scores():
    columns = pd.MultiIndex.from_product([["row"], ["all", "upper"]])
    outer, inner = pd.DataFrame([[60, 90], [70, 50]], columns=columns), pd.DataFrame([[2, 1], [1, 2]], columns=columns)
    assert what_remains(outer, inner).loc["row"].tolist() == [65, 70, 55]


def test_scores_equal_scikit_learns(study):
    predictions = folds.leave_one_subject_out(*study, classifier("SVC"))
    for person, row in score_subjects(predictions).iterrows():
        pair = [predictions.xs(person)[column].astype(str) for column in ("actual", "predicted")]
        assert row.tolist() == pytest.approx([100 * accuracy_score(*pair), 100 * f1_score(*pair, average="macro")])
    assert confusion(predictions, ["z", "y", "x"]).sum(axis=1).tolist() == [42, 42, 42]


def test_intervals_and_tests_equal_scipys():
    first, second = (pd.Series(row) for row in np.random.default_rng(0).normal(70, 8, (2, 15)))
    expected = stats.ttest_rel(first, second)
    assert paired_test(first, second).tolist()[1:] == pytest.approx([*expected.confidence_interval(), expected.pvalue])
    assert interval([100, 100, 90])[1] == 100
    assert paired_test(first, first)["p"] == 1


def test_redundant_columns_are_dropped():
    a, b = np.random.default_rng(0).normal(size=(2, 200))
    keep = DropRedundant().fit(np.c_[np.full(200, 0.1), a, 1e6 - 2 * a, b, a + 0.1 * b, a + b]).get_support()
    assert keep.tolist() == [False, True, False, True, False, True]


@pytest.mark.parametrize("name", CLASSIFIERS)
@pytest.mark.parametrize("classes", [[0, 1, 1, 1], [0, 1, 1, 1, 2]])
def test_constant_features_give_the_commonest_class(name, classes):
    y = np.tile(classes, 10)
    assert set(classifier(name, trees=5).fit(np.zeros((len(y), 3)), y).predict(np.zeros((2, 3)))) == {1}


def test_bad_studies(study):
    features, labels = study
    with pytest.raises(InputError, match="at least 2 people"):
        folds.leave_one_subject_out(features[:18], labels[:18], classifier("SVC"))
    with pytest.raises(InputError, match="only one class"):
        folds.leave_one_subject_out(features, labels.map(len), classifier("SVC"))
    with pytest.raises(InputError, match="same index"):
        folds.leave_one_subject_out(features, labels[::-1], classifier("SVC"))
