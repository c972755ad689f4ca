import gzip
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import wfdb

from tdalib import InputError
from tdalib.datasets.drivedb.loader import THESIS_DRIVES, load_drivedb
from tdalib.datasets.drivedb.markers import ROUTE, IllegibleMarkers, find_stages
from tdalib.datasets.drivedb.records import find_records, read_record
from tdalib.datasets.drivedb.standin import simulate_drivedb
from tdalib.signals.recording import Signal
from tdalib.studies.stress.windows import plain_table

PRESSES = [20, 920, 1120, 1320, 1520, 1720, 1920, 2820]


def marker(presses=PRESSES, fs=2):
    values = 10 + np.random.default_rng(0).normal(0, 0.05, round(2850 * fs))
    values[(np.array(presses) * fs).astype(int)] += np.linspace(8, 60, len(presses))
    return values.round(2)


def write_csv(folder, name="drive05", fs=2, **changes):
    t = np.arange(round(2850 * fs)) / fs
    columns = {"Elapsed time(s)": t.round(3), "hand GSr(mV)": 1 + t, "HR(bpm)": 70 + 0 * t, "marker(mV)": marker(fs=fs)}
    columns |= {f"{key}(bpm)": values for key, values in changes.items()}
    pd.DataFrame({key: values for key, values in columns.items() if values is not None}).to_csv(
        folder / f"{name}.csv", index=False
    )
    return folder / f"{name}.csv"


def load(folder, **options):
    return load_drivedb(folder, **{"drives": [5], "channels": ["hand GSR", "HR"]} | options)


@pytest.fixture
def in_wfdb(tmp_path):
    frames = np.arange(5700)
    wfdb.wrsamp(
        "drive05",
        fs=2,
        units=["mV", "bpm", "mV"],
        sig_name=["hand GSr", "HR", "marker"],
        samps_per_frame=[2, 1, 1],
        e_p_signal=[(1 + frames[:, None] / 2 + [-0.5, 0.5]).ravel(), 70.0 + 0 * frames, marker()],
        fmt=["16"] * 3,
        adc_gain=[2, 1, 100],
        baseline=[0, 0, 0],
        write_dir=str(tmp_path),
    )
    return tmp_path / "drive05.hea"


def test_wfdb_with_several_samples_a_frame_equals_csv(in_wfdb, tmp_path):
    from_wfdb, from_csv = read_record(in_wfdb), read_record(write_csv(tmp_path))
    assert list(from_wfdb) == list(from_csv) == ["hand GSR", "HR", "marker"]
    for name, signal in from_wfdb.items():
        assert signal.fs == from_csv[name].fs
        np.testing.assert_allclose(signal.values, from_csv[name].values)


@pytest.mark.parametrize("fs", [15, 15.5, 31])
def test_stages_are_found_trimmed_and_resampled(tmp_path, fs):
    write_csv(tmp_path, fs=fs)
    segments = load(tmp_path).segments
    assert [(s.condition, s.duration_s) for s in segments] == list(zip(ROUTE, np.diff(PRESSES) - 60, strict=True))
    np.testing.assert_allclose(segments[1].channels["hand GSR"].values, 981 + np.arange(140 * 16) / 16)


def test_a_spreadsheets_csv(tmp_path):
    path = write_csv(tmp_path)
    expected = read_record(path)["marker"].values
    path.write_text("My drive\n\n" + path.read_text().upper().replace(",", ";").replace(".", ","), encoding="utf-16")
    np.testing.assert_array_equal(read_record(path)["marker"].values, expected)


def test_full_width_brackets_and_a_column_of_remarks(tmp_path):
    path = write_csv(tmp_path)
    pd.read_csv(path).rename(columns={"HR(bpm)": "HR（bpm）"}).assign(Remarks="checked").to_csv(path, index=False)
    assert list(read_record(path)) == ["hand GSR", "HR", "marker"]


def test_markers():
    assert [stage[1] for stage in find_stages(Signal(marker([15, *PRESSES]), 2))] == PRESSES[:-1]
    for presses in (
        PRESSES[:-1],
        [*PRESSES[:-1], 2400],
        [*PRESSES[:4], 1420, *PRESSES[4:], 2400],
        PRESSES[1:],
        [*PRESSES[:3], *PRESSES[4:]],
    ):
        with pytest.raises(IllegibleMarkers):
            find_stages(Signal(marker(presses), 2))


