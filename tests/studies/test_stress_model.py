import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import tdalib
from tdalib import InputError, StressModel
from tdalib.datasets import simulate_stresspredict, simulate_wesad
from tdalib.datasets.wesad import load_wesad_sessions, wesad_stages
from tdalib.errors import SignalWarning
from tdalib.signals import Segment, Signal
from tdalib.signals.sessions import Session, as_sessions
from tdalib.studies.stress import export_features, fit_stress_model


@pytest.fixture(scope="module")
def sessions():
    return as_sessions(simulate_wesad(people=4))


@pytest.fixture(scope="module")
def model(sessions):
    return fit_stress_model({"lab": sessions[:3]})


def write_export(folder, recording, start=1.6e9):
    folder.mkdir(parents=True)
    for name, signal in recording.channels.items():
        column = np.r_[start, signal.fs, signal.values]
        np.savetxt(folder / f"{name[6:]}.csv", np.c_[(column,) * (3 if "ACC" in name else 1)], "%.6f", ",")
    return folder


def changed(recording, start_s, end_s, **levels):
    copy = recording.between(0, recording.duration_s)
    for sensor, level in levels.items():
        signal = copy.channels[f"wrist {sensor}"]
        signal.values[int(start_s * signal.fs) : int(end_s * signal.fs)] = level
    return copy


def auc_of(found, session):
    inside = {name: found["stress"][(found.start_s >= a) & (found.end_s <= b)] for name, a, b in session.stages}
    scores = pd.concat(inside)
    return roc_auc_score(scores.index.get_level_values(0) == "stress", scores)


def test_a_strangers_export_is_scored_alike_as_a_folder_a_zip_and_at_another_time_of_day(model, sessions, tmp_path):
    found = model.predict(write_export(tmp_path / "morning", sessions[3].recording))
    assert list(found) == ["start_s", "end_s", "stress"] and found["stress"].between(0, 1).all()
    assert found["start_s"].tolist() == list(range(10, 2141, 10)) and (found.end_s - found.start_s == 60).all()
    assert auc_of(found, sessions[3]) > 0.8
    night = write_export(tmp_path / "night", sessions[3].recording, start=1.6e9 + 40_000)
    pd.testing.assert_frame_equal(model.predict(shutil.make_archive(str(night), "zip", night)), found)


def test_the_time_since_the_start_does_not_matter(model, sessions):
    recording = sessions[3].recording
    turned = {name: Signal(np.roll(x.values, -1100 * round(x.fs)), x.fs) for name, x in recording.channels.items()}
    before, after = (model.predict(one).set_index("start_s")["stress"] for one in (recording, Segment("", "", turned)))
    far_from_a_join = np.r_[200:900:10, 1300:2000:10]
    np.testing.assert_allclose(after[(far_from_a_join - 1100) % 2200], before[far_from_a_join], atol=0.05)


def test_a_persons_score_is_that_of_a_model_trained_without_them(model, sessions):
    hard = Session(sessions[3].recording, [("baseline", 0, 1400), ("stress", 1400, 2200)])  # so that it is not 1
    everyone = fit_stress_model({"lab": sessions[:3], "other": [hard]})
    assert everyone.trained_on == {"lab": ["sim1", "sim2", "sim3"], "other": ["sim4"]}
    assert everyone.cv_auc["other"] == pytest.approx(auc_of(model.predict(hard.recording), hard))
    assert everyone.cv_auc["other"] < 0.95
    assert list(everyone.scores()) == ["people", "model", "without topology", "skin conductance alone"]


def test_its_level_sets_are_the_thesiss(sessions):
    pulse = sessions[0].recording.between(0, 90).channels["wrist BVP"]
    found = export_features._level_sets(pulse)
    np.testing.assert_allclose(found, tdalib.subwindow_features(pulse.values, fs=64).loc[found.index, found.columns])


@pytest.mark.parametrize("levels", [{"EDA": 0}, {"BVP": 0}, {"EDA": 0, "TEMP": 21, "ACC": 20}])
def test_time_off_the_wrist_gets_no_score_and_changes_no_other(model, sessions, levels):
    off = changed(sessions[3].recording, 500, 800, **levels)
    with pytest.warns(SignalWarning, match="off the wrist from 500 to 800 s"):
        found = model.predict(off)
    assert found["start_s"].tolist() == [*range(10, 441, 10), *range(810, 2141, 10)]
    with pytest.warns(SignalWarning):
        pd.testing.assert_frame_equal(model.predict(changed(off, 500, 800, ACC=99)), found)


