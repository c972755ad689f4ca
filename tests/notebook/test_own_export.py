import numpy as np
import pandas as pd
import pytest

from tdalib import InputError, StressModel
from tdalib.datasets import simulate_wesad
from tdalib.notebook import Page, own_export, read_own_export, save_live_votes, show_own_export
from tdalib.signals.sessions import as_sessions
from tdalib.studies.stress import Recordings, fit_stress_model


@pytest.fixture(scope="module")
def sessions():
    return as_sessions([part.middle(150) for part in simulate_wesad(people=4)])


@pytest.fixture
def show(sessions, tmp_path, monkeypatch):
    """A function that shows an export's result, as in a classroom run on two stand-ins, and returns the text."""
    monkeypatch.setenv("TDALIB_CACHE", str(tmp_path / "cache"))
    shown = []
    monkeypatch.setattr("tdalib.notebook.page.display", lambda bundle, **_: shown.append(bundle["text/plain"]))

    def run(export):
        shown.clear()
        stand_ins = Recordings({"wesad": sessions[:2]}, {}, {}, {"wesad": True})
        show_own_export(Page("", simulated=True, full=False), export, tmp_path, stand_ins=stand_ins, out_dir=tmp_path)
        return "\n".join(shown)

    return run


@pytest.mark.filterwarnings("ignore::tdalib.errors.SignalWarning")
def test_the_saved_scores_are_the_saved_models_which_learned_from_everybody(show, sessions, tmp_path, monkeypatch):
    monkeypatch.setattr(own_export, "labelled_sessions", lambda data_dir: {"WESAD": sessions[:3]})
    text = show(sessions[3].recording)
    model = StressModel.load(tmp_path / "07_stress_model.json")
    assert model == fit_stress_model({"WESAD": sessions[:3]})
    saved = pd.read_csv(tmp_path / "07_export_stress.csv")
    pd.testing.assert_frame_equal(saved, model.predict(sessions[3].recording), check_dtype=False, atol=5e-4)
    assert model.scores().loc["WESAD", "model"] in text and "under 20 minutes" in text
    assert "imulated" not in text and "has learned from" not in text
    assert "has learned from this very recording (WESAD, sim2)" in show(sessions[1].recording)


def test_without_real_data_the_page_says_that_the_scores_mean_nothing(show, sessions, tmp_path):
    assert "say nothing about you" in show(sessions[3].recording)
    assert list(StressModel.load(tmp_path / "07_stress_model.json").trained_on) == ["simulated WESAD"]


def test_an_export_too_short_for_the_model_leaves_no_earlier_scores_behind(show, sessions, tmp_path):
    show(sessions[3].recording)
    assert "The model gives no scores" in show(sessions[3].recording.between(0, 200))
    assert not (tmp_path / "07_export_stress.csv").exists()


def test_an_export_must_hold_the_replays_calm_minutes(tmp_path):
    for name, fs in {"ACC": 32, "BVP": 64, "EDA": 4, "TEMP": 4}.items():
        column = np.r_[1.6e9, fs, np.ones(200 * fs)]
        np.savetxt(tmp_path / f"{name}.csv", np.c_[(column,) * (3 if name == "ACC" else 1)], "%.1f", ",")
    assert read_own_export(tmp_path, calm_from_s=10, minutes=2, window_s=60).duration_s == 200
    for calm_from_s in (-1, 30):
        with pytest.raises(InputError, match="lasts 200 s"):
            read_own_export(tmp_path, calm_from_s=calm_from_s, minutes=2, window_s=60)


def test_the_live_votes_have_a_file_of_their_own(tmp_path):
    votes = pd.Series([0.12345, 0.9], [360.0, 362.0])
    save_live_votes(Page("", simulated=False, full=False), votes, tmp_path, simulated=False)
    assert pd.read_csv(tmp_path / "07_stress.csv").to_dict("list") == {"time_s": [360, 362], "vote": [0.123, 0.9]}
