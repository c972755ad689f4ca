"""The checks of notebook 01's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np

from tdalib.notebook._checks.answers import Lesson, close, numbers
from tdalib.topology.summaries import summarise


def exercise_1(lesson: Lesson, round_dims: Any) -> bool:
    """A circle is equally wide along its two principal directions. np.linalg.svd of whole periods gives both widths."""
    return close(sorted(round_dims), [25, 50], within=0)


def exercise_2(lesson: Lesson, reversed_numbers: Any) -> bool:
    """Give the samples, in reverse, to `subwindows.subwindow_diagrams`. Then `summarise` each of the ten diagrams."""
    forwards = np.array([list(summarise(diagram).values()) for diagram in lesson.diagrams["ECG"].values()])
    return bool(np.allclose(np.sort(numbers(reversed_numbers), None), np.sort(forwards, None), rtol=1e-3, atol=0.006))


def exercise_3(lesson: Lesson, noisy_accuracy: Any) -> bool:
    """`both_methods` takes the calm and the stressed records, and a noise level in deviations of the signal."""
    smallest = lesson.stressed["resp", lesson.levels["resp"][0]]
    found = lesson.both_methods("RESP", lesson.calm["RESP"], smallest, noise=1.0)
    return close(noisy_accuracy, found["topology"], within=1)
