import numba
import numpy as np
import pandas as pd
import pytest
import sklearn
from joblib import parallel_config
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from tdalib import InputError
from tdalib.evaluation import _shortcuts, folds
from tdalib.evaluation.classifiers import CLASSIFIERS, DropRedundant, classifier

NAMES = [*CLASSIFIERS, "GB", "majority"]
# From 1.10 on, scikit-learn draws the columns for boosting in another way. It then has to be given them all.
SAME_DRAWS = tuple(map(int, sklearn.__version__.split(".")[:2])) < (1, 10)


def awkward(seed):
    """Training rows, labels and test rows, with ties, near ties, twins, and columns that hardly vary."""
    rng = np.random.default_rng(seed)
    rows, width, classes = rng.choice([12, 70, 300]), rng.choice([1, 4, 30, 90]), rng.integers(2, 5)
    labels = rng.permutation(np.arange(rows + 50) % classes)
    table = rng.normal(size=(len(labels), width)) + labels[:, None] * rng.normal(0, 0.5, width)
    kinds = [table, table.round(), table > 1.5, table * 0, 1e-7 * table, table.round(1), -np.roll(table, 1, axis=1)]
    table = np.choose(rng.integers(len(kinds), size=width), kinds)
    return table[50:], np.unique(labels[50:], return_inverse=True)[1], table[:50]


@pytest.mark.parametrize("seed", range(25))
def test_the_forest_has_scikit_learns_votes(seed):
    train, labels, test = awkward(seed)
    model = classifier("RF", trees=130 if seed == 0 else 8, seed=seed)[-1]
    votes = _shortcuts.forest_votes(model, train, labels, test)
    assert np.array_equal(votes, model.fit(train, labels).predict_proba(test))


@pytest.mark.parametrize("seed", range(25))
def test_boosting_has_scikit_learns_scores(seed):
    train, labels, test = awkward(seed)
    model = classifier("GB", trees=16, seed=seed)[-1]
    if not SAME_DRAWS:
        model.set_params(max_features=1.0)
    scores = _shortcuts.boosting_scores(model, train, labels, test)
    assert scores.squeeze() == pytest.approx(model.fit(train, labels).decision_function(test), abs=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_the_svc_and_its_preparation_are_scikit_learns(seed):
    train, labels, test = awkward(seed)
    model = classifier("SVC", train_every=1 + seed).fit(train, labels)
    known, unknown = _shortcuts.prepared(train, test)
    assert np.array_equal(unknown, model[:2].transform(test))
    assert np.array_equal(_shortcuts.shortcut(model)(known, labels, unknown), model.predict(test))


@pytest.mark.parametrize(("name", "limit"), [("SVC", "_GRAM_ROWS"), ("GB", "_BINNED_ROWS")])
def test_long_tables_get_the_same_predictions(monkeypatch, name, limit):
    monkeypatch.setattr(_shortcuts, limit, 5)
    train, labels, test = awkward(0)
    model = classifier(name, trees=6)
    guesses = _shortcuts.shortcut(model)(train, labels, test)
    assert np.array_equal(guesses, model[-1].fit(train, labels).predict(test))


def test_redundant_columns_are_found_across_blocks():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(80, 40))[:, rng.integers(40, size=200)] + rng.normal(0, 0.33, (80, 200))
    alike, expected = np.abs(np.corrcoef(table.T)) > 0.9, []
    for column in range(200):
        if not alike[column, expected].any():
            expected.append(column)
    assert DropRedundant().fit(table).get_support(indices=True).tolist() == expected


@pytest.mark.parametrize("name", NAMES)
def test_every_classifier_has_a_shortcut(name):
    assert _shortcuts.shortcut(classifier(name, trees=7, train_every=4, seed=3))


@pytest.mark.parametrize(
    "model",
    [
        classifier("RF").set_params(randomforestclassifier__class_weight="balanced"),
        classifier("RF").set_params(randomforestclassifier__random_state=None),
        classifier("RF").set_params(randomforestclassifier__n_estimators=0),
        classifier("RF").set_params(dropredundant__threshold=0.5),
        classifier("SVC").set_params(svc__kernel="rbf"),
        classifier("SVC").set_params(svc__max_iter=5),
        classifier("SVC").set_params(minmaxscaler=StandardScaler()),
        classifier("GB").set_params(histgradientboostingclassifier__l2_regularization=1.0),
        make_pipeline(classifier("RF")[-1]),
        classifier("RF")[-1],
    ],
)
def test_a_changed_model_has_none(model):
    assert _shortcuts.shortcut(model) is None


@pytest.fixture
def study():
    """Five people whose rows are mixed. Only one of them has the first class."""
    rng = np.random.default_rng(0)
    people, classes = rng.choice(list("vwxyz"), 400), rng.integers(1, 4, 400)
    classes[(people == "x") & (classes == 1)] = 0
    index = pd.MultiIndex.from_arrays([people, np.arange(400)], names=["subject", "row"])
    return pd.DataFrame(rng.normal(size=(400, 12)) + classes[:, None] / 2, index), pd.Series(classes, index)


@pytest.mark.parametrize("name", NAMES)
def test_folds_equal_scikit_learns_on_any_number_of_threads(study, name):
    if name == "GB" and not SAME_DRAWS:
        pytest.skip("this scikit-learn draws other columns")
    features, labels = study
    model, people = classifier(name, trees=6), labels.index.get_level_values("subject")
    expected = cross_val_predict(model, features.to_numpy(), labels, groups=people, cv=LeaveOneGroupOut())
    usual = numba.get_num_threads()
    for threads in (1, usual):
        numba.set_num_threads(threads)
        found = folds.leave_one_subject_out(features, labels, model)
        assert found["predicted"].loc[labels.index].tolist() == expected.tolist()


def test_missing_values_are_still_refused(study):
    features, labels = study
    features.iloc[3, 3] = np.nan
    with parallel_config(backend="sequential"), pytest.raises(ValueError, match="NaN"):
        folds.leave_one_subject_out(features, labels, classifier("RF", trees=2))


@pytest.mark.parametrize("only", [[], ["v", "nobody"]])
def test_only_names_people(study, only):
    with pytest.raises(InputError, match="only must name"):
        folds.leave_one_subject_out(*study, classifier("LDA"), only=only)
