"""The thesis's experiments on simulated people (Karan 2022, section 4.1.1): their windows, and studies of nothing."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tdalib.datasets.simulated.physiology import add_noise
from tdalib.errors import InputError, whole
from tdalib.evaluation.folds import leave_one_subject_out
from tdalib.evaluation.scores import interval, subject_accuracy
from tdalib.features.peaks import peak_features
from tdalib.signals.recording import Segment, Signal
from tdalib.studies.stress.windows import describe_segments, labels, plain_table, window_table


def noisy_windows(
    kind: str,
    records: Sequence[Signal],
    condition: str,
    *,
    noise: float,
    draw: int,
    seed: int,
    window_s: float,
    subwindow_s: float,
    shift_s: float,
) -> pd.DataFrame:
    """Give each person's record its own noise, and return a row for each window.

    The columns under "topology" are the 140 features, and those under "peaks" what counting its peaks gives.
    """
    segments = [
        Segment(
            f"sim{i + 1}", condition, {kind: add_noise(one, noise=noise, seed=seed, draw=f"{condition} {i} {draw}")}
        )
        for i, one in enumerate(records)
    ]
    described = describe_segments(segments, subwindow_s=subwindow_s, shift_s=shift_s)
    topology = window_table(segments, described, window_s=window_s)
    peaks = plain_table(segments, window_s=window_s, shift_s=shift_s, features=partial(peak_features, kind=kind))
    return pd.concat({"topology": topology[kind], "peaks": peaks[kind]}, axis=1)


def empty_studies(windows: pd.DataFrame, model: Any, *, people: int, studies: int, seed: int) -> pd.Series:
    """Deal records out at random as calm and stressed, score each such study, and summarise the scores in percent.

    `windows` has equally long records that differ in nothing but chance. Every tenth window of each is used.
    """
    records = [rows.iloc[::10].to_numpy() for _, rows in windows.groupby(["condition", "subject"])]
    if 2 * whole(people, "people", least=2) > len(records):
        raise InputError(f"{people} people need {2 * people} records, and there are {len(records)}.")
    levels = [range(people), ["baseline", "stress"], range(len(records[0]))]
    index, rng = (
        pd.MultiIndex.from_product(levels, names=["subject", "condition", "window"]),
        np.random.default_rng(seed),
    )
    scores = []
    for _ in range(whole(studies, "studies")):
        table = pd.DataFrame(np.vstack([records[k] for k in rng.permutation(len(records))[: 2 * people]]), index)
        scores.append(subject_accuracy(leave_one_subject_out(table, labels(table, "binary"), model)))
    means, (lows, highs) = np.mean(scores, axis=1), np.transpose([interval(one) for one in scores])
    return pd.Series(
        {
            "mean accuracy": means.mean(),
            "95% score from": np.quantile(means, 0.025),
            "up to": np.quantile(means, 0.975),
            "interval excludes 50": 100 * np.mean((lows > 50) | (highs < 50)),
        }
    )
