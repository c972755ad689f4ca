"""The cohort's Wasserstein matrix against GUDHI's Hera in a loop: one thread each, in one run, results checked.

    python benchmarks/windowed.py DATA_DIR [--pairs N]

tdalib is timed on the whole call, from the raw signals to the matrix. Hera is timed on ready-made diagrams, at its
default relative error of 1%, and is not called when both are empty. Compiling is timed apart. --pairs times Hera on
that many random pairs of people and scales up.

To reuse a piece, import it: only main() prints or reads the command line, and each takes any array of signals.

    from benchmarks.windowed import compare
    compare(signals, pairs=100).ratio
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from tdalib import windowed_distances
from tdalib.datasets.nhanes import find_nhanes, load_nhanes
from tdalib.methods.windowed import windowed_diagrams

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Distance = Callable[[Floats, Floats], float]

HERA_ERROR = 0.01


@dataclass(frozen=True)
class Comparison:
    """Seconds for the whole matrix, the share of it on which the peer was timed, and its largest relative deviation."""

    tdalib_s: float
    peer_s: float
    share_timed: float
    deviation: float

    @property
    def ratio(self) -> float:
        return self.peer_s / self.tdalib_s


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        yield
    finally:
        numba.set_num_threads(threads)


def hera(a: Floats, b: Floats) -> float:
    import gudhi.hera  # here, so that the other pieces work without GUDHI

    return gudhi.hera.wasserstein_distance(a, b, order=1, internal_p=np.inf, delta=HERA_ERROR)


def choose_pairs(people: int, count: int | None = None, *, seed: int = 0) -> Ints:
    """Return `count` different pairs of people, or all of them, shape (pairs, 2)."""
    return np.random.default_rng(seed).permutation(np.column_stack(np.triu_indices(people, 1)))[:count]


def time_tdalib(signals: Floats, *, window: int = 20, repeats: int = 3) -> tuple[float, Floats]:
    """Return the median seconds from the raw signals to the matrix on one thread, and the matrix."""
    seconds = []
    with one_thread():
        for _ in range(1 + repeats):  # the first run compiles
            began = time.perf_counter()
            matrix = windowed_distances(signals, window=window, metric="wasserstein")
            seconds.append(time.perf_counter() - began)
    return float(np.median(seconds[1:])), matrix


def time_peer(signals: Floats, pairs: Ints, distance: Distance = hera, *, window: int = 20) -> tuple[float, Floats]:
    """Return the seconds that a loop over `distance` takes for these pairs of people, and their mean distances."""
    windows = windowed_diagrams(signals, window=window)
    bars = list(windows.diagrams.off_diagonal)  # Hera can crash on points on the diagonal
    people = [bars[windows.first[person] : windows.first[person + 1]] for person in range(len(windows))]
    distance(np.array([[0.0, 1]]), np.array([[0.0, 2]]))
    began = time.perf_counter()
    totals = [
        sum(distance(a, b) for a, b in zip(people[one], people[other], strict=True) if len(a) or len(b))
        for one, other in pairs
    ]
    return time.perf_counter() - began, np.array(totals) / len(people[0])


def compare(signals: Floats, distance: Distance = hera, *, window: int = 20, pairs: int | None = None) -> Comparison:
    """Time tdalib and a peer on the same signals."""
    chosen = choose_pairs(len(signals), pairs)
    ours_s, matrix = time_tdalib(signals, window=window)
    theirs_s, theirs = time_peer(signals, chosen, distance, window=window)
    ours, share = matrix[chosen[:, 0], chosen[:, 1]], len(chosen) / len(choose_pairs(len(signals)))
    return Comparison(ours_s, theirs_s / share, share, float(np.max(np.abs(theirs - ours) / np.where(ours, ours, 1))))


def time_compiling(metric: str = "wasserstein") -> float:
    """Return the seconds of the first call in a new process with an empty cache of kernels, imports apart."""
    script = (
        "import sys, time; from tdalib import windowed_distances; began = time.perf_counter(); "
        "windowed_distances([[0, 1] * 10, [0, 2] * 10], metric=sys.argv[1]); print(time.perf_counter() - began)"
    )
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty}
        return float(subprocess.check_output([sys.executable, "-c", script, metric], env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data_dir", nargs="?")
    parser.add_argument("--pairs", type=int, metavar="N")
    arguments = parser.parse_args()
    if arguments.pairs is not None and arguments.pairs < 1:
        parser.error("--pairs must be at least 1")
    folder = find_nhanes(arguments.data_dir)
    if folder is None:
        sys.exit("This benchmark needs the real NHANES recordings. See docs/obesity.md.")
    signals = load_nhanes(folder).crop(7000)
    result = compare(signals, pairs=arguments.pairs)
    if not result.deviation <= HERA_ERROR:
        sys.exit(f"The results differ by {result.deviation:.2%}, which is more than Hera's stated error.")
    print(f"{len(signals)} people, 350 windows; Hera timed on {result.share_timed:.0%} of the pairs")
    print(f"tdalib {result.tdalib_s:.3f} s, Hera {result.peer_s:.1f} s, {result.ratio:.0f} times faster")
    print(f"Largest relative difference {result.deviation:.1e}; compiling, once, {time_compiling():.1f} s")


if __name__ == "__main__":
    main()
