"""Clocks and scales."""

import contextlib
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numba
from threadpoolctl import threadpool_limits

from tdalib.topology import _ripser

Result = TypeVar("Result")
_ripser.stand_in_s = 0  # whoever measures wants the kernels, even where they are not compiled yet


def machine() -> str:
    """Return the processor, the threads at hand and the system, in words."""
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", described.read_text(encoding="utf-8")) if described.exists() else None
    name = model[1] if model else platform.processor() or platform.machine()
    return f"{name}, {numba.get_num_threads()} threads at hand, {platform.system()}"


@contextlib.contextmanager
def threads(count: int) -> Iterator[None]:
    """Limit the kernels, and the linear algebra, to so many threads."""
    before = numba.get_num_threads()
    numba.set_num_threads(count)
    try:
        with threadpool_limits(count):
            yield
    finally:
        numba.set_num_threads(before)


def timed(
    call: Callable[[], Result], *, budget_s: float = 0.3, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, Result]:
    """Return a call's median seconds and its result. It is repeated while the budget lasts, up to 15 times."""
    seconds: list[float] = []
    while not seconds or (sum(seconds) < budget_s and len(seconds) < 15):
        began = clock()
        result = call()
        seconds.append(clock() - began)
    return statistics.median(seconds), result


def cpu_timed(call: Callable[[], Result], *, budget_s: float = 0.3) -> tuple[float, Result]:
    """The same in processor time, which other programs disturb less, if a clock for that is fine enough."""
    # On Windows both move in steps of milliseconds. So does the first on Linux, under a limit on processor time.
    fine = (clock for clock in (time.process_time, time.thread_time) if len({clock() for _ in range(200)}) > 10)
    return timed(call, budget_s=budget_s, clock=next(fine, time.perf_counter))


def peak_mb(call: Callable[[], Any]) -> float:
    """Return the most that Python, NumPy and the kernels have allocated at once during a call, without its input."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def in_new_process(statement: str, *, after: str = "pass", compiled: bool = True) -> float:
    """Return the seconds of a statement in a new interpreter, which has no compiled kernels unless `compiled`."""
    script = f"import time; {after}; began = time.perf_counter(); {statement}; print(time.perf_counter() - began)"
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | ({} if compiled else {"NUMBA_CACHE_DIR": empty})
        return float(subprocess.check_output([sys.executable, "-c", script], env=environment))
