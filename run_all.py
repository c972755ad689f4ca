#!/usr/bin/env python3
"""Set tdalib up and run its notebooks. `python run_all.py --help` lists the options.

This file uses the standard library only: it finds or builds an environment, then hands over to tdalib.runner.
"""

import contextlib
import hashlib
import importlib.metadata
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036 - the message is for people on an older Python
    sys.exit("tdalib needs Python 3.11 or newer, and this is " + sys.version.split()[0] + ".")

import tomllib

ROOT = Path(__file__).resolve().parent
NEWEST_PINNED_PYTHON = (3, 13)
STATE_FILE = "tdalib-setup.txt"  # in .venv: UNFINISHED while pip works, then what was installed
COMPILED_FILE = "tdalib-compiled.txt"  # in .venv
UNFINISHED = "unfinished"
EXTRAS = {"--test": "test", "--scheduler": "dask"}  # installed when first needed


def has_project(root: Path, extras: set[str]) -> bool:
    """Whether the running interpreter has everything that the project requires."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    required = project["dependencies"] + [name for extra in extras for name in project["optional-dependencies"][extra]]
    try:
        for requirement in required:
            importlib.metadata.distribution(re.split(r"[^\w.-]", requirement)[0])
    except importlib.metadata.PackageNotFoundError:
        return False
    return True


def interpreter(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def fingerprint(root: Path) -> str:
    """What a finished environment depends on. It holds absolute paths, so a moved checkout needs a new one."""
    files = b"".join((root / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(files + os.fsencode(root)).hexdigest()


@contextlib.contextmanager
def one_at_a_time(path: Path) -> Iterator[None]:
    """Hold a lock that the system releases however this process ends."""
    with path.open("ab") as file:
        waiting = False
        while True:
            try:
                if sys.platform == "win32":
                    import msvcrt

                    msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                else:
                    import fcntl

                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except (BlockingIOError, PermissionError):
                if not waiting:
                    print("Waiting for another run to finish setting up ...", flush=True)
                waiting = True
                time.sleep(0.5)
        yield


def step(command: list[str], *, cwd: Path, advice: Callable[[], str]) -> None:
    if subprocess.call(command, cwd=cwd):
        sys.exit(f"Setting up failed. {advice()} Then run the same command again.")


def why_pip_failed(log: Path) -> str:
    """Name the cause that pip's log shows, with the way out."""
    text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    here = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    supported = "Python 3.11 to {}.{}".format(*NEWEST_PINNED_PYTHON)
    if re.search(r"No space left on device|not enough space on the disk|Disk quota exceeded", text):
        return "The disk is full. The environment needs about 2 GB."
    if "CERTIFICATE_VERIFY_FAILED" in text:
        return "The package server's certificate was refused. Behind a proxy, name its certificate in PIP_CERT."
    # pip builds a package from source only if it has no wheel, and stops at the first that fails.
    built = re.findall(r"Failed building wheel for ([\w.-]+)", text)
    if not built and re.search(r"subprocess-exited-with-error|metadata-generation-failed", text):
        built = re.findall(r"(?:Downloading|Using cached) (?:\S*/)?([\w.-]+?)-\d[^\s/]*\.tar\.gz", text)[-1:]
    if built:
        compilers = {"Windows": "Microsoft's C++ Build Tools", "Darwin": "xcode-select --install"}
        return (
            f"{built[0]} has no ready-made build for {here}, so a C++ compiler is needed, and building it failed. "
            f"Install one ({compilers.get(platform.system(), 'g++ and the Python headers')}), "
            f"or use {supported}; on Windows for ARM, use the x64 Python."
        )
    if re.search(r"NewConnectionError|ProxyError|ReadTimeout|ConnectTimeout|NameResolutionError", text):
        return "The package server could not be reached. Check the network or proxy."
    if missing := re.search(r"No matching distribution found for (\S+)", text):
        return f"{missing[1]} is not offered for {here}. Use {supported}."
    return f"The cause is above, and pip's whole log is in {log}."


def runs_in(venv: Path) -> bool:
    return Path(sys.prefix).resolve() == venv.resolve()


