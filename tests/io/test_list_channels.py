"""A file's list of channels says what reading each gives. The devices' lists are checked beside their readers."""

import edfio
import numpy as np
import pandas as pd
import pytest
import soundfile

from tdalib import InputError, list_channels
from tdalib.io.signal_files import read_channel

WAVE = np.random.default_rng(0).uniform(-0.9, 0.9, 200)
TABLE = pd.DataFrame({"time_s": np.arange(200) / 50, "ecg": WAVE, "who": "A", "unused": np.nan, "resp": -WAVE})


def workbook(file):
    with pd.ExcelWriter(file) as book:
        TABLE.to_excel(book, sheet_name="Rest", index=False)
        TABLE[["time_s", "ecg"]][:80].to_excel(book, sheet_name="Walk", index=False)


def e4(folder):
    folder.mkdir()
    (folder / "EDA.csv").write_text("1900000000\n4\n" + "0.5\n" * 40)
    (folder / "IBI.csv").write_text("1900000000, IBI\n1.0,0.8\n1.9,0.9\n")


def edf(file):
    edfio.Edf([edfio.EdfSignal(WAVE, 100, label="EEG"), edfio.EdfSignal(WAVE[:20], 10, label="Flow")]).write(file)


@pytest.mark.parametrize(
    ("name", "write", "expected"),
    [
        ("a.csv", TABLE.to_csv, [("ecg", 50, 200), ("resp", 50, 200)]),
        ("b.csv", TABLE[["ecg"]].to_csv, [("ecg", None, 200)]),
        ("a.xlsx", workbook, [("Rest!ecg", 50, 200), ("Rest!resp", 50, 200), ("Walk!ecg", 50, 80)]),
        ("wrist", e4, [("EDA", 4, 40), ("IBI", None, 2)]),
        ("a.edf", edf, [("EEG", 100, 200), ("Flow", 10, 20)]),
        (
            "a.wav",
            lambda file: soundfile.write(file, WAVE.reshape(-1, 2), 8000),
            [("left", 8000, 100), ("right", 8000, 100)],
        ),
        ("a.npy", lambda file: np.save(file, WAVE.reshape(-1, 2)), [(0, None, 100), (1, None, 100)]),
    ],
    ids=range(7),
)
def test_the_list_has_each_signal_with_its_rate_and_length(tmp_path, name, write, expected):
    write(tmp_path / name)
    listed = list_channels(tmp_path / name)
    assert list(listed["column"]) == [column for column, _, _ in expected]
    for row, (column, fs, samples) in zip(listed.itertuples(), expected, strict=True):
        np.testing.assert_equal(
            (row.fs, row.samples, row.duration_s), (fs or np.nan, samples, samples / (fs or np.nan))
        )
        assert len(read_channel(tmp_path / name, column=column, fs=fs or 1).values) == samples


def test_a_file_without_signals_has_no_list(tmp_path):
    (tmp_path / "a.csv").write_text("time,who\n10:00:00,A\n10:00:01,B\n10:00:02,C\n")
    with pytest.raises(InputError, match="no column of numbers"):
        list_channels(tmp_path / "a.csv")
