"""The tables and pictures that notebook 03 makes of many clips and recordings."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from tdalib import detect_wheezes, rips
from tdalib.datasets.lungsounds import simulate_lungsounds, simulate_sound
from tdalib.evaluation.detections import detection_scores, tally_detections
from tdalib.plots.wheeze import draw_detectors, plot_pieces_and_loops
from tdalib.studies import wheeze


def test_shortness_wins_only_until_durations_are_alike():
    kinds, durations = ["Wheeze", "Wheeze", "Wheeze", "Normal", "Normal", "Normal"], [0.2, 0.4, 1, 1, 2, 4]
    events = pd.DataFrame({"kind": kinds, "duration_s": durations, "patient": "a"})
    table = wheeze.clip_aucs(pd.DataFrame({"shortness": -events["duration_s"]}), events)
    assert table.loc["shortness"].tolist() == ["0.944 (0.94 to 0.94)", "0.500 (0.50 to 0.50)"]


def test_the_notebooks_detections_are_those_of_detect_wheezes():
    recordings, model = simulate_lungsounds(patients=3), wheeze.shipped_model()
    examples = wheeze.describe_recordings(recordings)
    frames = [wheeze.learned_frames(model.frames, example.features) for example in examples]
    for r, found in zip(recordings, wheeze.join_each(frames, [model.threshold] * 3, examples), strict=True):
        pd.testing.assert_frame_equal(found, detect_wheezes(r.sound.values, fs=r.sound.fs, method="learned"))

    curve = wheeze.loops_curve([example.features for example in examples], examples)
    found = [detect_wheezes(r.sound.values, fs=r.sound.fs, threshold=curve.index[1]) for r in recordings]
    tally = tally_detections(found, [example.wheezes for example in examples], [9] * 3)
    assert curve.iloc[1].to_dict() == pytest.approx(detection_scores(tally, share=1 / 7))


def test_the_pictured_frame_has_the_loop_that_the_score_measures():
    clip = simulate_sound("fixed monophonic wheeze", snr_db=0)
    steps, scores = wheeze.frame_steps(clip), np.sort(wheeze.frame_scores(clip.values, fs=clip.fs)["score"])
    assert np.diff(rips(steps.windows)[1]).max() == pytest.approx(scores[3 * len(scores) // 4], abs=1e-4)
    assert steps.hertz[steps.whitened.argmax()] == pytest.approx(380, abs=12)


def test_both_detectors_are_drawn_over_the_same_20_s():
    frames = pd.DataFrame({"time_s": np.arange(60.0), "score": 0.1})
    late, early = (
        pd.DataFrame({"start_s": [at], "end_s": at + 1, "frequency_hz": 300, "score": 0.9}) for at in (40, 2)
    )
    sound, cuts = simulate_sound("normal, apex", duration_s=60), {"learned": 0.5, "loops": 0.16}
    for learned, span in [(late, (30, 50)), (late[:0], (0, 20))]:
        found = {"learned": learned, "loops": early}
        figure = draw_detectors(sound, dict.fromkeys(cuts, frames), found, None, "$a_$.wav", thresholds=cuts)
        figure.draw_without_rendering()
        assert {ax.get_xlim() for ax in figure.axes} == {span}
        plt.close(figure)


def test_a_long_bar_stays_thick_among_many_short_ones():
    figure, ax = plt.subplots()
    short = np.tile([0, 0.01], (200, 1))
    plot_pieces_and_loops(ax, short, np.vstack([short, [0.1, 0.9]]), min_lifetime=0.4)
    loops = ax.collections[1]
    assert loops.get_segments()[0][:, 0].tolist() == [0.1, 0.9] and list(loops.get_linewidths()[:2]) == [6, 1]
    plt.close(figure)