def test_a_dry_wrist_is_scored_without_the_skin_and_a_band_on_a_desk_is_refused(model, sessions):
    dry = changed(sessions[3].recording, 100, 2200, EDA=0)
    with pytest.warns(SignalWarning, match="pulse and movement alone"):
        assert len(model.predict(dry)) == 214
    assert not export_features.ranked_windows(dry).filter(like="EDA").to_numpy().any()
    for desk in ({"TEMP": 21}, {"ACC": 20}):
        with pytest.raises(InputError, match="5 minutes on the wrist"):
            model.predict(changed(dry, 0, 2200, **desk))


def test_short_and_broken_exports(model, sessions, tmp_path):
    recording = sessions[3].recording
    with pytest.warns(SignalWarning, match="under 20 minutes"):
        assert len(model.predict(recording.between(0, 300))) == 24
    for seconds in (0.5, 299):
        with pytest.raises(InputError, match="too short"):
            model.predict(recording.between(0, seconds))
    cut = Segment("cut", "", recording.channels | {"wrist ACC": recording.channels["wrist ACC"].between(0, 1500)})
    with pytest.warns(SignalWarning, match="ends early, at 1500 s"):
        assert model.predict(cut)["end_s"].max() == 1500
    with pytest.raises(InputError, match=r"BVP\.csv, line 643"):
        model.predict(write_export(tmp_path / "gap", changed(recording.between(0, 30), 10, 11, BVP=np.nan)))
    for export, cause in [(tmp_path / "none", "There is no"), (None, "E4 folder or zip"), (tmp_path, "no ACC.csv")]:
        with pytest.raises(InputError, match=cause):
            model.predict(export)


def test_a_saved_model_comes_back_whole(model, tmp_path):
    model.save(tmp_path / "model.json")
    assert StressModel.load(str(tmp_path / "model.json")) == model
    with pytest.raises(InputError, match="Cannot write"):
        model.save(tmp_path)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-50].encode(), "not whole JSON"),
        (lambda text: pickle.dumps(json.loads(text)), "not a stress model"),
        (lambda text: b"[1]", "not a stress model"),
        (lambda text: b" " * 2**23, "past the limit"),
        (lambda text: text.replace('"version": 1', '"version": 2').encode(), "newer tdalib"),
        (lambda text: text.replace("sim2", "sim9").encode(), "edited"),
    ],
)
def test_another_file_is_refused(model, tmp_path, spoil, cause):
    model.save(path := tmp_path / "model.json")
    path.write_bytes(spoil(path.read_text()))
    with pytest.raises(InputError, match=cause):
        StressModel.load(path)


def test_training_uses_the_sets_that_are_there_with_their_whole_exports(sessions, tmp_path):
    with pytest.raises(InputError, match="nothing to train on"):
        tdalib.train_stress_model(tmp_path)
    rows = ["subject,condition,start_s,end_s"]
    for name, session in zip(["S10", "S2"], sessions, strict=False):
        write_export(tmp_path / "wesad" / name / f"{name}_E4_Data", session.recording.between(900, 2100))
        rows += [f"{name},baseline,20,250", f"{name},stress,300,900", f"{name},amusement,950,1150"]
    (tmp_path / "wesad" / "e4_segments.csv").write_text("\n".join(rows))
    assert tdalib.train_stress_model(tmp_path).trained_on == {"WESAD": ["S2", "S10"]}
    (first,) = load_wesad_sessions(tmp_path / "wesad", people=1)
    assert (first.subject, first.recording.duration_s) == ("S2", 1200)
    assert first.stages == wesad_stages(tmp_path / "wesad")["S2"] and first.stages[1] == ("stress", 300, 900)


def test_sessions_that_cannot_be_learned_from(sessions):
    (calm,) = as_sessions([part for part in simulate_stresspredict(people=1) if part.condition != "interview"][:2])
    for members, cause in [([], "2 people"), ([calm], "sim1 lacks"), ([calm, calm], "two sessions of one person")]:
        with pytest.raises(InputError, match=cause):
            fit_stress_model({"lab": sessions[:1], "other": members})
