"""The checks of notebook 02's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np

from tdalib.evaluation.pairs import blind_trials
from tdalib.notebook._checks.answers import Lesson, close, numbers
from tdalib.topology.distances import modified_hausdorff


def exercise_1(lesson: Lesson, three_diagrams: Any) -> bool:
    """The distance is a mean, so one far point of B counts for little. Let that point stand among many points of C."""
    a, b, c = map(numbers, three_diagrams)
    return modified_hausdorff(a, b) + modified_hausdorff(b, c) < modified_hausdorff(a, c) - 1e-9


def exercise_2(lesson: Lesson, scaled_matrix: Any) -> bool:
    """`activity` has each person's mean. Divide the rows of `signals` by it, and repeat the call that made `matrix`."""
    scaled = lesson.signals / lesson.activity[:, None]
    expected = lesson.windowed_distances(scaled, window=lesson.window, metric=lesson.metric, gaps="skip")
    return close(scaled_matrix, expected, within=0.01 * np.nanmean(expected))


def exercise_3(lesson: Lesson, random_numbers: Any, false_alarm_rate: Any) -> bool:
    """Give `pairs.blind_trials` the matrix of absolute differences. What share of the t-test's p are 0.05 or less?"""
    own = numbers(random_numbers).ravel()
    if np.ptp(own) == 0:
        return False
    trials = blind_trials(np.abs(own[:, None] - own), lesson.first, trials=2000, permutations=1)
    rate = (trials["pair t-test"] <= 0.05).mean()
    return close(false_alarm_rate, rate, within=0.11)  # 3.5 standard errors of 300 trials
