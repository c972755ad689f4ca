import itertools

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.evaluation.detections import (
    FALSE_ALARMS,
    detection_intervals,
    detection_scores,
    f1_difference,
    match_events,
    scores_by_threshold,
    tally_detections,
    tiles,
)


def events(*spans):
    return pd.DataFrame(list(spans), columns=["start_s", "end_s"], dtype=float)


def random_events(rng, most):
    starts = rng.integers(0, 12, rng.integers(most + 1))
    table = events(*zip(starts, starts + rng.integers(1, 6, len(starts)), strict=True))
    return table.assign(score=rng.random(len(table)))


def test_as_many_are_matched_as_in_the_best_of_all_pairings():
    rng = np.random.default_rng(0)
    for _ in range(100):
        found, labelled = random_events(rng, 4), random_events(rng, 4)
        ours, theirs = (
            [set(range(int(start), int(end))) for start, end, _ in table.to_numpy()] for table in (found, labelled)
        )
        best = max(
            sum(2 * len(one & other) >= len(one) for one, other in zip(ours, order, strict=False))
            for order in itertools.permutations(theirs + [set()] * (4 - len(theirs)))
        )
        assert match_events(found, labelled).sum() == best


def test_neither_flagging_everything_nor_flagging_in_crumbs_wins():
    labelled = events((1, 2), (5, 6))
    f1 = {
        name: detection_scores(tally_detections([found], [labelled], [10]))["F1"]
        for name, found in {"right": labelled, "always": tiles(10), "crumbs": tiles(10, every_s=0.1)}.items()
    }
    assert f1 == pytest.approx({"right": 1, "always": 0, "crumbs": 2 * 2 / (100 + 2)})


def test_weighting_equals_repeating_the_recordings_without_a_label():
    found, labelled = [events((1, 2), (3, 4)), events((0, 1))], [events((1, 2), (7, 8), (9, 10)), events()]
    tally = tally_detections(found, labelled, [10, 30])
    expected = {"F1": 2 / (8 + 3), "precision": 1 / 8, "recall": 1 / 3, FALSE_ALARMS: 2}
    assert detection_scores(tally, share=1 / 7) == pytest.approx(expected)
    assert detection_scores(tally.iloc[[0] + [1] * 6]) == pytest.approx(expected)


def test_a_curve_equals_scoring_each_threshold_afresh():
    rng = np.random.default_rng(1)
    found, labelled = ([random_events(rng, most) for _ in range(20)] for most in (6, 2))
    curve = scores_by_threshold(found, labelled, [20] * 20, [0, 0.3, 0.8, 1], share=0.2)
    for level, row in curve.iterrows():
        tally = tally_detections([table[table["score"] >= level] for table in found], labelled, [20] * 20)
        assert row.to_dict() == pytest.approx(detection_scores(tally, share=0.2))


def test_intervals_draw_whole_people():
    hit = events((1, 2))
    tally = tally_detections([hit] * 20 + [events()] * 20, [hit] * 40, [5] * 40)
    assert detection_intervals(tally, [0] * 20 + [1] * 20)["recall"] == "0.50 (0.00 to 1.00)"
    assert detection_intervals(tally, [0, 1] * 20)["recall"] == "0.50 (0.50 to 0.50)"
    assert detection_intervals(tally, range(40))[FALSE_ALARMS] == ""
    assert f1_difference(tally, tally, range(40)) == (0, 0, 0)
    perfect = tally_detections([hit] * 40, [hit] * 40, [5] * 40)
    gap, low, high = f1_difference(perfect, tally, range(40))
    assert gap == pytest.approx(1 / 3) and 0 < low < gap < high


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: match_events([(0, 1)], events()), "start_s and end_s"),
        (lambda: match_events(events(), events((2, 1))), "not before"),
        (lambda: tally_detections([events()], [], [1]), "for each recording"),
        (lambda: detection_scores(tally_detections([events()], [events()], [1]), share=7), "below 1"),
        (lambda: detection_intervals(tally_detections([events()], [events()], [1]), [1, 2]), "Name the person"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
