import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

from tdalib import InputError
from tdalib.datasets import simulate_wesad
from tdalib.evaluation import classifier
from tdalib.signals.sessions import Session, as_sessions
from tdalib.studies import stress


@pytest.fixture(scope="module")
def sessions():
    stages = [("baseline", 10, 90), ("meditation", 90, 120), ("stress", 130, 210), ("baseline", 240, 290)]
    return [Session(one.recording, stages) for one in as_sessions([s.middle(100) for s in simulate_wesad(people=3)])]


@pytest.fixture(scope="module")
def tables(sessions):
    return stress.describe_sessions(sessions, ["baseline", "stress"], window_s=20, blocks=["plain", "spectrum"])


def test_a_sessions_labelled_windows_are_those_of_its_segments(sessions, tables):
    segments = [part for one in sessions for part in one.segments(["baseline", "stress"])]
    pd.testing.assert_frame_equal(tables[0]["plain"], stress.plain_table(segments, window_s=20).droplevel("half"))
    spectrum = stress.spectrum_table(segments, window_s=20, piece_s=16).droplevel("half")
    for name in segments[0].channels:  # the powers differ by their floor, 1e-12 of the variance of what was passed
        floor = 1e-12 * max(part.channels[name].values.var() for part in [*segments, *(s.recording for s in sessions)])
        pd.testing.assert_frame_equal(10 ** tables[0]["spectrum"][name], 10 ** spectrum[name], rtol=1e-9, atol=floor)
    assert tables[1].loc["sim2"].index.tolist() == list(range(0, 281, 10))
    with pytest.raises(InputError, match="Lower window_s"):
        stress.describe_sessions(sessions[:1], ["stress"], window_s=100, blocks=["plain"])


@pytest.mark.parametrize("how", stress.WHOLE)
def test_calibration_on_the_export_does_not_depend_on_which_windows_have_labels(tables, how):
    labelled, export = (table["plain"]["wrist BVP"][["std", "step"]] for table in tables)
    found = stress.to_whole_recording(labelled, how, recording=export)
    calm = stress.to_whole_recording(labelled.query("condition == 'baseline'"), how, recording=export)
    pd.testing.assert_frame_equal(calm, found.loc[calm.index])
    own, usual = labelled.loc["sim2"]["std"], export.loc["sim2"]["std"]
    if how == "ranks":
        np.testing.assert_allclose(
            found.loc["sim2"]["std"], stats.percentileofscore(usual, own) / 100, atol=0.5 / 29 + 1e-9
        )
    else:
        np.testing.assert_allclose(found.loc["sim2"]["std"], stats.zmap(own, usual, ddof=1))
    itself = stress.to_whole_recording(export, how, recording=export)
    pd.testing.assert_frame_equal(itself, stress.to_whole_recording(export, how))
    with pytest.raises(InputError, match="no window of sim3"):
        stress.to_whole_recording(labelled, how, recording=export.drop("sim3"))


def test_votes_are_scikit_learns_and_come_from_other_people(tables):
    table = tables[0]
    own = table.index.get_level_values("subject") == "sim2"
    stressed = table.index.get_level_values("condition") == "stress"
    forest = classifier("RF", trees=7, seed=3).fit(table[~own].to_numpy(), stressed[~own])
    expected = forest.predict_proba(table[own].to_numpy())[:, 1]
    np.testing.assert_allclose(stress.carried_votes(table[~own], table[own].iloc[:, ::-1], trees=7, seed=3), expected)
    votes = stress.left_out_votes(table, stressful=["stress"], trees=7, seed=3)
    np.testing.assert_allclose(votes[own], expected)
    aucs = stress.auc_by_person(votes[own | ~stressed], ["stress"], calm=["baseline"])
    assert aucs.to_dict() == {"sim2": pytest.approx(roc_auc_score(stressed[own], expected))}
    with pytest.raises(InputError, match="one class"):
        stress.carried_votes(table, table, stressful=["interview"])
