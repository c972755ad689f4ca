"""The checks of notebook 08's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np

from tdalib.notebook._checks.answers import Lesson, close, numbers
from tdalib.topology.levelsets import sublevel


def exercise_1(lesson: Lesson, best_ps: Any) -> bool:
    """In how many ways can each subject's two labels be swapped or not? How many of those split the rows as now?"""
    return close(best_ps, [2 / 2**3, 2 / 2**5], within=0.04)  # with room for the luck of 999 shuffles


def exercise_2(lesson: Lesson, noise_ps: Any) -> bool:
    """Make 20 different noises. Keep `p_phase` of each test, since shuffled surrogates are not smooth."""
    ps = numbers(noise_ps)
    spread = ps.shape == (20,) and 0 < ps.min() < 0.5 < ps.max() <= 1 and len(set(ps)) >= 5
    return bool(spread and np.sum(ps <= 0.05) <= 5)


def exercise_3(lesson: Lesson, trough_counts: Any) -> bool:
    """`tdalib.sublevel` gives each trough's birth and death. Count those that live longer than 0.3, for each piece."""
    pieces = [lesson.report.excerpt(signal, 500) for signal in lesson.signals[lesson.first]]
    return close(trough_counts, [np.sum(np.diff(sublevel(piece)) > 0.3) for piece in pieces], within=1)
