"""The learned detector as it is shipped."""

import json
import tracemalloc

import numba
import numpy as np
import pandas as pd
import pytest
import soundfile
from scipy.signal import resample_poly

from tdalib import InputError, detect_wheezes, wheeze_score
from tdalib.datasets.lungsounds.standin import NORMAL, simulate_sound
from tdalib.io.audio import read_audio
from tdalib.studies.wheeze._tone_measures import recurrence
from tdalib.studies.wheeze.learned import MODEL_FILE, LearnedDetector, join_peaks, learned_frames, shipped_model
from tdalib.studies.wheeze.measures import CLIP_FEATURES, FRAME_FEATURES, clip_features, frame_features, ridges

FS = 8000


def find(x, fs=FS, **rule):
    return detect_wheezes(x, fs=fs, method="learned", **rule)


def score(x, fs=FS):
    return wheeze_score(x, fs=fs, method="learned")


def breath(seconds=3.0, kind="normal, apex", seed=0):
    return simulate_sound(kind, duration_s=seconds, seed=seed).values


def white(seconds=3.0, seed=0):
    return np.random.default_rng(seed).normal(0, 0.3, round(seconds * FS))


def tone(hz, start=0.0, end=3.0, seconds=3.0):
    t = np.arange(round(seconds * FS)) / FS
    return np.sin(2 * np.pi * hz * t) * (start <= t) * (t < end)


def clicks(count):
    return np.bincount(np.random.default_rng(count).integers(3 * FS, size=count), minlength=3 * FS).astype(float)


SOUND = breath() + 0.5 * tone(430, 1, 1.8)


def assert_one(found, start=1, end=1.8, hz=430):
    assert len(found) == 1
    np.testing.assert_allclose(found[["start_s", "end_s"]].iloc[0], [start, end], atol=0.1)
    assert found["frequency_hz"][0] == pytest.approx(hz, rel=0.01)


@pytest.mark.parametrize("hz", [200, 333, 500, 800, 1000, 1150])
@pytest.mark.parametrize("noise", [*NORMAL, "white", "none"])
def test_a_steady_tone_is_one_wheeze_whether_or_not_it_stops(hz, noise):
    under = breath(kind=noise) if noise in NORMAL else white() * (noise == "white")
    assert_one(find(under + 0.5 * tone(hz, 1, 1.8)), hz=hz)
    assert_one(find(under + 0.5 * tone(hz)), 0, 3, hz)
    assert score(under + 0.5 * tone(hz)) > 0.5


@pytest.mark.parametrize("kind", NORMAL)
def test_a_low_tone_in_the_thick_of_the_breath_is_found_if_only_in_part(kind):
    ((start, end, hz, _),) = find(breath(kind=kind) + 0.5 * tone(150, 1, 1.8)).to_numpy()
    assert 0.9 < start < 1.3 and 1.5 < end < 1.9 and hz == pytest.approx(150, abs=3)


NOT_WHEEZES = {
    "silence": np.zeros(FS),
    "offset": np.full(FS, 0.1),
    "white noise": white(20),
    "brown noise": white(10, seed=1).cumsum(),
    "a click": clicks(1),
    "a click in breath": 50 * clicks(1) + breath(),
    "a click in white noise": 50 * clicks(1) + white(),
    "crackles": clicks(25) + 1e-4 * breath(),
    "breath after silence": np.append(np.zeros(2 * FS), breath(1)),
    "breaths in quiet": breath() * (tone(0.7).clip(0.5) - 0.5) + white() / 3000,
    "mains hum": np.round(32767 * tone(50)),
    "a whistle that could fold into the band": tone(3000),
    **{kind: breath(20, kind) for kind in NORMAL},
}


@pytest.mark.parametrize("name", NOT_WHEEZES)
def test_what_is_not_a_wheeze(name):
    found = find(NOT_WHEEZES[name])
    assert found.empty and list(found) == ["start_s", "end_s", "frequency_hz", "score"]
    assert (found.dtypes == "float64").all()
    assert 0 <= score(NOT_WHEEZES[name]) < 0.5


@pytest.mark.parametrize(("gain", "offset"), [(1e-200, 0), (-3, 0), (1e90, 0), (1, 1e4)])
def test_gain_and_offset_change_nothing(gain, offset):
    pd.testing.assert_frame_equal(find(gain * SOUND + offset), find(SOUND), rtol=1e-4)
    assert score(gain * SOUND + offset) == pytest.approx(score(SOUND), abs=1e-4)


@pytest.mark.parametrize("fs", [2000, 3000, 4000, 11025, 44100])
def test_the_rate_changes_little(fs):
    x = resample_poly(SOUND, fs, FS)
    assert_one(find(x, fs))
    assert score(x, fs) == pytest.approx(score(SOUND), abs=0.02)


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "FLOAT"])
def test_any_bit_depth(subtype, tmp_path):
    soundfile.write(tmp_path / "a.wav", 0.6 * SOUND, FS, subtype)
    assert_one(find(read_audio(tmp_path / "a.wav").values))


