import csv
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tdalib.claims.verdicts import COLUMNS
from tdalib.runner.cli import main


def claims(folder="results"):
    with Path(folder, "claims.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_run_passes_its_settings_and_gathers_the_claims(toy, pages, tmp_path, capsys, monkeypatch):
    spec = tmp_path / "jupyter" / "kernels" / "python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text('{"argv": ["another-python"], "display_name": "x", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    checks = f"import sys; assert (sys.executable, full, data_dir) == ({sys.executable!r}, True, {str(tmp_path)!r})"
    source = toy("01_first", checks)
    toy("02_second", "assert False")
    before, name = source.read_bytes(), '=<script>"{x}\\'

    assert (
        main(["1", "--full", "--data", ".", "--set", "window_s=7.5", "--set", f"name={name}", "--out", "o {u}t"]) == 0
    )
    (row,) = claims("o {u}t")
    assert (tuple(row), row["reproduced"], row["note"]) == (COLUMNS, "7.5", f"'{name}")
    assert "01_first: The study" in capsys.readouterr().out
    ledger, page = (Path("o {u}t", f"{stem}.html").read_text(encoding="utf-8") for stem in ("claims", "01_first"))
    assert "&lt;script&gt;" in ledger and '<script>"' not in ledger + page
    assert "<msup>" in page
    assert source.read_bytes() == before


def test_a_failure_is_named_and_kept_and_the_others_finish(toy, capsys):
    toy("01_fails", "print('so far')", "assert count == 2")
    toy("02_dies", "import os; os._exit(1)")
    toy("03_works")
    assert main(["--jobs", "2"]) == 1
    out, err = capsys.readouterr()
    assert '01_fails failed: cell 3, under "The study": AssertionError\n    assert count == 2' in err
    assert '02_dies failed: cell 2, under "The study": the kernel died' in err
    assert "1 not testable" in out
    assert "so far\\n" in Path("results/01_fails.ipynb").read_text(encoding="utf-8")
    assert len(claims()) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "windw_s=3"], "Did you mean window_s?"),
        (["--set", "window=3"], "Did you mean window_s?"),
        (["--set", "count=2.5"], "count must be a whole number"),
        (["--set", "full=perhaps"], "full must be true or false"),
        (["--set", "count"], "name=value"),
        (["07"], "Choose from: 01_first"),
        (["--data", "nowhere"], "does not exist"),
        (["--publish", "--set", "count=2"], "--publish takes no --set"),
        (["--out", "my {notebooks} é"], "would overwrite"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(toy, capsys, arguments, message):
    toy("01_first")
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not Path("results").exists()


def test_publishing_leaves_outputs_and_nothing_of_the_run(toy, tmp_path):
    good, bad = toy("01_good", "print(data_dir)"), toy("02_bad", "1 / 0")
    before = bad.read_bytes()
    assert main(["--full", "--data", ".", "--publish"]) == 1
    text = good.read_text(encoding="utf-8")
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [(cell["execution_count"], len(cell["outputs"])) for cell in code] == [(1, 0), (2, 1), (3, 1)]
    assert not any(word in text for word in ("papermill", "injected", "iopub", tmp_path.name))
    assert bad.read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_no_kernel_outlives_the_runner(toy, how):
    source = toy("01_slow", "import pathlib, time; pathlib.Path('started').touch(); time.sleep(600)")
    # A shell starts background jobs with SIGINT ignored, and the tests may be one.
    restore = "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)"
    program = f"{restore}; from tdalib.runner.cli import main; sys.exit(main())"
    with subprocess.Popen([sys.executable, "-c", program, str(source)], stdout=subprocess.DEVNULL) as runner:
        while not Path("started").exists():
            assert runner.poll() is None
            time.sleep(0.1)
        family = psutil.Process(runner.pid).children(recursive=True)
        runner.send_signal(getattr(signal, how))
    assert len(family) >= 2
    assert runner.returncode == {"SIGINT": 130, "SIGKILL": -9}[how]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in psutil.wait_procs(family, timeout=60)[1])
    assert Path("results/01_slow.ipynb").exists()


def test_the_opening_picture_is_this_runs(toy):
    source = toy("01_first", 'display({"image/png": "bmV3", "text/plain": "A ring."}, raw=True)')
    notebook = json.loads(source.read_text(encoding="utf-8"))
    notebook["cells"][0] |= {
        "source": "# Toy\n\n![A ring](attachment:cover.png)",
        "attachments": {"cover.png": {"image/png": "b2xk"}},
    }
    notebook["cells"][3]["metadata"]["tags"] = ["cover"]
    source.write_text(json.dumps(notebook), encoding="utf-8")
    assert main(["--publish"]) == 0
    assert json.loads(source.read_bytes())["cells"][0]["attachments"] == {"cover.png": {"image/png": "bmV3"}}


def test_a_files_channels_are_listed_with_their_rates_and_lengths(tmp_path, capsys):
    rows = "".join(f"{i / 4},{i % 7},{i % 3}\n" for i in range(40))
    (tmp_path / "two.csv").write_text("time (s),pulse,breath\n" + rows)
    assert main(["--channels", str(tmp_path / "two.csv")]) == 0
    listed = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert [line[0] for line in listed] == ["pulse", "breath"]
    assert all({"4", "40"} <= set(line) for line in listed)
    assert main(["--channels", str(tmp_path / "absent.csv")]) == 2


def test_a_note_that_channels_share_is_printed_once_below_the_table(tmp_path, capsys):
    rows = "".join(f"{i / 4},{i % 7},{i % 3}\n" for i in [*range(20), *range(30, 50)])
    (tmp_path / "gap.csv").write_text("time (s),pulse,breath\n" + rows)
    assert main(["--channels", str(tmp_path / "gap.csv")]) == 0
    table, note = capsys.readouterr().out.split("\n\n")
    assert note.startswith("pulse, breath: ") and "gap" in note and "gap" not in table
