import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tdalib import InputError
from tdalib.paths import CHECKOUT, NOTEBOOKS
from tdalib.runner import fingerprint, grid, notebooks, sweeps
from tdalib.runner.cli import main

# Each point notes that it ran, and waits while a file called "hold" and its count exists.
NOTE_AND_WAIT = """
import os, pathlib, time
with open("ran.txt", "a") as log:
    log.write(f"{count} {os.getpid()} {os.environ['NUMBA_NUM_THREADS']}\\n")
while pathlib.Path(f"hold{count}").exists():
    time.sleep(0.1)
"""


def table(folder="results"):
    with Path(folder, "sweep.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def ran():
    return (
        [tuple(map(int, line.split())) for line in Path("ran.txt").read_text().splitlines()]
        if Path("ran.txt").exists()
        else []
    )


def until(condition):
    deadline = time.monotonic() + 180  # a guard against hanging, not a measure of speed
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def start(*arguments):
    return subprocess.Popen([sys.executable, "-m", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def test_grids_from_flags_and_yaml(toy):
    Path("grid.yaml").write_text("notebook: 01\nset: {name: 007}\nsweep:\n  window_s: [1e-3, 2]\n  count: 9", "utf-16")
    asked = grid.read_grid(["grid.yaml", "count=1..2,2"])
    assert (asked.notebook, asked.fixed) == ("01", {"name": "007"})
    assert [tuple(point.values()) for point in grid.points(toy("01_toy"), asked.axes)] == [
        (0.001, 1),
        (0.001, 2),
        (2, 1),
        (2, 2),
    ]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("cont=1,2", "Did you mean count"),
        ("count=1,x", "whole number"),
        ("count=5..1", "backwards"),
        ("count=", "one value"),
        ("count=1..99999999999", "limit is 10,000"),
        ("missing.yaml", "is none"),
    ],
)
def test_bad_grids(toy, word, message):
    with pytest.raises(InputError, match=message):
        grid.points(toy("01_toy"), grid.read_grid([word]).axes)


@pytest.mark.parametrize("path", sorted((CHECKOUT / "sweeps").glob("*.yaml")), ids=lambda path: path.stem)
def test_the_shipped_sweeps_fit_their_notebooks(path):
    asked = grid.read_grid([str(path)])
    (notebook,) = notebooks.select(NOTEBOOKS, [asked.notebook])
    assert notebooks.assign([notebook], asked.fixed)[notebook].keys() == asked.fixed.keys()
    assert len(grid.points(notebook, asked.axes)) > 1


def test_a_failed_or_hung_point_is_a_row_with_its_error(toy, capsys):
    toy("01_toy", "assert count != 2", NOTE_AND_WAIT)
    assert main(["01", "--sweep", "count=1..2", "--sweep", "name==1+$x^$"]) == 1
    first, second = table()
    assert (first["count"], first["name"], first["reproduced"], first["error"]) == ("1", "'=1+$x^$", "60", "")
    assert (second["reproduced"], "AssertionError" in second["error"]) == ("", True)
    assert all(Path("results", name).exists() for name in (first["file"], second["file"], "sweep.png", "index.html"))
    assert "left)" in capsys.readouterr().out
    assert ran()[0][2] <= max(1, os.cpu_count() // 2)

    Path("hold3").touch()
    assert main(["01", "--sweep", "count=3", "--timeout", "4"]) == 1
    assert "time limit of 4 s" in table()[0]["error"]
    assert all(gone(pid) for _, pid, _ in ran())


def test_after_a_kill_the_same_command_goes_on(toy):
    command = [str(toy("01_toy", NOTE_AND_WAIT)), "--sweep", "count=1,2", "--jobs", "1"]
    Path("hold2").touch()
    with start("tdalib.runner", *command) as runner:
        until(lambda: len(ran()) == 2)
        runner.kill()
    until(lambda: gone(ran()[1][1]))
    assert [row["count"] for row in table()] == ["1"]
    Path("hold2").unlink()
    assert main(command) == main(command) == 0
    assert [count for count, *_ in ran()] == [1, 2, 2]
    assert [row["reproduced"] for row in table()] == ["60", "120"]


def test_changed_code_or_data_makes_a_new_point(toy, tmp_path, monkeypatch):
    def target(*cells):
        values = {"data_dir": str(tmp_path / "data")}
        return sweeps.make_points(toy("01_toy", *cells), values, [{"count": 1}], out=tmp_path / "out", timeout_s=9)[
            0
        ].job.target

    (tmp_path / "data" / "set").mkdir(parents=True)
    seen = [target(), target("x = 1")]
    assert target() == seen[0]
    (tmp_path / "data" / "set" / "a.csv").write_text("1")
    seen.append(target())
    monkeypatch.setattr(fingerprint, "package_version", lambda: "edited")
    assert len({*seen, target()}) == 4


READ_AND_DRAW = """
import tempfile, matplotlib.pyplot as plt, tdalib
from tdalib.notebook import Page, cached
page = Page("made up", simulated=True, full=False)
page.figure(plt.figure(), "empty"), page.versions(seed=0), tempfile.TemporaryFile().close()
window_s = float(cached(tdalib.read_signal)("named nowhere.csv", fs=1).values.max())
"""


def test_a_point_is_kept_until_a_file_that_it_read_changes(toy):
    toy("01_toy", NOTE_AND_WAIT, READ_AND_DRAW)
    command, recording = ["01", "--sweep", "count=1,2", "--jobs", "1"], Path("named nowhere.csv")
    recording.write_text("counts\n" + "0\n5\n3\n" * 40)
    assert main(command) == 0
    Path("unrelated.txt").touch()
    assert main(command) == 0 and len(ran()) == 2
    recording.write_text("counts\n" + "0\n7\n3\n" * 40)
    assert main(command) == 0
    assert [float(row["reproduced"]) for row in table()] == [7, 14]  # the second point had it from the cache


def test_a_model_file_is_part_of_the_packages_version(monkeypatch):
    before, read = fingerprint.package_version.__wrapped__(), Path.read_text
    monkeypatch.setattr(Path, "read_text", lambda path, **how: "" if path.name == "learned.json" else read(path, **how))
    assert fingerprint.package_version.__wrapped__() != before


def test_an_output_folder_has_one_writer(toy, capsys):
    source = str(toy("01_toy", NOTE_AND_WAIT))
    Path("hold1").touch()
    with start("tdalib.runner", source) as first:
        try:
            until(ran)
            codes = [main([source, "--set", "count=2"]), main([source, "--sweep", "count=2"])]
        finally:
            Path("hold1").unlink()
    assert (codes, first.returncode, len(ran())) == ([2, 2], 0, 1)
    assert capsys.readouterr().err.count("Another run is writing") == 2


def test_a_cluster_that_loses_a_worker_gives_the_local_table(toy):
    distributed = pytest.importorskip("distributed")
    command = [str(toy("01_toy", NOTE_AND_WAIT)), "--sweep", "count=1..3"]
    assert main([*command, "--out", "local"]) == 0
    Path("ran.txt").unlink()
    Path("hold2").touch()
    with distributed.LocalCluster(
        n_workers=0, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address
        options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = [start("dask", "worker", address, *options) for _ in range(2)]
        processes = [*workers, start("tdalib.runner", *command, "--scheduler", address)]
        try:
            until(lambda: any(count == 2 for count, *_ in ran()))
            (held,) = (pid for count, pid, _ in ran() if count == 2)
            (victim,) = (worker for worker in workers if worker.pid in [p.pid for p in psutil.Process(held).parents()])
            victim.kill()
            until(lambda: gone(held))
            Path("hold2").unlink()
            assert processes[-1].wait(180) == 0
            assert table() == table("local")
            assert all(Path("results", row["file"]).exists() for row in table())

            # When the command is killed, the cluster's kernels stop too.
            Path("hold9").touch()
            processes.append(start("tdalib.runner", command[0], "--sweep", "count=9", "--scheduler", address))
            until(lambda: ran()[-1][0] == 9)
            processes[-1].kill()
            until(lambda: gone(ran()[-1][1]))
        finally:
            for process in processes:
                process.kill()
                process.wait()


def test_a_table_that_is_open_in_a_spreadsheet_does_not_end_the_sweep(toy, monkeypatch, capsys):
    toy("01_toy")
    table, replace = Path("results/sweep.csv"), Path.replace
    table.parent.mkdir()
    table.write_text("old")

    def as_on_windows(source, target):
        if target.name == table.name:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as locked:
        locked.setattr(Path, "replace", as_on_windows)
        assert main(["01", "--sweep", "count=2"]) == 0
    assert capsys.readouterr().err.count("goes to sweep-new.csv") == 1
    kept = Path("results/sweep-new.csv").read_text()
    assert main(["01", "--sweep", "count=2"]) == 0
    assert "120" in kept and table.read_text() == kept and not Path("results/sweep-new.csv").exists()
