"""subwindow_features against ripser on real 64 Hz pulse: one thread each, in one run, results checked equal.

    python benchmarks/subwindows.py DATA_DIR

ripser is timed on ready-made distance matrices alone. tdalib is timed on the whole call, from the raw signal to the
table, which includes the distances, the level sets and the summaries. Compiling is not timed.
"""

import sys
import time

import numba
import numpy as np
from ripser import ripser
from scipy.spatial.distance import pdist, squareform

from tdalib import delay_embedding, subwindow_features
from tdalib.datasets.wesad import find_wesad, load_wesad
from tdalib.methods.subwindows import embedding_dimensions, feature_names
from tdalib.topology.summaries import summarise

FS, SECONDS = 64, 60


def by_ripser(x: np.ndarray) -> tuple[float, np.ndarray]:
    """Return ripser's time on one window's clouds, and the mean of their summaries."""
    seconds, rows = 0.0, []
    for start in range(0, len(x) - 4 * FS + 1, 2 * FS):
        diagrams = []
        for dim in embedding_dimensions(fs=FS).values():
            distances = squareform(pdist(delay_embedding(x[start : start + 4 * FS], dim=dim)))
            began = time.perf_counter()
            diagrams += ripser(distances, distance_matrix=True)["dgms"]
            seconds += time.perf_counter() - began
        rows.append([value for diagram in diagrams for value in summarise(diagram).values()])
    return seconds, np.mean(rows, axis=0)


def main(data_dir: str | None) -> None:
    folder = find_wesad(data_dir)
    if folder is None:
        sys.exit("This benchmark needs the real WESAD recordings. See data/README.md.")
    numba.set_num_threads(1)
    subwindow_features(np.arange(240), fs=4)
    totals = np.zeros(2)
    for segment in load_wesad(folder, people=2, chest=False):
        x = segment.channels["wrist BVP"].between(0, SECONDS).values
        began = time.perf_counter()
        features = subwindow_features(x, fs=FS)
        ours = time.perf_counter() - began
        theirs, expected = by_ripser(x)
        np.testing.assert_allclose(features[feature_names()[14:70]].iloc[0], expected, rtol=1e-5)
        totals += ours, theirs
        print(
            f"{segment.subject} {segment.condition:9} tdalib {ours:.3f} s ripser {theirs:5.1f} s  {theirs / ours:.0f}x"
        )
    print(f"In all: tdalib {totals[0]:.3f} s, ripser {totals[1]:.1f} s, {totals[1] / totals[0]:.0f} times faster")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
