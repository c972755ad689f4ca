"""Running notebooks side by side, each in a worker process with its share of the cores."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tdalib.evaluation.committed import claims_in
from tdalib.runner import notebooks

_THREAD_LIMITS = (
    "NUMBA_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
)


@dataclass(frozen=True)
class Job:
    name: str
    source: Path
    target: Path
    values: dict[str, Any]
    timeout_s: float | None = None


@dataclass(frozen=True)
class Outcome:
    job: Job
    seconds: float
    error: str = ""
    claims: list[dict[str, Any]] = field(default_factory=list)


OnProgress = Callable[[Job, float, str], None]


def core_count() -> int:
    import joblib

    return joblib.cpu_count()  # respects a container's quota and the process's affinity


def _environment(cores: int, cache: Path) -> dict[str, str]:
    """A lower thread limit that the user has set, or their own cache folder, stands."""
    environment = {"TDALIB_CACHE": str(cache), **os.environ, "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
    for name in _THREAD_LIMITS:
        theirs = environment.get(name, "")
        environment[name] = str(min(cores, int(theirs) or cores) if theirs.isdigit() else cores)
    return environment


def run_job(
    job: Job, *, cores: int, cache: Path, stop: threading.Event, on_progress: OnProgress | None = None
) -> Outcome:
    """Execute one notebook. It is cut short, and kept as far as it got, when `stop` is set or its time is up."""
    began, error, cut_short = time.monotonic(), None, ""
    job.target.unlink(missing_ok=True)
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "tdalib.runner.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=_environment(cores, cache),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as worker,
    ):
        assert worker.stdin and worker.stdout
        lifeline = worker.stdin

        def watch() -> None:
            nonlocal cut_short
            while worker.poll() is None and not cut_short:
                if stop.wait(0.1):
                    cut_short = "interrupted"
                elif job.timeout_s and time.monotonic() - began > job.timeout_s:
                    cut_short = f"stopped after the time limit of {job.timeout_s:g} s"
            with contextlib.suppress(OSError):
                lifeline.close()

        request = {"source": str(job.source), "target": str(job.target), "values": job.values}
        lifeline.write(json.dumps(request).encode() + b"\n")
        lifeline.flush()
        threading.Thread(target=watch, daemon=True).start()
        for message in map(json.loads, worker.stdout):
            if "error" in message:
                error = message["error"]
            elif on_progress:
                on_progress(job, message["done"], message["section"])
        worker.wait()
        if error is None:
            log.seek(0)
            error = "could not run: " + (log.read().decode(errors="replace").strip().splitlines() or ["killed"])[-1]
    claims = claims_in(notebooks.read(job.target)) if job.target.exists() else []
    return Outcome(job, time.monotonic() - began, error and (cut_short or error), claims)


def run_jobs(
    jobs: Sequence[Job], *, at_once: int, cache: Path, on_progress: OnProgress | None = None
) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it ends. Leaving the loop early stops the rest, and no kernel outlives it."""
    at_once = max(1, min(at_once, len(jobs), core_count()))
    cores, stop, pool = max(1, core_count() // at_once), threading.Event(), ThreadPoolExecutor(at_once)
    try:
        running = [
            pool.submit(run_job, job, cores=cores, cache=cache, stop=stop, on_progress=on_progress) for job in jobs
        ]
        for future in as_completed(running):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
