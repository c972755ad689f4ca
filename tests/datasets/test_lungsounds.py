import json

import numpy as np
import pytest
import soundfile

from tdalib import InputError
from tdalib.datasets.lungsounds.listed import listed_recordings
from tdalib.datasets.lungsounds.loader import (
    cut_events,
    find_icbhi,
    find_sprsound,
    in_development,
    load_icbhi,
    load_sprsound,
)
from tdalib.datasets.lungsounds.manikin import find_manikin, load_manikin
from tdalib.datasets.lungsounds.standin import simulate_lungsounds
from tdalib.io.sound_labels import musical, read_labels


def write_sprsound(folder, patient=41, kind="Wheeze", end="900"):
    stem = f"{patient}_3.5_1_p2_7"
    for part in ("train_wav", "train_json"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    soundfile.write(folder / "train_wav" / f"{stem}.wav", np.arange(8000) / 8000, 8000)
    events = [{"start": "500", "end": end, "type": kind}, {"start": 100, "end": 300, "type": "Normal"}]
    (folder / "train_json" / f"{stem}.json").write_text(json.dumps({"event_annotation": events}), encoding="utf-8")


@pytest.mark.parametrize("place", ["lungsounds/sprsound", "SPRSound"])
def test_sprsound_in_its_official_layout(tmp_path, place):
    assert find_sprsound(tmp_path) is None
    write_sprsound(tmp_path / place)
    (recording,) = load_sprsound(find_sprsound(tmp_path))
    assert recording.events.to_numpy().tolist() == [[0.1, 0.3, "Normal"], [0.5, 0.9, "Wheeze"]]
    events, clips = cut_events([recording], min_duration_s=0.3)
    assert events[["patient", "kind", "duration_s"]].to_numpy().tolist() == [["41", "Wheeze", 0.4]]
    assert clips[0].values[0] == pytest.approx(0.5, abs=1e-4)


def test_a_few_patients_cover_both_halves_and_both_classes(tmp_path):
    for patient in range(20):
        write_sprsound(tmp_path, patient, "Wheeze" if patient % 2 else "Normal")
    for recordings in (load_sprsound(tmp_path, patients=4), simulate_lungsounds(patients=4)):
        assert len({(in_development(r.patient), musical(r.events).empty) for r in recordings}) == len(recordings) == 4


@pytest.mark.parametrize(("present", "only_listed"), [(10, True), (9, True), (8, False), (0, False)])
def test_a_larger_set_gives_the_listed_recordings_unless_told_otherwise(tmp_path, monkeypatch, present, only_listed):
    listed = listed_recordings()[:10].set_axis([f"{patient}_3.5_1_p2_7" for patient in range(10)])
    monkeypatch.setattr("tdalib.datasets.lungsounds.loader.listed_recordings", lambda: listed)
    for patient in [*range(present), 50, 51]:
        write_sprsound(tmp_path, patient)
    assert len(load_sprsound(tmp_path)) == present + 2 * (not only_listed)
    assert len(load_sprsound(tmp_path, everything=True)) == present + 2
    if only_listed:  # nor does a fault among the others matter
        (tmp_path / "train_json" / "50_3.5_1_p2_7.json").unlink()
        assert len(load_sprsound(tmp_path)) == present


def test_unusable_sprsound_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no recording named"):
        load_sprsound(tmp_path)
    write_sprsound(tmp_path, end="9000")
    with pytest.raises(InputError, match=r"labels run to 9\.00 s"):
        load_sprsound(tmp_path)
    next(tmp_path.rglob("*.json")).unlink()
    with pytest.raises(InputError, match=r"has no 41_3\.5_1_p2_7\.json"):
        load_sprsound(tmp_path)


def test_icbhi(tmp_path):
    (folder := tmp_path / "icbhi").mkdir()
    soundfile.write(folder / "101_1b1_Al_sc_Meditron.wav", np.zeros(8000), 4000, "PCM_24")
    (folder / "101_1b1_Al_sc_Meditron.txt").write_text("0\t1\t1\t0\n1\t2\t1\t1\n", encoding="utf-8")
    (folder / "filename_format.txt").write_text("Not a recording.", encoding="utf-8")
    (recording,) = load_icbhi(find_icbhi(tmp_path))
    assert (recording.patient, recording.events["kind"].tolist()) == ("101", ["Crackle", "Wheeze+Crackle"])


@pytest.mark.parametrize(
    "text",
    [
        "0.5\t1.25\t0\t1\n2\t3\t0\t0\n",
        "0.5  1.25 0 1\r\n\r\n2 3 0 0",
        "start;end;label\n2;3;normal\n0,5;1,25;WHEEZE\n",
        "0.5\t1.25\twheeze\n\\\t100.0\t800.0\n2\t3\tNormal\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_labels_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert read_labels(tmp_path / "a.txt").to_numpy().tolist() == [[0.5, 1.25, "Wheeze"], [2, 3, "Normal"]]


def test_which_labels_are_musical(tmp_path):
    kinds = ["no wheeze", "non-wheeze", "Normal", "Fine Crackle", "faint wheezing", "Stridor", "Rhonchi"]
    (tmp_path / "a.txt").write_text("".join(f"{k}\t9\t{kind}\n" for k, kind in enumerate(kinds)), encoding="utf-8")
    assert musical(read_labels(tmp_path / "a.txt"))["start_s"].tolist() == [4, 5, 6]
    (tmp_path / "a.txt").write_bytes(b"")
    assert musical(read_labels(tmp_path / "a.txt")).empty


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "0\t1\t0\t2", "line 1"),
        ("a.txt", "0\t1\t0\t1\n3\t2\t0\t1", "line 2.*start first"),
        ("a.txt", "some notes", "no line"),
        ("a.json", '{"event_annotation": [', "not valid JSON"),
        ("a.json", '{"event_annotation": [{"start": 1}]}', "needs a list"),
        ("a.json", "[]", "needs a list"),
    ],
)
def test_bad_labels(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_labels(tmp_path / name)


def test_the_real_sets_load(real_data):
    data = real_data("lungsounds").parent
    recordings = load_sprsound(find_sprsound(data), patients=8)
    assert {recording.sound.fs for recording in recordings} == {8000}
    assert {"Normal", "Wheeze"} <= set(cut_events(recordings)[0]["kind"])
    if folder := find_icbhi(data):
        assert all(len(recording.events) for recording in load_icbhi(folder, patients=2))


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    (tmp_path / "labels.txt").write_text("#DIV/0!\t3.25\t0\t1\n3.25\t6.6\t0\t0\n")
    with pytest.raises(InputError, match="line 1"):
        read_labels(tmp_path / "labels.txt")


def test_the_manikins_labels_are_in_its_files_names(tmp_path):
    assert find_manikin(tmp_path) is None
    folder = tmp_path / "lungsounds" / "hls-cmds" / "LS"
    folder.mkdir(parents=True)
    for name in ("F_W_RUA", "M_N_LLA", "M_N_RC", "F_PR_LMA"):  # the last two are a heart and a pleural rub
        soundfile.write(folder / f"{name}.wav", np.zeros(2000), 4000)
    events = {r.name: r.events.to_numpy().tolist() for r in load_manikin(find_manikin(tmp_path))}
    assert events == {"F_W_RUA": [[0, 0.5, "Wheeze"]], "M_N_LLA": [[0, 0.5, "Normal"]]}
