"""tdalib's forest against scikit-learn's, leaving one person out of a real gait cell: one thread each, in one run.

    python benchmarks/forest.py DATA_DIR [TREES]

The two draw different random numbers, so their votes are checked against the gap that chance allows. Compiling and
importing are not timed.
"""

import sys
import time

import numba
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from tdalib.datasets.gaitndd import find_gaitndd, load_gaitndd
from tdalib.evaluation.auc import auc
from tdalib.methods import gait
from tdalib.methods.forest import Forest


def main(data_dir: str | None, trees: int) -> None:
    folder = find_gaitndd(data_dir)
    if folder is None:
        sys.exit("This benchmark needs the real gaitndd recordings. See data/README.md.")
    cohort = load_gaitndd(folder)
    patient = gait.tasks(cohort.people["group"], ["HD"])["HD"]
    walks = {person: cohort.strides[person][["left stride"]] for person in patient.index}
    diagrams = gait.cell_diagrams(walks, [8], gait.Recipe())
    table = gait.landscape_tables(diagrams, np.linspace(0, 0.1, 100))["left stride", 8].to_numpy()
    numba.set_num_threads(1)
    Forest(trees=1).votes([table], patient)

    began = time.perf_counter()
    ours = Forest(trees=trees).votes([table], patient)[0]
    between = time.perf_counter()
    model = RandomForestClassifier(trees, max_depth=5, random_state=0)
    theirs = cross_val_predict(model, table, patient, cv=LeaveOneOut(), method="predict_proba")[:, 1]
    our_s, their_s = between - began, time.perf_counter() - between

    gap = np.abs(ours - theirs).max()
    assert gap < 4 * np.sqrt(0.5 / trees), gap  # a tree's vote has a variance of at most 1/4
    print(f"{len(patient)} forests of {trees} trees. Largest gap between two votes: {gap:.3f}")
    print(f"AUC: tdalib {auc(patient, ours):.3f}, scikit-learn {auc(patient, theirs):.3f}")
    print(f"tdalib {our_s:.3f} s, scikit-learn {their_s:.1f} s, {their_s / our_s:.0f} times faster")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None, int(sys.argv[2]) if len(sys.argv) > 2 else 400)
