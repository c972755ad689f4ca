"""Compile the kernels by using each once, on two cores, so that no later call waits. run_all.py calls this."""

import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tdalib import (
    compare_with_controls,
    delay_embedding,
    landmarks,
    loop_origins,
    rips,
    sublevel,
    subwindow_features,
    windowed_distances,
)
from tdalib._compiler_notice import FLAG_VARIABLE
from tdalib.topology import METRICS, summarise
from tdalib.topology.distances import wasserstein
from tdalib.topology.window_loops import longest_loops
from tdalib.topology.witness import lazy_witness

_WAVE = np.sin(np.arange(400) / 3) + np.cos(np.arange(400))


def _persistence() -> None:
    cloud = delay_embedding(_WAVE[:40], dim=2, delay=3)
    subwindow_features(_WAVE, fs=4)
    sublevel(_WAVE)
    len(loop_origins(cloud).cycles)
    summarise(rips(cloud)[1])
    rips(cloud, thresh=1)
    lazy_witness(cloud, landmarks(cloud, 10))
    longest_loops(_WAVE[None], np.arange(20), dim=4, delay=1)
    compare_with_controls(_WAVE.reshape(8, -1), [0, 1] * 4, people=range(8), fs=1, progress=False)


def _distances_and_trees() -> None:
    import pandas as pd

    from tdalib.evaluation import Forest, classifier, leave_one_subject_out
    from tdalib.studies.stress import to_whole_recording

    signals = _WAVE.reshape(4, -1)
    for metric in METRICS:
        windowed_distances(signals, window=20, metric=metric)
    wasserstein([[0, 1]], [[0, 2]], q=2)
    table = pd.DataFrame(_WAVE.reshape(100, -1), pd.Index(np.arange(100) % 2, name="subject"))
    labels = table[0] > 0
    for name in ("RF", "GB"):
        leave_one_subject_out(table, labels, classifier(name, trees=2))
    to_whole_recording(table, "ranks", recording=table)
    Forest(trees=2).votes([table], labels)


if __name__ == "__main__":
    os.environ[FLAG_VARIABLE] = os.devnull  # whoever asks for this knows what the wait is for
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(_persistence), pool.submit(_distances_and_trees)]:
            job.result()
