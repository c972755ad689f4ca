import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import tdalib
from tdalib.signals import Signal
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


@pytest.mark.parametrize("name", CHAINS)
@pytest.mark.parametrize("where", ["everywhere", "globally", "last"])
def test_pandas_output_keeps_the_index(name, where):
    rows = np.array([x[:80] for x in X[:4]])
    index, chain = pd.Index([2, 0, 3, 1], name="person"), clone(CHAINS[name])
    expected = clone(chain).fit_transform(rows)
    if where != "globally":
        (chain[-1] if where == "last" and name != "union" else chain).set_output(transform="pandas")
    with config_context(transform_output="pandas" if where == "globally" else "default"):
        for form in (pd.DataFrame(rows, index), pd.Series(list(rows), index), pd.DataFrame({"x": list(rows)}, index)):
            for table in (chain.fit_transform(form), chain.transform(form)):
                pd.testing.assert_index_equal(table.index, index)
                np.testing.assert_array_equal(table, expected)


def test_topology_stays_beside_its_own_persons_columns(tmp_path):
    people = pd.DataFrame({"pulse": X[:3], "age": [30, 40, 50]}, index=[2, 0, 1])
    levels = clone(CHAINS["levels"]).set_params(memory=str(tmp_path))  # the cache pickles what passes between steps
    both = make_column_transformer((levels, "pulse"), ("passthrough", ["age"])).set_output(transform="pandas")
    for _ in range(2):
        table = both.fit_transform(people)
        np.testing.assert_array_equal(table, np.c_[clone(CHAINS["levels"]).fit_transform(X[:3]), people["age"]])


def test_time_is_not_taken_for_people_in_silence():
    table = pd.DataFrame(RNG.normal(size=(80, 3)), pd.date_range("2020", periods=80, freq="125ms"))
    with pytest.warns(tdalib.SignalWarning, match=r"X\.T"):
        tdalib.LevelPersistence().transform(table)
    with pytest.warns(tdalib.SignalWarning, match="1 gap"):
        tdalib.LevelPersistence().transform(table.drop(table.index[30:40]).T)
    with pytest.warns(tdalib.SignalWarning, match="runs at 8 Hz"):
        tdalib.SubwindowFeatures(fs=4).fit([table[0]])


EPOCHS = RNG.normal(size=(3, 2, 60))


@pytest.mark.parametrize("name", ["levels", "subwindows"])
def test_each_channel_of_an_epoch_has_its_own_columns(name):
    chain = clone(CHAINS[name]).set_output(transform="pandas")
    alone = [chain.fit_transform(EPOCHS[:, k]) for k in range(2)]
    pd.testing.assert_frame_equal(chain.fit_transform(EPOCHS[:, :1]), alone[0])
    for form, names in (
        (EPOCHS, ["ch0", "ch1"]),
        (EPOCHS.tolist(), ["ch0", "ch1"]),
        ([[Signal(channel, 8) for channel in epoch] for epoch in EPOCHS], ["ch0", "ch1"]),
        ([pd.DataFrame(epoch.T, columns=["Cz", "Pz"]) for epoch in EPOCHS], ["Cz", "Pz"]),
        (pd.DataFrame({"Cz": list(EPOCHS[:, 0]), "Pz": list(EPOCHS[:, 1])}), ["Cz", "Pz"]),
    ):
        expected = pd.concat([table.add_prefix(f"{name}_") for table, name in zip(alone, names, strict=True)], axis=1)
        pd.testing.assert_frame_equal(chain.fit_transform(form), expected)


def test_the_channels_of_an_epoch_make_one_cloud():
    step = tdalib.DelayEmbedding(3, "autocorrelation").fit(EPOCHS)
    expected = tdalib.delay_embedding(EPOCHS[2].T, dim=3, delay=step.delay_)
    np.testing.assert_array_equal(step.transform(EPOCHS)[2], expected)
    assert step.get_feature_names_out()[:2].tolist() == ["ch0_lag_0", "ch1_lag_0"] and step.n_features_in_ == 2


def test_channels_must_be_those_of_fit():
    table = pd.DataFrame(EPOCHS[0].T, columns=["Cz", "Pz"])
    step = tdalib.DelayEmbedding().fit([table])
    with pytest.raises(tdalib.InputError, match="1 channel, and needs 2"):
        step.transform(EPOCHS[:, 0])
    with pytest.raises(tdalib.InputError, match="in that order"):
        step.transform([table[["Pz", "Cz"]]])
    with pytest.warns(tdalib.SignalWarning, match="60 channels of 2 times"):
        step.fit(EPOCHS.transpose(0, 2, 1))
    assert len(step.fit(EPOCHS[:, 0]).transform(X)) == len(X)


def test_a_generator_is_gone_through_once():
    assert clone(CHAINS["summaries"]).fit_transform(x for x in X[:2]).shape == (2, 14)


@pytest.mark.parametrize("name", ["landscapes", "levels", "subwindows"])
def test_steps_work_with_only_what_the_first_release_pickled(name):
    chain = clone(CHAINS[name])
    expected, columns = chain.fit_transform(X[:3]), chain.get_feature_names_out()
    for _, step in chain.steps:
        for newer in ("_channels", "n_features_in_", "thresh", "metric"):
            vars(step).pop(newer, None)
    stored = pickle.dumps(chain, protocol=0)
    for module in (b"features.transformers", b"features.vectorisers"):
        stored = stored.replace(module, b"methods.transformers")
    loaded = pickle.loads(stored)
    np.testing.assert_array_equal(loaded.transform(X[:3]), expected)
    np.testing.assert_array_equal(loaded.get_feature_names_out(), columns)
    np.testing.assert_array_equal(clone(loaded).fit_transform(X[:3]), expected)


def test_the_options_of_rips_reach_it():
    rectangle = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
    assert tdalib.RipsPersistence(1, thresh=4.5).transform([rectangle])[0]["h1"].tolist() == [[4, np.inf]]
    assert tdalib.RipsPersistence(1, metric="manhattan").transform([rectangle])[0]["h1"].tolist() == [[4, 7]]
    ring = csr_array(np.roll(np.eye(4), 1, 0) + np.roll(np.eye(4), -1, 0))
    assert tdalib.RipsPersistence(1, precomputed=True).transform([ring])[0]["h1"].tolist() == [[1, np.inf]]
