import os
import pickle
import zipfile
from collections import Counter

import numpy as np
import pytest

from tdalib import InputError
from tdalib.datasets.wesad.loader import (
    CHEST_CHANNELS,
    WRIST_RATES,
    find_export,
    find_wesad,
    load_wesad,
    read_wristband,
)
from tdalib.datasets.wesad.standin import simulate_wesad
from tdalib.studies.stress.windows import plain_table

SEGMENTS = (
    "subject,condition,start_s,end_s\nS2,baseline,1,11\nS2,meditation,11,12\nS2,stress,12.5,20.5\nS2,amusement,21,29\n"
)


def official(seconds=10):
    """One person in the official layout: a transient, the three conditions, meditation and an ignored label."""
    rng = np.random.default_rng(0)
    label = np.repeat([0, 1, 3, 4, 2, 6], 700 * seconds).astype(np.int32)
    chest = {name: rng.normal(size=(len(label), 3 if name == "ACC" else 1)) for name in CHEST_CHANNELS}
    wrist = {name: rng.normal(size=(6 * seconds * fs, 3 if name == "ACC" else 1)) for name, fs in WRIST_RATES.items()}
    return {"subject": "S2", "label": label, "signal": {"chest": chest, "wrist": wrist}}


def write_pickle(folder, content, subject="S2", protocol=2):
    (folder / subject).mkdir(parents=True, exist_ok=True)
    raw = pickle.dumps(content, protocol)
    if protocol == 2:  # as NumPy 1 names it
        raw = raw.replace(b"numpy._core.multiarray", b"numpy.core.multiarray")
    (folder / subject / f"{subject}.pkl").write_bytes(raw)


@pytest.fixture
def wristband(tmp_path):
    (tmp_path / "S2").mkdir()
    with zipfile.ZipFile(tmp_path / "S2" / "S2_E4_Data.zip", "w") as archive:
        for name, fs in WRIST_RATES.items():
            axes = [0, 1, 5] if name == "ACC" else [0]
            rows = [[1.5e9] * len(axes), [fs] * len(axes), *([i / fs + k for k in axes] for i in range(30 * fs))]
            archive.writestr(f"{name}.csv", "\n".join(", ".join(f"{value:f}" for value in row) for row in rows))
    (tmp_path / "e4_segments.csv").write_text(SEGMENTS)
    return tmp_path


def test_a_whole_export_is_read_as_its_segments_are(wristband):
    export, stages = find_export(wristband, "S2")
    whole, baseline = read_wristband(export), load_wesad(wristband)[0].channels
    assert list(stages["condition"]) == ["baseline", "meditation", "stress", "amusement"]
    assert all(np.array_equal(whole[name].between(1, 11).values, part.values) for name, part in baseline.items())
    with pytest.raises(InputError, match="There is no"):
        read_wristband(wristband / "elsewhere")
    (wristband / "e4_segments.csv").unlink()
    assert find_export(wristband, "S2") is None


@pytest.mark.parametrize("protocol", [2, 4, 5])
def test_official_pickle(tmp_path, protocol):
    content = official()
    write_pickle(tmp_path / "WESAD", content, protocol=protocol)
    segments = load_wesad(tmp_path)
    assert [(s.subject, s.condition, s.duration_s) for s in segments] == [
        ("S2", name, 10) for name in ("baseline", "amusement", "stress")
    ]
    stress, signal = segments[2].channels, content["signal"]
    assert len(stress) == 10
    assert (stress["chest TEMP"].fs, stress["wrist BVP"].fs) == (100, 64)
    np.testing.assert_array_equal(stress["chest ECG"].values, signal["chest"]["ECG"][28000:35000:7, 0])
    np.testing.assert_allclose(stress["wrist ACC"].values, signal["wrist"]["ACC"][1280:1600].sum(axis=1) / 3)
    assert list(load_wesad(tmp_path, chest=False)[0].channels) == [f"wrist {name}" for name in WRIST_RATES]


def test_python_2_byte_strings_are_read_as_latin_1(tmp_path):
    from tdalib.io.array_pickle import load_arrays

    data = np.array([-1.5, 200.25]).tobytes()
    (tmp_path / "old.pkl").write_bytes(
        b"\x80\x02cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\nK\x00\x85U\x01b\x87R(K\x01K\x02\x85"
        b"cnumpy\ndtype\nU\x02f8K\x00K\x01\x87R(K\x03U\x01<NNNJ\xff\xff\xff\xffJ\xff\xff\xff\xffK\x00tb"
        b"\x89U\x10" + data + b"tb."
    )
    assert load_arrays(tmp_path / "old.pkl").tolist() == [-1.5, 200.25]


