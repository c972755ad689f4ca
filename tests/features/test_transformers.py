import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import tdalib
from tdalib.topology.summaries import summarise

RNG = np.random.default_rng(0)
Y = np.tile([0, 1], 9)
X = [
    label * np.sin(np.arange(n) / 3) + RNG.normal(0, 0.2, n)
    for label, n in zip(Y, RNG.integers(80, 140, 18), strict=True)
]
CHAINS = {
    "summaries": make_pipeline(tdalib.DelayEmbedding(delay=5), tdalib.RipsPersistence(), tdalib.DiagramSummaries()),
    "landscapes": make_pipeline(
        tdalib.DelayEmbedding(delay="autocorrelation", points=40), tdalib.RipsPersistence(1), tdalib.Landscapes(2, 10)
    ),
    "levels": make_pipeline(tdalib.LevelPersistence(), tdalib.DiagramSummaries()),
    "subwindows": make_pipeline(tdalib.SubwindowFeatures(fs=8, subset="both")),
}
CHAINS["union"] = make_union(CHAINS["levels"], CHAINS["subwindows"])


@pytest.mark.parametrize("name", CHAINS)
def test_chains_clone_pickle_and_name_their_columns(name):
    chain = clone(CHAINS[name]).set_output(transform="pandas")
    table = chain.fit_transform(X)
    assert list(table.columns) == list(chain.get_feature_names_out()) and table.columns.is_unique
    assert len(table) == len(X) and np.isfinite(table.to_numpy()).all()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(chain)).transform(X[3:5]), table.iloc[3:5])


def test_a_grid_search_on_unequal_series_finds_the_rhythm():
    model = make_pipeline(*[step for _, step in CHAINS["summaries"].steps], StandardScaler(), LogisticRegression())
    search = GridSearchCV(model, {"delayembedding__delay": [1, 5], "ripspersistence__degrees": [1, (0, 1)]}, cv=3)
    assert search.fit(X, Y).best_score_ == 1


def test_the_numbers_are_those_of_the_functions():
    expected = [
        v for bars in tdalib.rips(tdalib.delay_embedding(X[1], dim=2, delay=5)) for v in summarise(bars).values()
    ]
    assert clone(CHAINS["summaries"]).fit_transform(X)[1].tolist() == expected
    whole = tdalib.subwindow_features(X[0][:80], fs=8, window_s=10)
    np.testing.assert_allclose(tdalib.SubwindowFeatures(fs=8).fit_transform([X[0][:80]]), whole, atol=1e-12)


def test_rows_of_an_array_or_a_table_are_series_too():
    rows = np.array([x[:80] for x in X])
    expected = clone(CHAINS["levels"]).fit_transform(list(rows))
    for form in (rows, pd.DataFrame(rows), pd.Series(list(rows)), pd.DataFrame({"series": list(rows)})):
        np.testing.assert_array_equal(clone(CHAINS["levels"]).fit_transform(form), expected)


def test_a_grid_is_learned_in_fit_and_only_there():
    step = tdalib.Landscapes(1, 3)
    with pytest.raises(NotFittedError):
        step.transform([np.array([[0, 2]])])
    step.fit([np.array([[0, 2]])])
    assert step.transform([np.array([[0, 100]]), np.empty((0, 2))]).tolist() == [[0, 1, 2], [0, 0, 0]]


@pytest.mark.parametrize(("given", "message"), [(X[0], r"pass \[x\]"), ([X[0], [1, np.nan]], r"X\[1\]"), ([], "empty")])
def test_bad_input_names_the_item(given, message):
    with pytest.raises(tdalib.InputError, match=message):
        tdalib.LevelPersistence().fit_transform(given)
