"""The checks of notebook 06's exercises. Each docstring is the hint."""

from typing import Any

import pandas as pd

from tdalib.notebook._checks.answers import Lesson, close


def exercise_1(lesson: Lesson, straddling: Any) -> bool:
    """`tdalib.subwindow_features` gives a row for each window. Count the rows of the two stages, apart and joined."""
    return close(straddling, lesson.window_s / lesson.shift_s - 0.5, within=1)  # it depends on where the join falls


def exercise_2(lesson: Lesson, entropy_accuracy: Any) -> bool:
    """The columns of `table` are pairs of a channel and a feature. Give `accuracy_of` a table with one of them."""
    expected = lesson.accuracy_of(lesson.table[[("RESP", "lower_entropy_mean")]], "binary", "LDA")
    return close(entropy_accuracy, expected, within=0.6)


def exercise_3(lesson: Lesson, rest_accuracy: Any) -> bool:
    """Keep the windows of rest, and label them by `final`. `leave_one_out` takes them with classifier("LDA")."""
    resting = (lesson.stage["condition"] == "rest").to_numpy()
    rests = lesson.stress.select(lesson.table, ["RESP"])[resting]
    which = pd.Series(lesson.final[resting].map({False: "first", True: "last"}).to_numpy(), index=rests.index)
    found = (lesson.leave_one_out(rests, which, lesson.classifier("LDA"), train_every=k) for k in (lesson.every, 1))
    return any(close(rest_accuracy, lesson.subject_accuracy(guesses), within=0.6) for guesses in found)