def test_illegible_drives_are_left_out_by_name_unless_the_user_gives_their_stages(tmp_path):
    write_csv(tmp_path)
    second = write_csv(tmp_path, "drive06")
    pd.read_csv(second).assign(**{"marker(mV)": 10}).to_csv(second, index=False)
    assert list(load(tmp_path, drives=None).left_out) == ["drive06"]
    (tmp_path / "segments.csv").write_text(
        "record,segment,label,start_s,end_s\ndrive06,A,city,0,100\ndrive05,A,rest,5,99"
    )
    assert load(tmp_path, drives=None).stages == {"drive05": [("rest", 5, 99)], "drive06": [("city", 0, 100)]}


def test_dropouts_are_bridged_and_reported(tmp_path):
    rate = np.full(5700, 70.0)
    rate[400:420], rate[600:604] = 0, np.nan
    write_csv(tmp_path, HR=rate)
    drives = load(tmp_path)
    assert drives.dropouts_s == {("drive05", "HR"): 12}
    assert set(drives.segments[0].channels["HR"].values) == {70}


def test_13_and_14_are_one_drive(tmp_path):
    write_csv(tmp_path, "drive13", HR=None)
    with pytest.raises(InputError, match=r"drive13\.csv has no channel HR.*Add drive14"):
        load(tmp_path, drives=[13])
    write_csv(tmp_path, "drive14")
    drives = load(tmp_path, drives=[13, 14])
    assert (list(drives.stages), list(drives.left_out)) == (["drive13"], ["drive14"])
    assert list(drives.segments[0].channels) == ["hand GSR", "HR"]


def test_truncated_records_name_the_file_and_the_cause(in_wfdb, tmp_path):
    data, path = in_wfdb.with_suffix(".dat"), write_csv(tmp_path)
    data.write_bytes(data.read_bytes()[:1000])
    with pytest.raises(InputError, match=r"drive05\.dat is truncated: it has 1,000 of its 45,600 bytes"):
        load(tmp_path)
    data.unlink()
    lines = path.read_text().splitlines()
    for kept, message in [
        (lines[:3001], r"drive05\.csv is truncated: it has 3,000 rows"),
        ([*lines[:3000], "1499.5,1"], r"drive05\.csv, line 3001 has 2 cells"),
        (lines[:101] + lines[103:], r"drive05\.csv skips rows after 49\.5 s"),
    ]:
        path.write_text("\n".join(kept))
        with pytest.raises(InputError, match=message):
            load(tmp_path)
    path.rename(path.with_suffix(".csv.gz")).write_bytes(gzip.compress("\n".join(lines).encode())[:900])
    with pytest.raises(InputError, match=r"drive05\.csv\.gz is cut short"):
        load(tmp_path)


def test_the_stand_in_follows_the_route():
    drives = simulate_drivedb(people=2)
    assert [segment.condition for segment in drives.segments] == 2 * list(ROUTE)
    first, second = (drives.segments[i].channels["foot GSR"].values for i in (0, 7))
    assert abs(np.median(first) - np.median(second)) > 0.1


def test_the_real_drive_17a_is_the_same_in_both_forms(real_data):
    files = [real_data("drivedb") / f"drive17a.{ending}" for ending in ("hea", "csv.gz")]
    if not all(file.exists() for file in files):
        pytest.skip("needs drive17a both as WFDB and as CSV")
    from_wfdb, from_csv = map(read_record, files)
    assert len(from_wfdb) == 7
    for name, signal in from_wfdb.items():
        assert signal.fs == from_csv[name].fs == 15
        np.testing.assert_allclose(signal.values, from_csv[name].values, atol=1e-12)


def test_the_real_markers_give_the_reference_stages_and_the_thesiss_windows(real_data):
    folder = real_data("drivedb")
    if not (folder / "segments.csv").exists():
        pytest.skip("needs a segments.csv to compare with")
    reference = pd.read_csv(folder / "segments.csv").set_index("record")
    drives = load_drivedb(folder, drives=None, channels=["RESP"], own_segments=False)
    names = [f"drive{number}" for number in THESIS_DRIVES]
    for name in names:
        conditions, *times = zip(*drives.stages[name], strict=True)
        assert list(conditions) == reference.loc[name, "label"].tolist()
        np.testing.assert_allclose(np.transpose(times), reference.loc[name, ["start_s", "end_s"]], atol=10)
    assert {*drives.stages, *drives.left_out} == set(find_records(folder))
    assert {"drive04", "drive14", "drive17a"} <= set(drives.left_out)
    table = plain_table([segment for segment in drives.segments if segment.subject in names])
    assert Counter(table.index.get_level_values("condition"))["rest"] == pytest.approx(7065, abs=18)  # one a segment
