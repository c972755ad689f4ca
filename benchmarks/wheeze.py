"""detect_wheezes against real time on one thread, and its memory as the sound grows to an hour.

    python benchmarks/wheeze.py [DATA_DIR] [--minutes 60]

The sound is SPRSound's recordings end to end, repeated, or the simulated stand-in where there are none. Memory is the
peak of all that NumPy and Python allocate during the call, so without the sound itself. The kernel's own scratch,
under 1 MB, is not traced. Tracing is slow, so speed is measured in calls of its own. Compiling is not timed.
"""

import argparse
import sys
import time
import tracemalloc

import numba
import numpy as np
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

from tdalib import detect_wheezes
from tdalib.datasets.lungsounds import find_sprsound, load_sprsound
from tdalib.datasets.lungsounds_standin import simulate_lungsounds

LEAST_SPEED, MOST_GROWTH_MB = 100, 10


def speed(x: np.ndarray, fs: int) -> float:
    """Print and return how many times faster than real time the call is, by the clock."""
    seconds, clock, cpu = len(x) / fs, time.perf_counter(), time.process_time()
    detect_wheezes(x, fs=fs)
    by_clock, by_cpu = seconds / (time.perf_counter() - clock), seconds / (time.process_time() - cpu)
    print(f"{seconds / 60:5.1f} min at {fs:5} Hz: {by_clock:.0f} times real time ({by_cpu:.0f} by CPU time)")
    return by_clock


def peak_mb(x: np.ndarray, fs: int) -> float:
    tracemalloc.start()
    detect_wheezes(x, fs=fs)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{len(x) / fs / 60:5.1f} min at {fs:5} Hz: {peak:.1f} MB beside the sound's own {x.nbytes / 1e6:.0f} MB")
    return peak


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("data_dir", nargs="?")
    parser.add_argument("--minutes", type=float, default=60)
    options = parser.parse_args()
    folder = find_sprsound(options.data_dir)
    recordings = load_sprsound(folder, patients=80) if folder else simulate_lungsounds()
    print("Real SPRSound recordings" if folder else "Simulated stand-in for SPRSound")
    sound = np.concatenate([recording.sound.values for recording in recordings]).astype(np.float32)
    sound = np.resize(sound, round(options.minutes * 60 * 8000))
    short = sound[: max(20 * 8000, len(sound) // 20)]

    numba.set_num_threads(1)
    detect_wheezes(short[:8000], fs=8000)
    with threadpool_limits(1):
        slowest = min(speed(short, 8000), speed(resample_poly(short, 441, 80), 44100))
        least, most = peak_mb(short, 8000), peak_mb(sound, 8000)
    if slowest < LEAST_SPEED or most - least > MOST_GROWTH_MB:
        sys.exit(f"Slower than {LEAST_SPEED} times real time, or memory grew by more than {MOST_GROWTH_MB} MB.")


if __name__ == "__main__":
    main()
