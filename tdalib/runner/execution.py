"""Running notebooks side by side, each in a worker process with its share of the cores."""

import contextlib
import functools
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tqdm import tqdm

from tdalib._compiler_notice import FLAG_VARIABLE, NOTICE
from tdalib._inputs import LOG_VARIABLE
from tdalib.claims.committed import claims_in
from tdalib.runner import notebooks

_WORKER_LIMITS = ("NUMBA_NUM_THREADS", "LOKY_MAX_CPU_COUNT")  # these workers sleep when they wait
_SPINNING_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")  # these would keep a core busy


@dataclass(frozen=True)
class Job:
    name: str
    source: Path
    target: Path
    values: dict[str, Any]
    timeout_s: float | None = None
    main_path: bool = False


@dataclass(frozen=True)
class Outcome:
    job: Job
    seconds: float
    error: str = ""
    claims: list[dict[str, Any]] = field(default_factory=list)
    _read: Sequence[str] = ()  # the files and folders that the notebook read


OnProgress = Callable[[Job, float, str], None]


def core_count() -> int:
    import joblib

    return joblib.cpu_count()  # respects a container's quota and the process's affinity


def _environment(cores: int, spare: int, cache: Path) -> dict[str, str]:
    """A lower thread limit that the user has set, or their own cache folder, stands."""
    environment = {"TDALIB_CACHE": str(cache), **os.environ, "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
    limits = dict.fromkeys(_WORKER_LIMITS, cores + spare) | dict.fromkeys(_SPINNING_LIMITS, cores)
    for name, limit in limits.items():
        theirs = environment.get(name, "")
        environment[name] = str(min(limit, int(theirs) or limit) if theirs.isdigit() else limit)
    return environment


@functools.cache
def _say_once(text: str) -> None:
    tqdm.write(text, file=sys.stderr)


def run_job(
    job: Job, *, cores: int, cache: Path, stop: threading.Event, on_progress: OnProgress | None = None, spare: int = 0
) -> Outcome:
    """Execute one notebook. It is cut short, and kept as far as it got, when `stop` is set or its time is up.

    It has `cores` to itself, and its kernels may also use `spare` ones that belong to other notebooks.
    """
    began, error, cut_short = time.monotonic(), None, ""
    job.target.unlink(missing_ok=True)
    with (
        tempfile.TemporaryFile() as log,
        tempfile.TemporaryDirectory() as flags,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "tdalib.runner.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=_environment(cores, spare, cache)
            | {FLAG_VARIABLE: f"{flags}/compiling", LOG_VARIABLE: f"{flags}/reads"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as worker,
    ):
        assert worker.stdin and worker.stdout
        lifeline, compiling, reads = worker.stdin, Path(flags, "compiling"), Path(flags, "reads")

        def watch() -> None:
            nonlocal cut_short
            while worker.poll() is None and not cut_short:
                if compiling.exists():
                    _say_once(NOTICE)
                if stop.wait(0.1):
                    cut_short = "interrupted"
                elif job.timeout_s and time.monotonic() - began > job.timeout_s:
                    cut_short = f"stopped after the time limit of {job.timeout_s:g} s"
            with contextlib.suppress(OSError):
                lifeline.close()

        request = {
            "source": str(job.source),
            "target": str(job.target),
            "values": job.values,
            "main_path": job.main_path,
        }
        lifeline.write(json.dumps(request).encode() + b"\n")
        lifeline.flush()
        threading.Thread(target=watch, daemon=True).start()
        for message in map(json.loads, worker.stdout):
            if "error" in message:
                error = message["error"]
            elif on_progress:
                on_progress(job, message["done"], message["section"])
        worker.wait()
        read = set(os.fsdecode(reads.read_bytes()).split("\0")[:-1]) if reads.exists() else set()
        if error is None:
            log.seek(0)
            error = "could not run: " + (log.read().decode(errors="replace").strip().splitlines() or ["killed"])[-1]
    claims = claims_in(notebooks.read(job.target)) if job.target.exists() else []
    return Outcome(job, time.monotonic() - began, error and (cut_short or error), claims, sorted(read))


def run_jobs(
    jobs: Sequence[Job], *, at_once: int, cache: Path, on_progress: OnProgress | None = None, borrow: bool = False
) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it ends. Leaving the loop early stops the rest, and no kernel outlives it.

    With `borrow`, a job may use another's cores too, so that they do not idle when jobs of unequal length end.
    """
    at_once = max(1, min(at_once, len(jobs), core_count()))
    cores, stop, pool = max(1, core_count() // at_once), threading.Event(), ThreadPoolExecutor(at_once)
    spare = min(cores, core_count() - cores) if borrow else 0
    try:
        running = {
            pool.submit(run_job, job, cores=cores, cache=cache, stop=stop, on_progress=on_progress, spare=spare)
            for job in jobs
        }
        while running:  # on Windows, Ctrl-C does not end a wait that has no time limit
            ended, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in ended)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
