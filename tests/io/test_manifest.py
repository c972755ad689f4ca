import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.datasets.simulated.example_study import write_example
from tdalib.io.manifest import check_manifest, load_study

ROWS = ["a.csv,ann,rest", "b.csv,ann,task", "c.csv,bob,rest", "d.csv,bob,task"]


@pytest.fixture
def manifest(tmp_path):
    for k, name in enumerate("abcd"):
        columns = {"time_s": np.arange(40) / 4, "x": 100 * k + np.arange(40), "y": np.sin(k + np.arange(40))}
        pd.DataFrame(columns).to_csv(tmp_path / f"{name}.csv", index=False)

    def write(rows, header="file,subject,label", encoding="utf-8"):
        (tmp_path / "m.csv").write_text("\n".join([header, *rows]) + "\n", encoding=encoding)
        return tmp_path / "m.csv"

    return write


def test_columns_and_times_pick_the_samples(manifest):
    rows = [f"{row},x,2,5" for row in ROWS]
    study = load_study(check_manifest(manifest(rows, "file,subject,label,column,start_s,end_s")))
    assert [(s.subject, s.condition) for s in study.segments] == [tuple(row.split(",")[1:]) for row in ROWS]
    assert study.segments[2].channels["signal"].values.tolist() == list(range(208, 220))


def test_rows_that_differ_in_their_column_are_one_recordings_channels(manifest):
    rows = [f"{row},{column}" for row in ROWS for column in "xy"]
    study = load_study(check_manifest(manifest(rows, "file,subject,label,column")))
    assert [list(segment.channels) for segment in study.segments] == [["x", "y"]] * 4
    with pytest.raises(InputError, match="lacks some"):
        load_study(check_manifest(manifest(rows[:-1], "file,subject,label,column")))


def test_a_manifest_as_a_spreadsheet_saves_it(manifest):
    rows = ["a.csv;007;Rest;1;0,5", ".\\b.csv;007 ;task;1;", ";;;;", "c.csv;Zoë;rest;1;", "d.csv;ZOË;TASK;1;"]
    study = load_study(check_manifest(manifest(rows, "My study\nFile;Subject;LABEL;Column;Start_s", "utf-16")))
    assert [(s.subject, s.condition) for s in study.segments] == [
        (s, c) for s in ("007", "Zoë") for c in ("Rest", "task")
    ]
    assert study.segments[0].channels["signal"].values[0] == 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS[:2], "only one subject"),
        (ROWS[::2], "only one class"),
        (ROWS[:3], 'these have one: "task"'),
        ([*ROWS, "lost.csv,cy,rest"], r'"lost.csv" \(line 6\)'),
        ([*ROWS, "a.csv,cy,rest"], "same samples to two subjects"),
        ([*ROWS[:3], "d.csv,bob,n/a"], "line 5"),
    ],
)
def test_what_cannot_work_is_explained_before_a_recording_is_opened(manifest, tmp_path, rows, message):
    (tmp_path / "a.csv").write_bytes(b"\0 not readable")
    with pytest.raises(InputError, match=message):
        check_manifest(manifest(rows))


def test_a_bad_recording_and_a_copied_one_name_their_line(manifest, tmp_path):
    with pytest.raises(InputError, match=r"Line 2 of the manifest.*x, y"):
        load_study(check_manifest(manifest(ROWS)))
    (tmp_path / "c.csv").write_bytes((tmp_path / "a.csv").read_bytes())
    with pytest.raises(InputError, match="Remove the copy"):
        load_study(check_manifest(manifest([f"{row},x" for row in ROWS], "file,subject,label,column")))


def test_the_example_reads_back_with_its_one_gap(tmp_path):
    study = load_study(check_manifest(write_example(tmp_path)))
    gaps = [int(np.isnan(segment.channels["signal"].values).sum()) for segment in study.segments]
    assert sorted(gaps) == [0] * 27 + [32]


@pytest.mark.parametrize("cell", ["x; y", "x|y", '"x, y"', "X + y", "x;y;x;", "1;2", "1|2"])
def test_one_cell_can_name_several_channels(manifest, cell):
    header = "file,subject,label,column"
    listed = load_study(check_manifest(manifest([f"{row},{cell}" for row in ROWS], header)))
    repeated = load_study(check_manifest(manifest([f"{row},{column}" for row in ROWS for column in "xy"], header)))
    for one, other in zip(listed.signals.values(), repeated.signals.values(), strict=True):
        np.testing.assert_array_equal([s.values for s in one], [s.values for s in other])
    assert listed.rows.index.tolist() == [2, 2, 3, 3, 4, 4, 5, 5]


def test_a_column_whose_own_name_has_a_separator_stays_one(manifest, tmp_path):
    for k, name in enumerate("abcd"):
        pd.DataFrame({"x": np.arange(40), "y": 1, "x+y": k + np.arange(40)}).to_csv(
            tmp_path / f"{name}.csv", index=False
        )
    study = load_study(check_manifest(manifest([f"{row},x+y,4" for row in ROWS], "file,subject,label,column,fs")))
    assert [signal.values[0] for signal in study.signals["signal"]] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("names", "expected"),
    [(["", "", ""], [0, 0, 1]), (["am", "pm", "AM"], [0, 1, 0]), (["1", "1", "1"], [0, 0, 0])],
)
def test_a_session_is_a_file_unless_it_is_named(manifest, names, expected):
    parts = ["a.csv,ann,rest,x,0,5", "a.csv,ann,rest,x,5,10", "b.csv,ann,rest,x,0,5"]
    others = ["b.csv,ann,task,x,5,10,1", "c.csv,bob,rest,x,0,5,1", "c.csv,bob,task,x,5,10,1"]
    rows = [f"{part},{name}" for part, name in zip(parts, names, strict=True)] + others
    sessions = load_study(check_manifest(manifest(rows, "file,subject,label,column,start_s,end_s,session"))).sessions
    assert sessions[:3].tolist() == expected
    assert len(set(sessions)) == len(set(expected)) + 3  # one name never joins two subjects, or two labels
