"""The checks of notebook 05's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np
from sklearn.model_selection import KFold, cross_val_score

from tdalib.notebook._checks.answers import Lesson, close


def exercise_1(lesson: Lesson, surviving: Any) -> bool:
    """Repeat the call that made `features` on twice the pulse's values, and compare the two rows with np.isclose."""
    before = lesson.features.iloc[0]
    after = lesson.subwindow_features(2 * lesson.pulse.values, window_s=lesson.window_s, **lesson.settings).iloc[0]
    same = np.isclose(after, before)
    return set(before.index[same & (before.abs() > 1e-8)]) <= set(surviving) <= set(before.index[same])


def exercise_2(lesson: Lesson, still_accuracy: Any) -> bool:
    """`stress.select` keeps some channels of `table`. `accuracy_of` takes those, the task and the classifier's name."""
    still = lesson.stress.select(lesson.table, ["wrist BVP", "wrist EDA", "wrist TEMP"])
    return close(still_accuracy, lesson.accuracy_of(still, "binary", "SVC"), within=0.6)


def exercise_3(lesson: Lesson, renamed_labels: Any, leaky_accuracy: Any) -> bool:
    """Draw one permutation of the conditions for each person. Then use scikit-learn's KFold, with shuffle=True."""
    labels = np.array(list(renamed_labels.values()) if isinstance(renamed_labels, dict) else renamed_labels)
    keys = lesson.all_wrist.index.to_frame(index=False)[["subject", "condition"]]
    renaming = keys.assign(new=labels).drop_duplicates()
    one_to_one = not any(renaming.duplicated(["subject", name]).any() for name in ("condition", "new"))
    if not one_to_one or renaming.groupby("condition")["new"].nunique().max() == 1:  # or the same for everyone
        return False
    leaky = KFold(5, shuffle=True, random_state=0)
    accuracy = 100 * cross_val_score(lesson.classifier("LDA"), lesson.all_wrist.to_numpy(), labels, cv=leaky).mean()
    return close(leaky_accuracy, accuracy, within=5)
