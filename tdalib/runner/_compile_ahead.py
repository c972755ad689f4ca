"""Compile the kernels by using each once, on two cores, so that no later call waits. run_all.py does so on installing."""

import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import tdalib
from tdalib import topology
from tdalib.topology._compiler_notice import FLAG_VARIABLE

_WAVE = np.sin(np.arange(400) / 3) + np.cos(np.arange(400))


def _persistence() -> None:
    cloud = tdalib.delay_embedding(_WAVE[:40], dim=2, delay=3)
    tdalib.subwindow_features(_WAVE, fs=4)
    tdalib.sublevel(_WAVE)
    len(tdalib.loop_origins(cloud).cycles)
    topology.summarise(tdalib.rips(cloud)[1])
    tdalib.rips(cloud, thresh=1)
    topology.lazy_witness(cloud, tdalib.landmarks(cloud, 10))
    topology.longest_loops(_WAVE[None], np.arange(20), dim=4, delay=1)


def _distances_and_trees() -> None:
    import pandas as pd

    from tdalib.evaluation import Forest, classifier, leave_one_subject_out

    signals = _WAVE.reshape(4, -1)
    for metric in topology.METRICS:
        tdalib.windowed_distances(signals, window=20, metric=metric)
    topology.wasserstein([[0, 1]], [[0, 2]], q=2)
    table = pd.DataFrame(_WAVE.reshape(100, -1), pd.Index(np.arange(100) % 2, name="subject"))
    labels = table[0] > 0
    for name in ("RF", "GB"):
        leave_one_subject_out(table, labels, classifier(name, trees=2))
    Forest(trees=2).votes([table], labels)


if __name__ == "__main__":
    os.environ[FLAG_VARIABLE] = os.devnull  # whoever asks for this knows what the wait is for
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(_persistence), pool.submit(_distances_and_trees)]:
            job.result()