def test_a_pickle_cannot_call_anything_else(tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    write_pickle(tmp_path, MakesFolder())
    with pytest.raises(InputError, match=r"S2\.pkl .*mkdir.*only NumPy arrays"):
        load_wesad(tmp_path)
    assert not (tmp_path / "made").exists()


def test_damaged_pickles(tmp_path):
    content = official(1)
    write_pickle(tmp_path, content)
    path = tmp_path / "S2" / "S2.pkl"
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"S2\.pkl is damaged or cut short"):
        load_wesad(tmp_path)
    content["signal"]["wrist"]["EDA"][5] = np.nan
    write_pickle(tmp_path, content)
    with pytest.raises(InputError, match=r"S2\.pkl: wrist EDA.*1 missing"):
        load_wesad(tmp_path)
    del content["signal"]["wrist"]["BVP"]
    write_pickle(tmp_path, content)
    with pytest.raises(InputError, match=r"S2\.pkl has no signal/wrist/BVP"):
        load_wesad(tmp_path)


def test_people_are_in_order_of_their_number_and_none_is_passed_over(tmp_path):
    for subject in ("S10", "S2"):
        write_pickle(tmp_path, official(1), subject)
    assert {segment.subject for segment in load_wesad(tmp_path, people=1)} == {"S2"}
    (tmp_path / "S3").mkdir()
    with pytest.raises(InputError, match=r"lacks S3\.pkl"):
        load_wesad(tmp_path)


def test_wristband_archives(wristband):
    segments = load_wesad(wristband)
    assert [(s.condition, s.duration_s) for s in segments] == [("baseline", 10), ("stress", 8), ("amusement", 8)]
    assert [signal.values[0] for signal in segments[1].channels.values()] == [14.5, 12.5, 12.5, 12.5]


def test_segments_as_a_spreadsheet_saves_them_and_an_unpacked_archive(wristband):
    text = "My segments\n\n" + SEGMENTS.upper().replace(",", ";").replace(".", ",") + ";;;\n"
    (wristband / "e4_segments.csv").write_text(text, encoding="utf-16", newline="\r\n")
    archive = wristband / "S2" / "S2_E4_Data.zip"
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(archive.with_suffix(""))
    archive.unlink()
    assert load_wesad(wristband)[1].channels["wrist BVP"].values[0] == 12.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("21,29", "21,99", r"ACC\.csv ends at 30 s.*99 s"),
        ("21,29", "19,29", "line 5.*overlaps"),
        ("21,29", "29,21", "line 5.*less than end_s"),
        ("21,29", "21,soon", "line 5.*soon"),
        ("stress", "stres", 'no condition is called "stres"'),
        ("S2,stress", "S3,stress", "S2 has no stress"),
        ("end_s", "stop", 'no column "end_s"'),
    ],
)
def test_bad_segments(wristband, old, new, message):
    (wristband / "e4_segments.csv").write_text(SEGMENTS.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_wesad(wristband)


def test_a_truncated_archive(wristband):
    archive = wristband / "S2" / "S2_E4_Data.zip"
    archive.write_bytes(archive.read_bytes()[:999])
    with pytest.raises(InputError, match=r"S2_E4_Data\.zip.*cut short"):
        load_wesad(wristband)


def test_only_absent_data_means_the_stand_in(tmp_path):
    assert find_wesad(tmp_path) is None
    with pytest.raises(InputError, match="does not exist"):
        find_wesad(tmp_path / "typo")
    (tmp_path / "WESAD.zip").touch()
    with pytest.raises(InputError, match="still packed"):
        find_wesad(tmp_path)
    (tmp_path / "WESAD").mkdir()
    (tmp_path / "WESAD" / "notes.txt").touch()
    with pytest.raises(InputError, match="no folders S2"):
        load_wesad(find_wesad(tmp_path))


def test_the_data_folder_may_be_wesad_itself(wristband):
    assert find_wesad(wristband) == wristband


def test_the_stand_in_is_seeded_and_its_people_differ():
    two, one = simulate_wesad(people=2), simulate_wesad(people=1)
    for name, signal in one[0].channels.items():
        np.testing.assert_array_equal(signal.values, two[0].channels[name].values)
    first, second = (two[i].channels["wrist TEMP"].values for i in (0, 3))
    assert abs(first.mean() - second.mean()) > first.std() / 2


def test_the_real_recordings_give_the_known_windows(wesad):
    assert len({segment.subject for segment in wesad}) == 15
    counts = Counter(plain_table(wesad).index.get_level_values("condition"))
    assert counts == {"baseline": 8369, "stress": 4544, "amusement": 2352}