def empty(venv: Path) -> None:
    """Remove what is installed. An interpreter that is running stays, since Windows would not let it be deleted."""
    python = interpreter(venv)
    kept = {venv / STATE_FILE, python.parent, venv / "pyvenv.cfg"} if runs_in(venv) else {venv / STATE_FILE}
    for entry in set(venv.iterdir()) - kept:
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        else:
            entry.unlink()
    if runs_in(venv):
        advice = "Leave the environment with `deactivate`."
        step([str(python), "-m", "ensurepip", "--default-pip"], cwd=venv.parent, advice=lambda: advice)


def prepare(root: Path, extras: set[str]) -> Path:
    """Build, repair or update .venv as needed, and return its interpreter."""
    venv, stamp = root / ".venv", fingerprint(root)
    python, state_file = interpreter(venv), venv / STATE_FILE
    state = state_file.read_text(encoding="utf-8").split() if state_file.exists() else None
    if state and state[0] == stamp and extras <= set(state) and python.exists():
        return python

    # An interrupted pip can leave a package half-written yet listed as installed, so only a new start is safe.
    # A .venv that someone made by hand has no state file; it is installed into and never emptied.
    ours = (state is not None and "foreign" not in state) or not python.exists()
    if state is not None and ours and (not state or state[0] != stamp or not python.exists()):
        print("The environment in .venv is unfinished or out of date; building it again.", flush=True)
        state_file.write_text(UNFINISHED, encoding="utf-8")
        empty(venv)
    if state and state[0] == stamp:
        extras = extras | set(state) & set(EXTRAS.values())
    owner = "" if ours else " foreign"
    venv.mkdir(exist_ok=True)
    state_file.write_text(UNFINISHED + owner, encoding="utf-8")

    print("Setting up .venv. This takes a few minutes, once.", flush=True)
    if not python.exists():
        base = getattr(sys, "_base_executable", sys.executable)
        step([base, "-m", "venv", str(venv)], cwd=root, advice=lambda: "On Debian and Ubuntu, install python3-venv.")
    pins = ["--constraint", "constraints.txt"]
    if sys.version_info[:2] > NEWEST_PINNED_PYTHON:
        print("This Python is newer than the pinned versions, so the latest ones are installed instead.", flush=True)
        pins = []
    log = venv / "pip.log"
    log.unlink(missing_ok=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--log", str(log), *pins]
    step(
        [*install, "--editable", f".[{','.join(sorted(extras))}]" if extras else "."],
        cwd=root,
        advice=lambda: why_pip_failed(log),
    )
    log.unlink(missing_ok=True)
    state_file.write_text(" ".join([stamp + owner, *sorted(extras)]), encoding="utf-8")
    return python


def compile_ahead(python: Path) -> None:
    """Once for each environment. If it fails or is interrupted, nothing is lost: a kernel compiles on first use."""
    done = python.parent.parent / COMPILED_FILE
    if not done.exists():
        done.touch()
        print("Compiling tdalib's fast code. This takes about a minute, once.", flush=True)
        subprocess.call([str(python), "-m", "tdalib.runner._compile_ahead"], cwd=ROOT)


def main(arguments: list[str]) -> int:
    extras = {extra for flag, extra in EXTRAS.items() if any(word.split("=")[0] == flag for word in arguments)}
    python = Path(sys.executable)
    in_our_venv = runs_in(ROOT / ".venv") and Path(sys.prefix, STATE_FILE).exists()
    asks_for_help = arguments in (["-h"], ["--help"])  # the parser needs no library, so help needs no set-up
    if not asks_for_help and (in_our_venv or not has_project(ROOT, extras)):
        with one_at_a_time(ROOT / ".venv.lock"):
            python = prepare(ROOT, extras)
            compile_ahead(python)

    # The checkout's own code runs, in the runner and in every kernel, whatever else is installed.
    environment = dict(os.environ, PYTHONPATH=os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")])))
    command = [str(python), "-P", "-m", "tdalib.runner", *arguments]
    if sys.platform != "win32":
        os.execve(python, command, environment)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the runner too, which tidies up
    return subprocess.call(command, env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command again to finish setting up.")
    except OSError as error:
        sys.exit(f"Cannot set up in {ROOT}: {error}")
