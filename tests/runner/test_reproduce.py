"""--reproduce from an empty folder, on toy notebooks and a toy set that a server on the loopback address has."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from official_server import zip_bytes

from tdalib.claims.agreement import compare_claims
from tdalib.claims.verdicts import MEDIA_TYPE
from tdalib.datasets import by_notebook as used
from tdalib.datasets import sources
from tdalib.datasets.fingerprints import fingerprint
from tdalib.datasets.routes import Route
from tdalib.runner.cli import main

READS = "from pathlib import Path\nassert full\ncount = int(Path(data_dir, 'toy', 'a.txt').read_text())"


def commit(path, value, data="real", also=None):
    notebook = json.loads(path.read_bytes())
    claim = dict(id="toy.result", notebook="toy", source="", published=60, reproduced=value, data=data)
    ids = ["toy.result", also] if also else ["toy.result"]
    shown = {MEDIA_TYPE: {"claims": [claim | {"id": id, "verdict": "not testable", "note": ""} for id in ids]}}
    notebook["cells"][-1]["outputs"] = [{"output_type": "display_data", "data": shown, "metadata": {}}]
    path.write_text(json.dumps(notebook), encoding="utf-8")


@pytest.fixture
def study(toy, server, monkeypatch):
    """Notebook 02, whose one claim is 60 times the one number in its data set."""
    server.files["toy.zip"] = zip_bytes({"a.txt": b"2"})
    route = Route({"toy.zip": server.url + "toy.zip"})
    part = sources.Part("one number", 100, 100, (route,), fingerprint=fingerprint([("a", "", [2])]))
    monkeypatch.setitem(sources.SOURCES, "toy", sources.Source("toy", "us", "free to use", server.url, part=part))
    find = lambda data: data / "toy" if (data / "toy").exists() else None  # noqa: E731
    monkeypatch.setitem(used.SETS, "toy", used.UsedSet(find, lambda own: [("a", "", np.loadtxt(own / "a.txt"))]))
    monkeypatch.setitem(used.USED_BY, "02", ("toy",))
    commit(path := toy("02_study", READS), 120)
    return path


def test_it_fetches_runs_and_fails_only_if_the_same_data_gives_another_result(study, capsys):
    arguments = ["--reproduce", "--data", "new/folder"]
    assert main(arguments) == 0
    said = capsys.readouterr().out
    assert "free to use" in said and "1 of 1 claims agree with the committed run" in said

    commit(study, 121)
    assert main([*arguments, "02"]) == 1
    assert "toy.result: 120 (not testable), against the committed 121" in capsys.readouterr().out
    (row,) = csv.DictReader(Path("results/reproduction.csv").read_text(encoding="utf-8").splitlines())
    assert (row["committed"], row["reproduced"], row["agrees"], row["same_data"]) == ("121", "120", "False", "True")

    Path("new/folder/toy/a.txt").write_text("3")
    assert main(arguments) == 0
    assert "other numbers are expected. toy: the values of a differ" in capsys.readouterr().out


def test_a_set_that_cannot_be_fetched_stops_only_its_own_notebook(study, toy, server, capsys):
    commit(toy("01_needs_nothing"), 60)
    server.files.clear()
    assert main(["--reproduce", "--data", "empty"]) == 1
    out, err = capsys.readouterr()
    assert "answered 404" in err and "02_study: not run, for want of toy" in out and "1 of 1 claims agree" in out


def test_a_set_that_only_some_claims_rest_on_excuses_only_those(study, server, monkeypatch, capsys):
    part = replace(sources.SOURCES["toy"].part, routes=(Route({"extra.zip": server.url + "extra.zip"}),))
    monkeypatch.setitem(sources.SOURCES, "extra", replace(sources.SOURCES["toy"], folder="extra", part=part))
    find = lambda data: data / "extra" if (data / "extra").exists() else None  # noqa: E731
    monkeypatch.setitem(used.SETS, "extra", used.SETS["toy"]._replace(find=find))
    monkeypatch.setitem(used.USED_BY, "02", ("toy", "extra"))
    monkeypatch.setitem(used._ONLY_FOR, "extra", ("toy.extra.",))
    arguments = ["--reproduce", "--data", "empty"]

    commit(study, 120, also="toy.extra.auc")
    assert main(arguments) == 1
    said = capsys.readouterr().out
    assert "02_study: 1 of 1 claims agree" in said and "rest on extra are not compared" in said

    server.files["extra.zip"] = zip_bytes({"a.txt": b"3"})  # not the committed run's
    commit(study, 121, also="toy.extra.auc")
    assert main(arguments) == 1
    rows = csv.DictReader(Path("results/reproduction.csv").read_text(encoding="utf-8").splitlines())
    assert {row["id"]: row["same_data"] for row in rows} == {"toy.result": "True", "toy.extra.auc": "False"}


@pytest.mark.parametrize(
    ("more", "message"),
    [(["--set", "count=2"], "takes no --set"), (["09"], "notebooks 01 to 07"), (["03"], "nothing to compare with")],
)
def test_mistakes_are_refused_before_anything_is_fetched(study, toy, server, capsys, more, message):
    toy("09_speed")
    commit(toy("03_rerun"), 60, data="simulated stand-in")
    assert main(["02", *more, "--reproduce", "--data", "empty"]) == 2
    assert message in capsys.readouterr().err and not server.sent


@pytest.mark.parametrize(
    ("then", "now", "agrees"),
    [
        ((85.0, "new"), (85.4, "new"), True),
        ((85.0, "new"), (85.5, "new"), False),
        ((0.03, "new"), (0.034, "new"), True),
        ((0.9, "new"), (0.89, "new"), False),
        ((85.0, "reproduced"), (85.0, "not reproduced"), False),
        ((None, "not testable"), (None, "not testable"), True),
        ((None, "not testable"), (1.0, "not testable"), False),
        ((None, "not testable"), None, False),
        (None, (1.0, "new"), False),
    ],
)
def test_when_two_claims_agree(then, now, agrees):
    runs = ([{"id": "a", "reproduced": one[0], "verdict": one[1]}] if one else [] for one in (then, now))
    assert [one.agrees for one in compare_claims(*runs)] == [agrees]
