import numpy as np
import pandas as pd
import pytest
from official_server import xport_bytes

from tdalib import InputError, windowed_distances
from tdalib.datasets.nhanes import xport
from tdalib.datasets.nhanes._listed import listed_first, listed_people
from tdalib.datasets.nhanes.loader import find_nhanes, load_nhanes
from tdalib.evaluation.pairs import pair_values


def week(number, hours=11):
    minutes = np.arange(10080)
    counts = np.where(minutes % 1440 < 60 * hours, 1 + (minutes * number) % 900, 0)
    return pd.DataFrame({"SEQN": number, "PAXSTAT": 1, "PAXCAL": 1, "PAXN": minutes + 1, "PAXINTEN": counts})


@pytest.fixture
def official(tmp_path):
    """People 1 to 6 each break one rule. 7 and 9 have obesity, and 8 is of normal weight and lacks some rows."""
    numbers = np.arange(1, 10)
    bmi, ages = [31, 31, 27, np.nan, 31, 31, 30, 18.5, 40], [39, 50, 50, 50, 50, 50, 40, 60, 50]
    (tmp_path / "BMX_D.xpt").write_bytes(xport_bytes(pd.DataFrame({"SEQN": numbers, "BMXBMI": bmi})))
    pregnant = np.where(numbers == 2, 1, np.nan)
    (tmp_path / "DEMO_D.xpt").write_bytes(
        xport_bytes(pd.DataFrame({"SEQN": numbers, "RIDAGEYR": ages, "RIDEXPRG": pregnant}))
    )
    weeks = [
        *map(week, range(1, 5)),
        week(5, hours=9),
        week(6).assign(PAXCAL=2),
        week(7),
        week(8).drop([10, 11]),
        week(9),
    ]
    (tmp_path / "PAXRAW_D.XPT").write_bytes(xport_bytes(pd.concat(weeks)))
    return tmp_path


@pytest.mark.parametrize("chunk", [7001, 10080, 200_000])
def test_the_official_files_in_chunks_of_any_size(official, monkeypatch, chunk):
    monkeypatch.setattr(xport, "CHUNK_ROWS", chunk)
    cohort = load_nhanes(find_nhanes(official), obese=2, normal=1)
    assert (cohort.names, cohort.groups) == (["7", "8", "9"], ["obese", "normal", "obese"])
    np.testing.assert_array_equal(cohort.signals[2], week(9)["PAXINTEN"])
    np.testing.assert_array_equal(cohort.signals[1], week(8)["PAXINTEN"].drop([10, 11]).reindex(range(10080)))


def test_official_files_that_fall_short_are_errors(official):
    with pytest.raises(InputError, match="2 of 79 obese"):
        load_nhanes(official)
    monitor = official / "PAXRAW_D.XPT"
    for content in (monitor.read_bytes()[:5001], b"<html>".ljust(800)):
        monitor.write_bytes(content)
        with pytest.raises(InputError, match=r"Cannot read PAXRAW_D\.XPT"):
            load_nhanes(official)
    monitor.rename(official / "PAXRAW_D.zip")
    with pytest.raises(InputError, match="Unzip"):
        load_nhanes(official)


def test_the_extract_keeps_missing_rows_as_gaps(tmp_path):
    (tmp_path / "accel").mkdir()
    (tmp_path / "participants.csv").write_text("SEQN,group\n8,normal\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"no accel-8\.txt"):
        load_nhanes(tmp_path)
    rows = week(8).drop([10, 11])
    (tmp_path / "accel" / "accel-8.txt").write_bytes(
        b"<ACTIGRAPH ID=8>\n" + rows.to_csv(sep="\t", index=False).encode()
    )
    np.testing.assert_array_equal(load_nhanes(tmp_path).signals[0], rows["PAXINTEN"].reindex(range(10080)))


def test_the_real_cohort(real_data):
    cohort = load_nhanes(real_data("nhanes"), obese=5, normal=3)
    signals = cohort.crop(7000)
    assert cohort.names[0] == "31131" and not cohort.notes and 0.2 < (signals > 0).mean() < 0.7
    values = pair_values(windowed_distances(signals), np.array(cohort.groups) == "obese")
    assert [len(found) for found in values.values()] == [10, 15, 3] and values["between"].min() > 0


def test_the_listed_people_come_first_whoever_else_qualifies():
    listed = listed_people()["group"].to_dict()
    assert list(listed.values()).count("obese") == 79 and len(listed) == 100
    found = {number: group for number, group in listed.items() if number != 31131} | {31268: "obese", 40000: "obese"}
    assert listed_first(found) == listed | {40000: "obese"}
