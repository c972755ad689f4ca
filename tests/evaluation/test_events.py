import numpy as np
import pandas as pd
import pytest

from tdalib.evaluation.auc import matched_auc
from tdalib.evaluation.events import count_events, event_intervals, event_scores, matched_auc_interval, scattered


def events(*spans):
    return pd.DataFrame(spans, columns=["start_s", "end_s"], dtype=float)


def test_counts_by_hand():
    found = [events((0, 1), (1.2, 1.4), (3, 4), (8, 9)), events(), events((1, 2))]
    counts = count_events(found, [events((0.5, 1.5), (4, 5)), events((0, 1)), events()])
    assert counts.to_numpy().tolist() == [[4, 2, 2, 1], [0, 0, 1, 0], [1, 0, 0, 0]]
    assert event_scores(counts) == pytest.approx({"precision": 2 / 5, "recall": 1 / 3, "F1": 4 / 11})
    assert event_scores(counts[1:2]) == {"precision": 0, "recall": 0, "F1": 0}


def test_intervals_draw_people_and_not_recordings():
    counts = pd.DataFrame([[1, 1, 1, 1]] * 50 + [[1, 0, 1, 0]] * 50)
    assert event_intervals(counts, np.arange(100) // 50)["recall"] == "0.50 (0.00 to 1.00)"
    assert event_intervals(counts, np.arange(100) % 50)["recall"] == "0.50 (0.50 to 0.50)"


def test_scattered_events_keep_their_lengths_and_stay_inside():
    moved = scattered(events(*[(0, 2)] * 50), duration_s=3, rng=np.random.default_rng(0))
    assert np.allclose(moved["end_s"] - moved["start_s"], 2)
    assert 0 <= moved["start_s"].min() < 0.2 and 2.8 < moved["end_s"].max() <= 3


def test_the_matched_interval_against_resampling_the_rows():
    rng = np.random.default_rng(0)
    labels, people, sizes = rng.random(120) < 0.5, np.arange(120) // 4, rng.normal(size=120)
    scores = labels + sizes + rng.normal(size=30)[people]
    drawn = [(4 * rng.integers(30, size=(30, 1)) + np.arange(4)).ravel() for _ in range(1000)]
    areas = [matched_auc(labels[rows], scores[rows], sizes[rows], within=0.3)[0] for rows in drawn]
    ours = matched_auc_interval(labels, scores, sizes, within=0.3, groups=people)
    assert ours == pytest.approx(np.quantile(areas, [0.025, 0.975]), abs=0.025)
    assert np.isnan(matched_auc_interval(labels, scores, sizes, within=0, groups=people)).all()
