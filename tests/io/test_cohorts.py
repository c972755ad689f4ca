import gzip

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.datasets.depresjon import load_depresjon
from tdalib.datasets.nhanes.standin import simulate_cohort
from tdalib.io import cohort_table
from tdalib.io.cohorts import load_cohort
from tdalib.signals.activity import non_wear


def written(folder, text, name="cohort.csv", encoding="utf-8"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


def stamped(times, **columns):
    return pd.DataFrame({"timestamp": times, **columns}).to_csv(index=False, lineterminator="\n")


def assert_signals(cohort, expected):
    for found, wanted in zip(cohort.signals, expected, strict=True):
        np.testing.assert_array_equal(found, wanted)


ROWS = [
    "code,group,0,1,2,3\nZoë,failure,5,,7.5,8\nbob,success,1,2,3,\n",
    "Week 1\n\nID;Age;Label;min1;min2;min3;min4\nZoë;51;failure;5;NA;7,5;8\nbob;47;success;1;2;3\nSource: a clinic\n",
    "Zoë,failure,5,NaN,7.5,8\nbob,success,1,2,3\n",
]
COLUMNS = [
    "minute,Zoë,bob\ngroup,failure,success\n1,5,1\n2,,2\n3,7.5,3\n4,8,\n",
    "Zoë\tbob\nfailure\tsuccess\n5\t1\n\t2\n7.5\t3\n8\n",
]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("layout", "text"), [*(("rows", text) for text in ROWS), *(("columns", text) for text in COLUMNS)]
)
def test_one_table_in_many_spellings(tmp_path, layout, text, encoding):
    cohort = load_cohort(written(tmp_path, text, encoding=encoding), layout=layout)
    assert (cohort.names, cohort.groups) == (["Zoë", "bob"], ["failure", "success"])
    assert_signals(cohort, [[5, np.nan, 7.5, 8], [1, 2, 3]])


def test_bare_numbers_take_their_fields_and_groups_from_the_caller(tmp_path):
    table, people = (
        written(tmp_path, "7,1,0\n9,2,3\n"),
        written(tmp_path, "person,group,start\n1,a,09:30\n2,b,0:05\n", "p.csv"),
    )
    cohort = load_cohort(table, layout="rows", fields=[], people=people)
    assert (cohort.groups, cohort.starts) == (["a", "b"], [570, 5])
    assert_signals(cohort, [[7, 1, 0], [9, 2, 3]])
    assert load_cohort(written(tmp_path, "7,1,0,4\n9,2,3,4\n"), layout="rows", fields=["person", "group"]).groups == [
        "1",
        "2",
    ]


