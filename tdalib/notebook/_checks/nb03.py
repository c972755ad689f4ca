"""The checks of notebook 03's exercises. Each docstring is the hint."""

from typing import Any

import numpy as np

from tdalib.datasets.lungsounds.standin import simulate_sound
from tdalib.evaluation.auc import auc, matched_auc
from tdalib.notebook._checks.answers import Lesson, close, numbers
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import landmarks
from tdalib.studies.wheeze.detector import wheeze_score
from tdalib.studies.wheeze.paper import critical_lags, paper_scores
from tdalib.topology.rips import rips

_KIND = "fixed monophonic wheeze"


def exercise_1(lesson: Lesson, two_lifetimes: Any) -> bool:
    """`landmarks` returns row numbers of the cloud. A lifetime is a death minus a birth, in the second diagram."""
    wave = lesson.waves[_KIND]
    clouds = [delay_embedding(wave, dim=2, delay=delay) for delay in (lesson.tau, int(critical_lags(wave)[1]))]
    return any(
        close(
            two_lifetimes,
            [np.diff(rips(c[landmarks(c, 100, method=how)])[1]).max(initial=0) for c in clouds],
            within=0.15,
        )
        for how in ("maxmin", "random")
    )


def exercise_2(lesson: Lesson, plane_holes: Any, loop_scores: Any) -> bool:
    """`paper_scores` takes a list of sounds, and has a column ("b1", "witness", "random"). Go from loud to faint."""
    sounds = [simulate_sound(_KIND, snr_db=level) for level in (20, 10, 0, -5, -15)]
    holes = paper_scores(sounds, methods=["random"])["b1", "witness", "random"]
    scores = [wheeze_score(sound.values, fs=sound.fs) for sound in sounds]
    return close(plane_holes, holes, within=0) and close(loop_scores, scores, within=0.02)


def exercise_3(lesson: Lesson, deaf_scores: Any, deaf_aucs: Any) -> bool:
    """A clip gets duration_s / 0.04 draws. `wheeze.clip_aucs` shows both AUCs; leave them as two numbers."""
    scores, lengths = numbers(deaf_scores), lesson.held["duration_s"].to_numpy()
    # The smallest of n draws is 1 / (n + 1) on average.
    drawn = len(set(scores)) > len(scores) / 2 and 0.3 < np.mean(scores * (lengths / 0.04 + 1)) < 2.5
    alike = matched_auc(lesson.truth, scores, np.log(lengths), within=np.log(1.25))[0]
    return bool(drawn) and close(deaf_aucs, [auc(lesson.truth, scores), alike], within=0.006)
