"""One tool on one cloud in a process of its own, where it may run out of time or memory without harm."""

import contextlib
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tdalib._arrays import Floats
from tdalib.benchmarks.peers import Route
from tdalib.benchmarks.timing import cpu_timed, threads
from tdalib.errors import _explained

FINISHED, OUT_OF_TIME, OUT_OF_MEMORY = "finished", "out of time", "out of memory"
_PROGRAM = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from tdalib.benchmarks.trials import _serve
_serve(*pickle.load(sys.stdin.buffer))
"""


class Trial(NamedTuple):
    """How a run ended. Out of time, `seconds` is the limit; out of memory, it is NaN."""

    ending: str
    seconds: float
    peak_mb: float = np.nan  # of the whole process, where the system tells
    diagrams: list[Floats] | None = None


def _peak_mb() -> float:
    # Not getrusage(), whose maximum starts from the size of the parent process.
    with contextlib.suppress(OSError), Path("/proc/self/status").open(encoding="utf-8") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e6
    return np.nan


def _end_after(seconds: float) -> None:
    """End this process after so long on the clock of cpu_timed(), even in the middle of a library's call."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(seconds, exit=True)
    else:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _serve(route: Route, cloud: Floats, limit_s: float, limit_gb: float) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows has no such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (round(limit_gb * 1e9),) * 2)
    with threads(1):
        route(cloud[:5], False)  # its imports are not timed
        _end_after(limit_s)
        seconds, diagrams = cpu_timed(lambda: route(cloud, False), budget_s=min(0.3, limit_s / 3))
        _end_after(10**6)
    pickle.dump(Trial(FINISHED, seconds, _peak_mb(), diagrams), sys.stdout.buffer)


@_explained
def trial(route: Route, cloud: Floats, *, limit_s: float, limit_gb: float = 4) -> Trial:
    """Time a route on one thread. The limit on memory holds on Linux. Any other failure raises a RuntimeError."""
    job = pickle.dumps(sys.path) + pickle.dumps((route, cloud, limit_s, limit_gb))
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each idle thread's buffer would count as memory
    command = [sys.executable, "-P", "-c", _PROGRAM]
    ended = subprocess.run(command, input=job, env=one_thread, capture_output=True, check=False)
    said = ended.stderr.decode(errors="replace")
    if not ended.returncode:
        return pickle.loads(ended.stdout)
    if "Timeout (" in said or -ended.returncode == getattr(signal, "SIGPROF", None):
        return Trial(OUT_OF_TIME, limit_s)
    if "bad_alloc" in said or "MemoryError" in said or ended.returncode == -9:  # the last is the system's own remedy
        return Trial(OUT_OF_MEMORY, np.nan)
    raise RuntimeError(f"The trial ended with code {ended.returncode}: {said.strip()[-500:]}")
