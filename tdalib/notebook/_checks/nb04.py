"""The checks of notebook 04's exercises. Each docstring is the hint."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tdalib.evaluation.vote_scores import cell_aucs
from tdalib.notebook._checks.answers import Lesson, close, numbers


def exercise_1(lesson: Lesson, longest_holes: Any) -> bool:
    """Join everyone's `series` for the mean and the SD. replace(recipe, points=1000) keeps every point."""
    before = np.diff(replace(lesson.recipe, points=1000).diagrams(lesson.raw, lesson.tau)[1]).max(initial=0)
    everyone = [walk[lesson.series] for walk in lesson.walks.values()]
    sds = np.concatenate(everyone).std(), np.concatenate([lesson.recipe.clean(x) for x in everyone]).std()
    return any(close(numbers(longest_holes) / [before, before / sd], [1, 1], within=0.03) for sd in sds)


def exercise_2(lesson: Lesson, waved_walks: Any, wave_aucs: Any) -> bool:
    """The wave must be several times a walk's SD. See gait.shuffle_strides, and trial(version=..., delays=[tau])."""

    def mean_auc(walks: dict[str, pd.DataFrame]) -> float:
        return float(cell_aucs(lesson.trial(walks, version=lesson.WRITTEN, delays=[lesson.tau])).to_numpy().mean())

    waved = {name: pd.DataFrame(waved_walks[name], columns=walk.columns) for name, walk in lesson.walks.items()}
    in_order, mixed = mean_auc(waved), mean_auc(lesson.gait.shuffle_strides(waved))
    # The second number also depends on how the shuffle fell.
    return (
        in_order > mixed + 0.2 and close(wave_aucs[0], in_order, within=0.05) and close(wave_aucs[1], mixed, within=0.2)
    )


def exercise_3(lesson: Lesson, hd_pd_aucs: Any) -> bool:
    """`labels` is a dict with a Series of True and False for each task. Make one of only the people with HD or PD."""
    if numbers(hd_pd_aucs).size != lesson.n_settings:
        return False
    people, walks = lesson.gait.walkers(lesson.cohort, ["HD", "PD"])
    group = people["group"][people["group"] != "control"]
    orders = (group.sort_values(kind="stable", ascending=hd_first) for hd_first in (True, False))
    tasks = ({"HD or PD": order == patient} for order in orders for patient in ("HD", "PD"))  # any is right
    return any(close(hd_pd_aucs, cell_aucs(lesson.trial(walks, labels=task)), within=0.01) for task in tasks)
