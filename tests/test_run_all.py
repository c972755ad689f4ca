"""Setting up, with venv and pip replaced by a recorder. The real set-up is the first step of CI."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parent.parent / "run_all.py"
spec = importlib.util.spec_from_file_location("run_all", SCRIPT)
run_all = importlib.util.module_from_spec(spec)
spec.loader.exec_module(run_all)


@pytest.fixture
def prepare(tmp_path, monkeypatch):
    """Return a function that sets up in a scratch checkout, and gives the modules that this ran."""
    for name in ("pyproject.toml", "constraints.txt"):
        (tmp_path / name).write_text("")

    def run(*, with_tests=False, stop_at=None):
        ran = []

        def call(command, cwd):
            ran.append(command[2])
            python = run_all.interpreter(tmp_path / ".venv")
            python.parent.mkdir(exist_ok=True)
            python.touch()
            if command[2] == stop_at:
                (tmp_path / ".venv" / "half-written").touch()
                raise KeyboardInterrupt
            return 0

        monkeypatch.setattr(run_all.subprocess, "call", call)
        run_all.prepare(tmp_path, {"test"} if with_tests else set())
        return ran

    return run


def test_set_up_happens_once_and_the_test_tools_are_added_on_demand(prepare):
    assert [prepare(), prepare(), prepare(with_tests=True), prepare(), prepare(with_tests=True)] == [
        ["venv", "pip"],
        [],
        ["pip"],
        [],
        [],
    ]


@pytest.mark.parametrize("stage", ["venv", "pip"])
def test_an_interrupted_set_up_starts_afresh(prepare, tmp_path, stage):
    with pytest.raises(KeyboardInterrupt):
        prepare(stop_at=stage)
    assert (prepare(), prepare()) == (["venv", "pip"], [])
    assert not (tmp_path / ".venv" / "half-written").exists()


def test_new_pins_are_installed(prepare, tmp_path):
    prepare()
    (tmp_path / "constraints.txt").write_text("numpy==9")
    assert prepare() == ["venv", "pip"]


def test_an_environment_made_by_hand_is_never_emptied(prepare, tmp_path):
    python = run_all.interpreter(tmp_path / ".venv")
    python.parent.mkdir(parents=True)
    python.write_text("mine")
    with pytest.raises(KeyboardInterrupt):
        prepare(stop_at="pip")
    assert (prepare(), python.read_text()) == (["pip"], "mine")


def test_an_environment_is_judged_by_what_is_installed(tmp_path):
    (tmp_path / "pyproject.toml").write_text(
        '[project]\ndependencies = ["numpy>=2"]\noptional-dependencies.test = ["not-installed"]'
    )
    assert [run_all.has_project(tmp_path, extras) for extras in (set(), {"test"})] == [True, False]


def test_help_needs_no_library():
    code = f"import sys; sys.path.insert(0, {str(SCRIPT.parent)!r}); from tdalib.runner.cli import main; main(['-h'])"
    assert "--full" in subprocess.run([sys.executable, "-S", "-c", code], capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("ERROR: Failed building wheel for ripser", "ripser has no ready-made build .* compiler is needed"),
        (
            "Using cached ripser-0.6.15.tar.gz (90 kB)\nDownloading scikit_learn-1.9.1.tar.gz (7 MB)\n"
            "error: metadata-generation-failed",
            "scikit_learn has no ready-made build",
        ),
        ("Failed building wheel for ripser\nOSError: [Errno 28] No space left on device", "disk is full"),
        ("Retrying after NewConnectionError(...)\nNo matching distribution found for edfio", "could not be reached"),
        ("ERROR: No matching distribution found for gudhi>=3.11", "gudhi>=3.11 is not offered for Python"),
        ("Downloading ripser-0.6.15.tar.gz\nsomething else", "whole log is in"),
    ],
)
def test_a_failed_set_up_names_its_cause(tmp_path, monkeypatch, log, cause):
    for name in ("pyproject.toml", "constraints.txt"):
        (tmp_path / name).write_text("")

    def call(command, cwd):
        return "--log" in command and Path(command[command.index("--log") + 1]).write_text(log)

    monkeypatch.setattr(run_all.subprocess, "call", call)
    with pytest.raises(SystemExit, match=cause):
        run_all.prepare(tmp_path, set())


def test_the_interpreter_that_is_running_is_not_deleted(prepare, tmp_path, monkeypatch):
    prepare()
    python = run_all.interpreter(tmp_path / ".venv")
    python.write_text("running")
    (tmp_path / ".venv" / "packages").mkdir()
    (tmp_path / "constraints.txt").write_text("numpy==9")
    monkeypatch.setattr(sys, "prefix", str(tmp_path / ".venv"))
    assert prepare() == ["ensurepip", "pip"]
    assert python.read_text() == "running" and not (tmp_path / ".venv" / "packages").exists()


def test_the_kernels_are_compiled_once_for_each_environment(tmp_path, monkeypatch):
    ran = []
    monkeypatch.setattr(run_all.subprocess, "call", lambda command, cwd: ran.append(command[2]))
    for _ in range(2):
        run_all.compile_ahead(run_all.interpreter(tmp_path))
    assert len(ran) == 1 and importlib.util.find_spec(ran[0])