def test_missing_rows_of_a_timed_table_stay_as_gaps(tmp_path):
    minutes = [0, 1, 2, 3, 7, 8, 9]
    text = "time,ann,bob\ngroup,a,b\n" + "".join(f"2024-01-31 09:{30 + k},{k},1\n" for k in minutes)
    cohort = load_cohort(written(tmp_path, text), layout="columns")
    np.testing.assert_array_equal(cohort.signals[0], [0, 1, 2, 3, np.nan, np.nan, np.nan, 7, 8, 9])
    assert cohort.starts == [570, 570] and "1 gap" in cohort.notes[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ROWS[0], {}, 'pass layout="rows"'),
        ("", {"layout": "rows"}, "no table of counts"),
        ("1,2,3\n4,5,6\n", {"layout": "rows"}, "could be a person's number or a count"),
        ("ann,1,2\nbob,3,4\n", {"layout": "rows"}, "gives no groups"),
        ("ann,a,1,2\nann,b,3,4\n", {"layout": "rows"}, '"ann" appears 2 times'),
        ("ann,a,1,2\nbob,b,3,x\n", {"layout": "rows"}, 'person "bob", line 2: "x" is not a number'),
        ("ann,a,1,2\nbob,b,,\n", {"layout": "rows"}, '"bob" has no counts'),
        ("person,group,0,5,10\nann,a,1,2,3\n", {"layout": "rows"}, "5 minutes apart"),
        ("ann,bob\na,b\n1,2\n3,4\n,\n5,6\n", {"layout": "columns"}, "may or may not be a lost minute"),
        (COLUMNS[0], {"layout": "rows"}, 'layout="columns"'),
        ("person,group,file\nann,a,lost.csv\n", {}, 'person "ann": There is no file'),
        ("person,group,file,start\nann,a,x.csv,noon\n", {}, "line 2.*not a time of day"),
    ],
)
def test_unclear_tables_are_refused(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        load_cohort(written(tmp_path, text), **options)


def test_a_table_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(cohort_table, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="the limit"):
        load_cohort(written(tmp_path, ROWS[0]), layout="rows")


def test_a_file_for_each_person_with_three_axes(tmp_path):
    times, ramp = pd.date_range("2024-01-31 23:58", periods=12, freq="min"), np.arange(12)
    written(tmp_path, stamped(times.delete([5, 6]), x=np.delete(ramp, [5, 6]), y=10, z=100), "my files/ann.csv")
    written(tmp_path, "x,y,z\n1,2,3\n4,5,6\n", "bob.csv")
    cohort = load_cohort(
        written(tmp_path, "Person,Group,File\nann,a,my files\\ann.csv\nbob,b,bob.csv\n"), column=["x", "y", "z"]
    )
    assert_signals(cohort, [np.where(np.isin(ramp, [5, 6]), np.nan, ramp + 110), [6, 15]])
    assert cohort.starts[0] == 1438 and np.isnan(cohort.starts[1]) and "gap" in cohort.notes[0]


def test_another_rate_is_refused(tmp_path):
    written(tmp_path, stamped(pd.date_range("2024-01-31", periods=9, freq="30s"), counts=1), "ann.csv")
    with pytest.raises(InputError, match="one count a minute"):
        load_cohort(written(tmp_path, "person,group,file\nann,a,ann.csv\n"))


def test_depresjon_across_both_changes_of_the_clock(tmp_path):
    for name, day in [("condition/condition_10", "2003-03-30"), ("control/control_2", "2002-10-27")]:
        times = pd.date_range(f"{day} 00:30", periods=300, freq="min", tz="Europe/Oslo").tz_localize(None)
        path = written(tmp_path, "", f"{name}.csv.gz")
        path.write_bytes(gzip.compress(stamped(times, date=day, activity=range(300)).encode()))
    cohort = load_depresjon(tmp_path)
    assert (cohort.groups, cohort.starts) == (["depressed", "control"], [30, 30])
    assert_signals(cohort, [np.r_[0:90, [np.nan] * 60, 90:300], np.arange(300)])
    assert {note.split(":")[0] for note in cohort.notes} == {"condition_10.csv.gz", "control_2.csv.gz"}
    with pytest.raises(InputError, match="Unzip"):
        load_depresjon(tmp_path / "control")


def test_the_real_depresjon(real_data):
    cohort = load_depresjon(real_data("depresjon"), people=2)
    assert cohort.starts[:3] == [720, 900, 900] and cohort.signals[2][:3].tolist() == [60, 0, 264]
    assert np.isnan(cohort.signals[2]).sum() == 60


def test_the_stand_in_has_days_nights_bouts_and_non_wear():
    cohort = simulate_cohort({"a": 6, "b": 4})
    hours = cohort.crop(10080).reshape(10, 7, 24, 60)
    assert hours[:, :, 10:18].mean() > 20 * hours[:, :, 2:5].mean()
    assert (
        0.25 < non_wear(cohort.crop()).mean() < 0.5
        and non_wear(cohort.crop(10080)).reshape(hours.shape)[:, :, 13].any()
    )
    assert (hours.reshape(10, -1, 5).min(axis=2) > 1000).any(axis=1).sum() >= 8
    assert_signals(simulate_cohort({"a": 6, "b": 4}), cohort.signals)
    assert len(set(simulate_cohort({"a": 6}, wrist=True).starts)) > 1


def test_a_workbook_with_its_minutes_last_and_a_column_of_remarks(tmp_path):
    columns = {"ann": ["failure", 5, 0, 7], "Remarks": ["", "checked", "", "ok"], "bob": ["success", 1, 2, 3]}
    pd.DataFrame(columns | {"minute": ["group", 0, 1, 2]}).to_excel(tmp_path / "cohort.xlsx", index=False)
    cohort = load_cohort(tmp_path / "cohort.xlsx", layout="columns")
    assert (cohort.names, cohort.groups) == (["ann", "bob"], ["failure", "success"])
    assert_signals(cohort, [[5, 0, 7], [1, 2, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("person;group;0;1;2\nann;failure;5;0;1.200\nbob;success;1;2;3\n", "thousands mark"),
        ("person,group,n/a,1,2\nann,failure,5,0,7\nbob,success,1,2,3\n", "no minute"),
    ],
)
def test_counts_are_not_guessed_or_shifted(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_cohort(written(tmp_path, text), layout="rows")
