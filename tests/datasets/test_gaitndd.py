import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.datasets import gaitndd
from tdalib.datasets.gaitndd.loader import GROUP_SIZES, SERIES, find_faults, find_gaitndd, load_gaitndd, read_strides
from tdalib.datasets.gaitndd.standin import simulate_gaitndd
from tdalib.datasets.published import published

ROWS = [
    "21.5\t1.10\t1.20\t0.40\t0.45\t36.4\t37.5\t0.70\t0.75\t63.6\t62.5\t0.25\t22.7",
    "22.5\t1.00\t1.05\t0.35\t0.38\t35.0\t36.2\t0.65\t0.67\t65.0\t63.8\t0.27\t27.0",
]
WALK = "\n".join(ROWS) + "\n"
SUBJECTS = (
    "\tGROUP\tAGE(YRS)\tHEIGHT(meters)\tWeight(kg)\tgender\tGaitSpeed(m/sec)\tDuration/Severity\r\n"
    "control2\tcontrol\t31\t1.7\t60\tf\t1.3\t0\r\n"
    "hunt1\thunt\t45\t1.6\t55\tf\tMISSING\n\t7\r\n"
    "als1\tsubjects\t58\t1.8\tMISSING\tm\t0.9\t12.5\r\n"
)


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "my data" / "gaitndd"
    root.mkdir(parents=True)
    for name in ("als1", "control10", "control2", "hunt1"):
        (root / f"{name}.ts").write_text(WALK, encoding="utf-8")
    (root / "subject-description.txt").write_bytes(SUBJECTS.encode())
    return root


def test_records_are_read_with_the_subject_tables_quirks(folder):
    cohort = load_gaitndd(find_gaitndd(folder.parent))
    people = cohort.people
    assert list(people.index) == list(cohort.strides) == ["control2", "control10", "als1", "hunt1"]
    assert people["group"].tolist() == ["control", "control", "ALS", "HD"]
    np.testing.assert_array_equal(people["age"], [31, np.nan, 58, 45])
    np.testing.assert_array_equal(people["severity"], [0, np.nan, 12.5, 7])
    assert np.isnan(people["speed_m_s"]["hunt1"]) and np.isnan(people["weight_kg"]["als1"])
    assert cohort.strides["als1"].loc[21.5, list(SERIES)].tolist() == [1.1, 1.2, 0.7, 0.75, 0.4, 0.45]


def test_other_layouts_are_found(folder):
    assert find_gaitndd(folder) == folder
    (folder / "subject-description.txt").unlink()
    assert load_gaitndd(folder.parent).people["age"].isna().tolist() == [True] * 4


@pytest.mark.parametrize(
    "content",
    [
        WALK.replace("\n", "\r\n").encode("utf-16"),
        WALK.replace("\t", ",").encode("utf-8-sig"),
        WALK.replace("\t", ";").replace(".", ",").encode(),
        WALK.replace("\t", "   ").replace("\n", " \n  ").encode(),
        ("A walk\n\n" + "\t".join(gaitndd.COLUMNS) + "\n" + WALK.replace("\n", "\t\n\n")).encode(),
    ],
)
def test_a_table_saved_another_way_reads_the_same(folder, content):
    (folder / "als1.ts").write_bytes(content)
    pd.testing.assert_frame_equal(read_strides(folder / "als1.ts"), read_strides(folder / "hunt1.ts"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("als1.ts", "", "als1.ts has no strides"),
        ("als1.ts", "<html>Not found</html>", "als1.ts has no strides"),
        ("als1.ts", WALK[:-20], "line 2 has 9 cells"),
        ("als1.ts", WALK.replace("1.10", "NaN"), 'line 1: left stride is "NaN"'),
        ("als1.ts", WALK + ROWS[1], "line 3: the elapsed time does not increase"),
        ("als1.ts", WALK.replace("0.70", "0.1").replace("0.65", "0.1"), "do not add up"),
        ("als1.ts", "21500 1100 1200 400 450 36 37 700 750 64 63 250 23\n", "milliseconds"),
        ("walk.ts", WALK, "group of walk.ts is unknown"),
        ("subject-description.txt", "nothing", "no header"),
        ("subject-description.txt", SUBJECTS.replace("58", "old"), 'line 5: age is "old"'),
        ("subject-description.txt", SUBJECTS + "als1\tsubjects\t3\n", "has a row already"),
    ],
)
def test_a_bad_file_is_an_error_that_names_it(folder, name, content, message):
    (folder / name).write_bytes(content.encode())
    with pytest.raises(InputError, match=message):
        load_gaitndd(folder)


def test_a_huge_file_and_a_folder_without_records_are_refused(folder, monkeypatch):
    monkeypatch.setattr(gaitndd.loader, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="the limit"):
        load_gaitndd(folder)
    with pytest.raises(InputError, match=r"no \.ts files"):
        load_gaitndd(folder.parent.parent)


def test_the_stand_in_is_seeded_and_sound_and_each_planted_fault_is_found():
    cohort = simulate_gaitndd(seed=1)
    assert cohort.people["group"].value_counts().to_dict() == GROUP_SIZES
    assert cohort.strides["park3"].equals(simulate_gaitndd(seed=1).strides["park3"])
    assert find_faults(cohort).empty
    cohort.strides["als1"].iloc[5, 0] = 12
    cohort.strides["als2"].iloc[-15:, 1] = 1.111
    cohort.strides["als3"]["right stride"] *= 2
    cohort.strides["als4"].iloc[:2, -1] = -0.1
    faults = find_faults(cohort).to_dict()
    assert faults.pop("als3").startswith("the feet disagree")
    assert faults == {
        "als1": "1 stride over 5 s, up to 12.0 s",
        "als2": "right stride frozen for 15 rows",
        "als4": "negative double support in 2 rows",
    }


def test_the_published_tables_agree_with_each_other():
    table = published("yan2020_table_2").set_index(["task", "series", "delay"])
    patients = table.index.get_level_values("task").map(GROUP_SIZES).to_numpy()
    accuracy = (16 * table["specificity"] + patients * table["sensitivity"]) / (16 + patients)
    assert len(table) == 90 and np.allclose(accuracy, table["accuracy"], atol=0.03)
    for row in published("yan2020_tables_3_to_5").itertuples():
        assert table.loc[:, "auc"].xs(row.task).idxmax() == (row.series, row.delay)
        best = table.loc[row.task, row.series, row.delay]
        assert best["sensitivity"] == pytest.approx(100 * row.true_positive / GROUP_SIZES[row.task], abs=0.01)
        assert best["specificity"] == 100 * row.true_negative / 16


def test_the_real_records_and_their_known_faults(real_data):
    folder = real_data("gaitndd")
    cohort = load_gaitndd(folder)
    faults = find_faults(cohort)
    assert cohort.people["group"].value_counts().to_dict() == GROUP_SIZES and cohort.people["age"].notna().all()
    np.testing.assert_array_equal(
        cohort.strides["park1"][list(SERIES)], np.loadtxt(folder / "park1.ts")[:, [1, 2, 7, 8, 3, 4]]
    )
    assert "feet disagree" in faults["hunt20"] and "frozen for 93 rows" in faults["als5"]
    assert "negative double support" in faults["park14"]
    assert all("over 5 s" in faults[name] for name in ("als4", "als12", "park11"))
