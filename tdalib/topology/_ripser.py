"""What the kernels leave to ripser: H2 and H3, vertices that appear late, and sparse graphs of very many points.

ripser cannot be interrupted, and aborts the interpreter when it runs out of memory. All but the smallest jobs therefore
run in a process of their own, which Ctrl-C ends, and whose death becomes an InputError.

It also stands in for a kernel that has not been compiled yet, so that a first small call does not wait for that.
"""

import math
import pickle
import subprocess
import sys
import time
import warnings
from typing import Any

from tdalib._arrays import Floats
from tdalib._jit import _is_compiled
from tdalib.errors import InputError

SMALL_JOB = 10**6  # simplices of the highest dimension
STAND_IN_POINTS = 180  # its triangles are a small job
stand_in_s = 1.0  # what ripser may still spend in this process, after which compiling is the quicker way

_PROGRAM = """
import contextlib, os, pickle, sys, warnings
sys.path[:], matrix, maxdim = pickle.load(sys.stdin.buffer), *pickle.load(sys.stdin.buffer)
from ripser import ripser
with contextlib.suppress(ImportError, ValueError, OSError):  # stop at half the machine's memory, where that can be set
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    resource.setrlimit(resource.RLIMIT_DATA, (half if soft < 0 else min(soft, half), hard))
warnings.simplefilter("ignore")
pickle.dump(ripser(matrix, maxdim=maxdim, distance_matrix=True)["dgms"], sys.stdout.buffer)
"""


def _in_own_process(matrix: Any, maxdim: int) -> list[Floats]:
    job = pickle.dumps(sys.path) + pickle.dumps((matrix, maxdim))
    ended = subprocess.run([sys.executable, "-P", "-c", _PROGRAM], input=job, capture_output=True, check=False)
    if ended.returncode:
        said = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2].strip()
        raise InputError(
            f"ripser could not finish maxdim={maxdim} on {matrix.shape[0]:,} points, most likely for lack of memory "
            f"({said or f'exit code {ended.returncode}'}). Choose fewer points with landmarks(), or lower thresh "
            "or maxdim."
        )
    return pickle.loads(ended.stdout)


def stands_in_for(kernel: Any, points: int) -> bool:
    return points <= STAND_IN_POINTS and stand_in_s > 0 and not _is_compiled(kernel)


def by_ripser(matrix: Any, maxdim: int) -> list[Floats]:
    """Return the diagrams of a symmetric array, or of the upper triangle of a sparse matrix."""
    global stand_in_s
    n = matrix.shape[0]
    # No graph has more simplices than the complete one with as many edges.
    clique = min(n, math.isqrt(2 * matrix.nnz) + 2) if hasattr(matrix, "nnz") else n
    if math.comb(clique, maxdim + 2) > SMALL_JOB or n > 10**4:
        return _in_own_process(matrix, maxdim)
    from ripser import ripser

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it guesses at mistakes from the matrix's shape
        began = time.perf_counter()
        diagrams = ripser(matrix, maxdim=maxdim, distance_matrix=True)["dgms"]
    stand_in_s -= time.perf_counter() - began
    return diagrams
