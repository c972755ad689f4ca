"""The checks of notebook 10's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np

from tdalib.evaluation.auc import auc
from tdalib.notebook._checks.answers import Lesson, close, numbers


def _same_scores(scores: Any, result: Any) -> bool:
    ours = result.table["score"]
    theirs = dict(scores) if isinstance(scores, dict) else dict(zip(ours.index, scores, strict=True))
    return all(close(theirs[row], score, within=0.02) for row, score in ours.items())


def exercise_1(lesson: Lesson, louder_series: Any, louder_scores: Any) -> bool:
    """Let the noise's SD depend on the label. Give `compare` features=, a function of x and fs that uses `crests`."""
    series = [numbers(x) for x in louder_series]
    if abs(auc(lesson.labels == 1, [x.std() for x in series]) - 0.5) < 0.2:
        return False
    study = {"people": range(len(series)), "fs": lesson.FS, "features": lambda x, fs: np.diff(lesson.crests(x)).sum()}
    return _same_scores(louder_scores, lesson.compare(series, lesson.labels, **study))


def exercise_2(lesson: Lesson, direction_numbers: Any) -> bool:
    """No diagram of the signal itself can. Think of its steps from sample to sample: which way do the large ones go?"""
    values = numbers(direction_numbers).ravel()
    return len(np.unique(values)) > 2 and abs(auc(lesson.labels == 1, values) - 0.5) > 0.4


def exercise_3(lesson: Lesson, pretended_scores: Any) -> bool:
    """tasks["DriveDB"].given has the arguments for `compare`. Replace its people by range(number of items)."""
    given = lesson.tasks["DriveDB"].given
    return _same_scores(pretended_scores, lesson.compare_once(**given | {"people": range(len(given["series"]))}))
