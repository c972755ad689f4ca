"""The checks of notebook 00's exercises. Each docstring is the hint."""

import math
from typing import Any

import numpy as np

from tdalib.notebook._checks.answers import Lesson, close
from tdalib.topology.rips import rips


def exercise_1(lesson: Lesson, hole: Any) -> bool:
    """Which edges close the loop? Which edges cut the rectangle into triangles? Give their lengths."""
    return close(hole, [4, math.hypot(3, 4)], within=1e-4)


def exercise_2(lesson: Lesson, stray_lifetime: Any) -> bool:
    """Add the row [0, 0] to `ring`. A lifetime is a death minus a birth, and `rips` returns H0 and then H1."""
    middles = ([0, 0], lesson.ring.mean(axis=0))
    longest = [np.diff(rips(np.vstack([lesson.ring, middle]))[1]).max(initial=0) for middle in middles]
    return any(close(stray_lifetime, lifetime, within=0.006) for lifetime in longest)


def exercise_3(lesson: Lesson, loop_ratios: Any) -> bool:
    """What does each change do to the distance between two points? Divide each new lifetime by the old one."""
    return close(loop_ratios, [2, 1], within=0.01)
