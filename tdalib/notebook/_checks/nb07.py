"""The checks of notebook 07's exercises. Each docstring is the hint."""

import pickle
from collections import Counter
from typing import Any

import numpy as np

from tdalib.notebook._checks.answers import Lesson, close, numbers, plain


def exercise_1(lesson: Lesson, called_stress: Any) -> bool:
    """`stress.to_whole_recording` ranks a table within the `recording` that it is given, or else within itself."""
    table, rank = lesson.tables["wesad"]["plain"], lesson.stress.to_whole_recording
    ranks = rank(table, "ranks", recording=lesson.exports["wesad"]["plain"])
    lda = lesson.classifier("LDA").fit(ranks.to_numpy(), lesson.stress.labels(ranks, "binary") == "stress")
    calm = table.query("condition == 'baseline'")
    shares = [100 * lda.predict(way.to_numpy()).mean() for way in (ranks.loc[calm.index], rank(calm, "ranks"))]
    return close(called_stress, shares, within=1)


def exercise_2(lesson: Lesson, win_counts: Any) -> bool:
    """`chosen` has a vote for each task and regime, and a vote's `voters` lists the set-ups for each person."""
    voters = lesson.chosen[lesson.WRIST, "whole recording"].voters
    counts = Counter(setup for setups in voters.values() for setup in setups)
    return bool({setup: count for setup, count in win_counts.items() if count} == plain(counts))


def exercise_3(lesson: Lesson, held_bytes: Any) -> bool:
    """Ten minutes are 2,400 samples. Push both times into the same object, and take len(pickle.dumps(...))."""
    live = lesson.features.LiveFeatures(fs=4)
    live.push(np.random.default_rng(0).normal(size=2400))
    return close(numbers(held_bytes) / len(pickle.dumps(live)), [1, 1], within=0.05)
