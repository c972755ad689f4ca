"""The loader of gaitpdb, on made-up files in the official format."""

import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from official_server import publish

from tdalib import InputError
from tdalib.datasets import fetch_missing, find_gaitpdb, load_gaitpdb, simulate_gaitpdb
from tdalib.datasets.download import download
from tdalib.datasets.gaitpdb.loader import _LISTED
from tdalib.studies.gait import stride_intervals

SENSORS = np.random.default_rng(0).uniform(0, 150, (30, 2, 8)).round(2)
TOTALS = SENSORS.sum(axis=2).round(2)
WALK = "".join(
    "\t".join([f"{k / 100:.4f}", *(f"{value:g}" for value in [*SENSORS[k].ravel(), *TOTALS[k]])]) + "\r\n"
    for k in range(30)
)
PEOPLE = (
    "ID\tStudy\tGender\tAge\tHeight\tWeight\tSpeed_01\tSpeed_02\t\t\r\n"
    "GaCo01\tGa\t2\t60\t1.70\t66\t1.3\t1.1\t\t\r\n"
    "GaPt03\tGa\t1\t71\t1.81\tNaN\tNaN\t0.9\t\t\r\n"
    "JuCo01\tJu\t1\tunread\t\t\t\t\r\n"
    "SiCo01\tSi\t2\t60\t170\t66\t1.2\tNaN\t\r\n"
    "\t\t\t\t\t\t\t\r\n"
)


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "gaitpdb").mkdir()
    (folder / "GaCo01_01.txt").write_bytes(WALK.encode())
    (folder / "SiCo01_01.txt").write_bytes(WALK.encode())
    (folder / "GaPt03_01.txt.gz").write_bytes(gzip.compress(WALK.encode()))
    (folder / "demographics.txt").write_bytes(PEOPLE.encode())
    return folder


def test_forces_and_details_are_read_with_their_quirks(folder):
    assert find_gaitpdb(folder.parent) == find_gaitpdb(folder) == folder
    records = load_gaitpdb(folder)
    for forces in records.forces.values():
        np.testing.assert_allclose(forces[["left", "right"]], TOTALS)
        assert forces.index[-1] == 0.29
    people = records.people.astype(object).fillna(0)
    assert people[["group", "sex", "age", "height_m", "weight_kg", "speed_m_s", "same_as"]].values.tolist() == [
        ["control", "f", 60, 1.7, 66, 1.3, 0],
        ["PD", "m", 71, 1.81, 0, 0, 0],
        ["control", "f", 60, 1.7, 66, 1.2, "GaCo01"],
    ]


def test_without_demographics_the_details_are_unknown(folder):
    (folder / "demographics.txt").unlink()
    assert load_gaitpdb(folder).people.drop(columns=["group", "study"]).isna().all(axis=None)


def test_the_whole_set_in_its_archives_folder_gives_the_listed_first_walks(tmp_path):
    (inner := tmp_path / "gait-in-parkinsons-disease-1.0.0").mkdir()
    for name in _LISTED:
        (inner / f"{name}_01.txt").write_bytes(WALK.encode())
    for name in ("GaCo01_02", "GaCo13_10", "GaPt23_01", "JuCo01_01"):
        (inner / f"{name}.txt").write_text("never read")
    assert load_gaitpdb(tmp_path).people["group"].value_counts().to_dict() == {"PD": 58, "control": 47}


@pytest.mark.parametrize(
    "text",
    [
        WALK.replace("\t", ","),
        WALK.replace("\t", ";").replace(".", ","),
        WALK.replace(".", ","),
        WALK.replace("\t", "  "),
        "\ufeffA walk\r\n\r\n" + WALK.replace("\r\n", "\t\t\n"),
    ],
    ids=["commas", "semicolons", "decimal commas", "spaces", "title"],
)
def test_a_walk_that_was_saved_again_reads_the_same(folder, text):
    (folder / "GaCo01_01.txt").write_bytes(text.encode())
    np.testing.assert_allclose(load_gaitpdb(folder).forces["GaCo01"], TOTALS)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("GaCo01_01.txt", "", "has no samples"),
        ("GaCo01_01.txt", WALK[:-40], "line 30 has 1. cells"),
        ("GaCo01_01.txt", WALK.replace("0.0500", "NaN"), "line 6: a cell is not a number"),
        ("GaCo01_01.txt", "".join(WALK.splitlines(True)[::2]), "line 2: the time does not advance"),
        ("GaCo01_01.txt", WALK.replace(f"{TOTALS[3, 1]:g}\r", "1\r"), "line 4: the last two cells"),
        ("GaPt03_01.txt.gz", gzip.compress(WALK.encode())[:-50], "truncated"),
        ("demographics.txt", PEOPLE.replace("GaPt03", "GaPt3"), "no row for GaPt03"),
        ("demographics.txt", "<html>", "no header"),
        ("demographics.txt", PEOPLE.replace("71", "old"), 'line 3: age is "old"'),
        ("demographics.txt", PEOPLE.replace("SiCo01", "GaCo01"), "line 5: the row of GaCo01 is repeated"),
    ],
    ids=lambda value: str(value)[:16].encode("unicode_escape").decode() if isinstance(value, str) else "bytes",
)
def test_a_damaged_file_is_named(folder, name, content, message):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        load_gaitpdb(folder)


def test_a_folder_without_walks_is_refused(tmp_path):
    assert find_gaitpdb(tmp_path) is None
    for folder in (tmp_path, tmp_path / "absent", None):
        with pytest.raises(InputError, match="GaCo01_01"):
            load_gaitpdb(folder)


def test_only_what_is_used_is_fetched_unless_the_whole_set_is_asked_for(folder, server, tmp_path):
    sources, data = publish(server, tmp_path, ["gaitpdb"]), tmp_path / "data"
    assert fetch_missing(["gaitpdb"], data, sources=sources) == {}
    used = {"SHA256SUMS.txt", "demographics.txt", "GaCo01_01.txt", "GaPt03_01.txt", "SiCo01_01.txt"}
    assert {path.rpartition("/")[2] for path, _ in server.sent} == used
    whole = download(replace(sources["gaitpdb"], mirrors=()), data)
    assert (whole / "JuCo01_01.txt").exists()
    pd.testing.assert_frame_equal(load_gaitpdb(whole).people, load_gaitpdb(folder).people)


def test_the_stand_in_follows_its_seed_and_has_steps():
    records = simulate_gaitpdb()
    assert records.people.equals(simulate_gaitpdb().people) and not records.people.equals(
        simulate_gaitpdb(seed=1).people
    )
    for walk in stride_intervals(records.forces, fs=records.fs).values():
        assert len(walk) > 60 and walk["left stride"].between(0.6, 1.7).all()


def test_the_real_walks_have_plausible_steps(real_data):
    records = load_gaitpdb(real_data("gaitpdb"))
    assert list(records.forces) == list(_LISTED)
    assert records.people["same_as"].dropna().to_dict() == {"SiCo03": "GaCo12"}
    for walk in stride_intervals(records.forces, fs=records.fs).values():
        typical = walk.median()
        assert typical["left stride"] == pytest.approx(typical["right stride"], rel=0.02)
        assert 0.55 < typical["left stance"] / typical["left stride"] < 0.7 and (walk > 0).all(axis=None)