def test_a_wheeze_is_not_split_where_two_stretches_meet():
    assert_one(find(breath(24) + 0.5 * tone(300, 11, 13, seconds=24)), 11, 13, 300)


def test_a_long_sound_gets_the_scores_of_its_whole_table_on_any_number_of_cores(monkeypatch):
    x, model = np.tile(SOUND, 7), shipped_model()
    expected = learned_frames(model.frames, frame_features(x, fs=FS))
    for threads in (1, 3):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        pd.testing.assert_frame_equal(model.frame_scores(x, fs=FS), expected)


def test_memory_does_not_grow_with_the_sound(monkeypatch):
    monkeypatch.setattr(numba, "get_num_threads", lambda: 1)
    find(SOUND)
    peaks = []
    for repeats in (16, 48):
        x = np.tile(SOUND, repeats).astype(np.float32)
        tracemalloc.start()
        find(x)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < x.nbytes / 8


def test_short_sounds_and_short_tones():
    assert find([0.5]).empty and find(tone(400, seconds=0.1)).empty
    assert len(find(tone(400, seconds=0.16))) == 1 and score(tone(400, seconds=0.08)) > 0.5
    assert find(SOUND, min_duration_s=1).empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"threshold": 1}, "below 1"), ({"threshold": -1}, "threshold"), ({"method": "trees"}, "loops.*learned")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        detect_wheezes(SOUND, fs=FS, **{"method": "learned"} | arguments)


def test_each_hill_is_a_wheeze_and_a_lower_threshold_only_adds():
    scores = np.repeat([0, 0.9, 0.7, 0.8, 0.3, 0.5, 0], 5)  # the dip to 0.7 is above the shoulders, that to 0.3 below
    frames = pd.DataFrame({"time_s": 0.02 + 0.04 * np.arange(35), "score": scores, "frequency_hz": 300, "peak": 5.0})
    both = [[0.2, 0.8, 300, 0.9], [1.0, 1.2, 300, 0.5]]
    np.testing.assert_allclose(join_peaks(frames, duration_s=1.4, threshold=0.4), both)
    np.testing.assert_allclose(join_peaks(frames, duration_s=1.4, threshold=0.6), both[:1])


def test_a_ridge_is_the_best_of_all_paths():
    heights = np.random.default_rng(0).random((3, 9))
    near = [[j for j in range(9) if abs(j - k) <= 2] for k in range(9)]
    best = [max(heights[0, a] + heights[1, k] + heights[2, b] for a in near[k] for b in near[k]) for k in range(9)]
    np.testing.assert_allclose(3 * ridges(heights, 2)[1][1], best)


def test_a_clips_features_come_with_its_score_by_the_loops():
    x = np.append(np.zeros(FS), SOUND)
    assert clip_features(x, fs=FS)["score"] == pytest.approx(wheeze_score(x, fs=FS))


def test_a_saved_network_opens_and_keeps_its_rule_for_a_lone_wheeze():
    network = {"inputs": {"loop, 0.2 s": [0.3, 0.01, 9]}, "unit_offsets": [0], "unit_weights": [20], "offset": 0}
    text = json.dumps({"credit": "", "rebuild": "", "threshold": 0.43, "frames": network, "clips": network})
    saved = LearnedDetector.from_json(text)
    lone, steady = (saved.detect(breath(12) + tone(430, 5, end, seconds=12), fs=FS) for end in (5.4, 11))
    assert [*lone["score"], *steady["score"]] == pytest.approx([0.65, 1])
    assert LearnedDetector.from_json(saved.to_json()) == saved


def test_a_ridge_recurs_only_at_its_own_pitch_and_some_time_away():
    pitches, heights = np.log(np.repeat([300, 900, 300, 500], 40)), np.repeat([2.0, 0, 3, 0], 40)
    np.testing.assert_allclose(recurrence(pitches, heights)[[20, 60, 140]], [3, 0, 0], atol=1e-3)
    assert recurrence(pitches[:15], heights[:15]).max() == 0


def test_a_hum_has_a_crest_but_no_novelty():
    hum, passing = (frame_features(white() + tone(400, *when), fs=FS).iloc[35] for when in ((0, 3), (1, 1.8)))
    assert min(hum["audible crest, 0.2 s"], passing["audible crest, 0.2 s"]) > 4
    assert hum["audible novelty, 0.2 s"] < 1 < 4 < passing["audible novelty, 0.2 s"]


def test_the_model_file_is_small_plain_and_credited():
    text = MODEL_FILE.read_text(encoding="utf-8")
    stored = json.loads(text)
    assert len(text) < 50_000 and shipped_model().to_json() == text
    assert "Zhang et al." in stored["credit"] and "tdalib.studies.wheeze.rebuild" in stored["rebuild"]
    assert (list(stored["frames"]["inputs"]), list(stored["clips"]["inputs"])) == (FRAME_FEATURES, CLIP_FEATURES)
