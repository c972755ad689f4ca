import tracemalloc

import numba
import numpy as np
import pandas as pd
import pytest
import soundfile
from ripser import ripser
from scipy.signal import resample_poly

from tdalib import InputError, detect_wheezes, downsample, wheeze_score
from tdalib.datasets.lungsounds.loader import cut_events, find_sprsound, load_sprsound
from tdalib.datasets.lungsounds.standin import NORMAL, WHEEZES, simulate_sound
from tdalib.evaluation.auc import auc
from tdalib.io.audio import read_audio
from tdalib.signals import whitening
from tdalib.signals.recording import Signal
from tdalib.studies.wheeze.baselines import MEASURES, score_clips, with_noise
from tdalib.studies.wheeze.detector import THRESHOLD, DetectorSettings, frame_scores
from tdalib.topology.window_loops import longest_loops

FS = 8000


def breath(seconds=3.0, seed=0):
    return simulate_sound("normal, apex", duration_s=seconds, seed=seed).values


def tone(hz, start=0.0, end=3.0, seconds=3.0):
    t = np.arange(round(seconds * FS)) / FS
    return np.sin(2 * np.pi * hz * t) * (start <= t) * (t < end)


SOUND = breath() + 0.5 * tone(430, 1, 1.8)


def assert_the_wheeze(found):
    assert len(found) == 1
    np.testing.assert_allclose(found[["start_s", "end_s"]].iloc[0], [1, 1.8], atol=0.04)
    assert found["frequency_hz"][0] == pytest.approx(430, abs=3)


@pytest.mark.parametrize("unit_length", [True, False])
def test_the_kernel_agrees_with_ripser(unit_length):
    rng, starts = np.random.default_rng(0), np.arange(0, 120, 3)
    frames = rng.normal(size=(8, 300)) + np.arange(8)[:, None] * np.sin(0.3 * np.arange(300))
    frames[0, -1] = 100  # a click that no window reaches
    for frame, ours in zip(
        frames, longest_loops(frames, starts, dim=50, delay=2, unit_length=unit_length), strict=True
    ):
        cloud = np.array([frame[start::2][:50] - frame[start::2][:50].mean() for start in starts])
        usual = np.sqrt(50 * np.mean(frame**2))
        cloud /= np.maximum(np.linalg.norm(cloud, axis=1, keepdims=True), usual / 2) if unit_length else usual
        loops = ripser(np.linalg.norm(cloud[:, None] - cloud, axis=2), distance_matrix=True)["dgms"][1]
        assert ours == pytest.approx(np.diff(loops).max(initial=0), abs=1e-5)


@pytest.mark.parametrize("fs", [2500, 4000, 4410, 11025, 48000])
def test_resampling_a_part_equals_that_part_of_the_whole(fs):
    x, ratio = np.random.default_rng(0).normal(size=fs), whitening.rate_ratio(fs)
    everything = np.multiply(*whitening.at_working_rate(x, ratio, 0, 4000))
    for start, stop in [(0, 700), (1234, 2500), (3300, 4000)]:
        expected = everything[start:stop] - everything[start:stop].mean()
        np.testing.assert_allclose(np.multiply(*whitening.at_working_rate(x, ratio, start, stop)), expected, atol=1e-4)


def test_a_tone_is_found_with_its_times_and_pitch():
    found = detect_wheezes(SOUND, fs=FS)
    assert list(found.columns) == ["start_s", "end_s", "frequency_hz", "score"]
    assert_the_wheeze(found)


@pytest.mark.parametrize("hz", [120, 200, 333, 500, 800, 1000, 1150])
@pytest.mark.parametrize("noise", [0, 1])
def test_a_tone_that_fills_the_clip_is_found(hz, noise):
    found = detect_wheezes(noise * breath(1) + 0.5 * tone(hz, seconds=1), fs=FS)
    np.testing.assert_allclose(found.iloc[:, :3], [[0, 1, hz]], rtol=0.01)


def test_a_wheeze_is_not_split_where_two_blocks_meet():
    found = detect_wheezes(breath(9) + 0.5 * tone(300, 2, 7, seconds=9), fs=FS)
    np.testing.assert_allclose(found[["start_s", "end_s"]], [[2, 7]], atol=0.04)


@pytest.mark.parametrize("kind", WHEEZES)
def test_the_frequency_is_the_fundamental_and_not_an_overtone(kind):
    (hz,) = detect_wheezes(simulate_sound(kind).values, fs=FS)["frequency_hz"]
    assert min(abs(hz / pitch - 1) for pitch in WHEEZES[kind][0]) < 0.03


def clicks(count):
    return np.bincount(np.random.default_rng(count).integers(3 * FS, size=count), minlength=3 * FS).astype(float)


NOT_WHEEZES = {
    "silence": np.zeros(FS),
    "offset": np.full(FS, 0.1),
    "white noise": np.random.default_rng(0).normal(size=5 * FS),
    "brown noise": np.random.default_rng(1).normal(size=5 * FS).cumsum(),
    "a click": clicks(1),
    "a click in breath": 50 * clicks(1) + breath(),
    "crackles": clicks(25) + 1e-4 * breath(),
    "breath after silence": np.append(np.zeros(2 * FS), breath(1)),
    "breaths in quiet": breath() * tone(0.7).clip(0.5)
    - 0.5 * breath()
    + np.random.default_rng(2).normal(0, 1e-4, 3 * FS),
    "mains hum": np.round(32767 * tone(50)),
    "a whistle that could fold into the band": tone(3000),
    **{kind: simulate_sound(kind, duration_s=5).values for kind in NORMAL},
}


@pytest.mark.parametrize("name", NOT_WHEEZES)
def test_what_is_not_a_wheeze(name):
    found = detect_wheezes(NOT_WHEEZES[name], fs=FS)
    assert found.empty and (found.dtypes == "float64").all()
    assert 0 <= wheeze_score(NOT_WHEEZES[name], fs=FS) < THRESHOLD


@pytest.mark.parametrize("height", [0.5, 50])
@pytest.mark.parametrize("start", [1.0, 1.013, 1.027])
def test_a_wheeze_lasts_150_ms_however_loud(height, start):
    short, long = (breath() + height * tone(430, start, start + seconds) for seconds in (0.1, 0.2))
    assert len(detect_wheezes(short, fs=FS)) == 0
    assert len(detect_wheezes(short, fs=FS, min_duration_s=0.05)) == 1
    assert len(detect_wheezes(long, fs=FS)) == 1
    assert len(detect_wheezes(long, fs=FS, min_duration_s=0.3)) == 0


@pytest.mark.parametrize(("gain", "offset"), [(1e-200, 0), (1e-6, 0), (-3, 0), (1e90, 0), (1, 1e4)])
def test_gain_and_offset_change_nothing(gain, offset):
    pd.testing.assert_frame_equal(detect_wheezes(gain * SOUND + offset, fs=FS), detect_wheezes(SOUND, fs=FS), rtol=1e-4)


@pytest.mark.parametrize("fs", [2000, 3000, 4000, 4410, 11025, 44100, 96000])
def test_the_rate_changes_little(fs):
    x = resample_poly(SOUND, fs, FS)
    assert_the_wheeze(detect_wheezes(x, fs=fs))
    assert wheeze_score(x, fs=fs) == pytest.approx(wheeze_score(SOUND, fs=FS), abs=0.005 if fs >= 3000 else 0.02)


@pytest.mark.parametrize("fs", [2000, 2205, 2500])
def test_noise_is_no_more_tonal_at_a_low_rate(fs):
    x = breath(12)
    slow, usual = frame_scores(downsample(x, fs=FS, to=fs), fs=fs), frame_scores(x, fs=FS)
    np.testing.assert_allclose(slow["score"].quantile([0.5, 0.9]), usual["score"].quantile([0.5, 0.9]), rtol=0.08)


def test_at_2_khz_a_tone_near_the_top_is_found_and_silence_stays_silent():
    assert detect_wheezes((breath() + 0.5 * tone(900, 1, 1.8))[::4], fs=2000)["frequency_hz"].round(-1).tolist() == [
        900
    ]
    assert wheeze_score(np.zeros(2000), fs=2000) == 0


def test_a_rate_that_is_not_whole_keeps_times_and_pitch():
    found, usual = detect_wheezes(SOUND, fs=FS * 1.0123456), detect_wheezes(SOUND, fs=FS)
    assert found["frequency_hz"][0] == pytest.approx(430 * 1.0123456, abs=1)
    assert found["end_s"][0] == pytest.approx(usual["end_s"][0] / 1.0123456, abs=0.02)


FILES = {
    "8 bits": (0.6 * SOUND, "PCM_U8"),
    "24 bits": (0.6 * SOUND, "PCM_24"),
    "very quiet": (0.001 * SOUND, "PCM_16"),
    "clipped": ((5 * SOUND).clip(-1, 1), "PCM_16"),
    "stereo": (0.6 * np.column_stack([SOUND, breath(seed=1)]), "PCM_16"),
    "stereo, opposed": (0.6 * np.column_stack([SOUND, -SOUND]), "PCM_16"),
    "stereo, one side dead": (0.6 * np.column_stack([0 * SOUND, SOUND]), "FLOAT"),
}


@pytest.mark.parametrize("name", FILES)
def test_files_as_they_come(name, tmp_path):
    soundfile.write(tmp_path / "a.wav", FILES[name][0], FS, FILES[name][1])
    sound = read_audio(tmp_path / "a.wav")
    assert_the_wheeze(detect_wheezes(sound.values, fs=sound.fs))


def test_integers_lists_and_columns_are_sounds():
    whole = np.round(20000 * SOUND).astype(np.int16)
    scores = {wheeze_score(x, fs=FS) for x in (whole, whole.tolist(), whole[:, None], pd.Series(whole))}
    assert len(scores) == 1


def test_very_short_sounds():
    assert detect_wheezes([0.5], fs=FS).empty and detect_wheezes(tone(400, seconds=0.1), fs=FS).empty
    assert len(detect_wheezes(tone(400, seconds=0.16), fs=FS)) == 1
    assert wheeze_score(tone(400, seconds=0.08), fs=FS) > 1
    with pytest.raises(InputError, match="80 ms"):
        wheeze_score(tone(400, seconds=0.05), fs=FS)


@pytest.mark.parametrize("function", [wheeze_score, detect_wheezes])
@pytest.mark.parametrize(
    ("x", "fs", "message"),
    [
        ([], FS, "empty"),
        (np.zeros(0), FS, "empty"),
        (np.append(SOUND, np.nan), FS, "missing.*at 3 s"),
        (np.zeros((FS, 2)), FS, "one channel"),
        ("my.wav", FS, "real numbers"),
        (SOUND, 8, "samples per second"),
        (SOUND, None, "fs"),
    ],
)
def test_bad_input(function, x, fs, message):
    with pytest.raises(InputError, match=message):
        function(x, fs=fs)


@pytest.mark.parametrize("bad", [{"dim": 320}, {"points": 999}, {"high_hz": 150}, {"smooth_hz": -1}])
def test_bad_recipes(bad):
    with pytest.raises(InputError):
        DetectorSettings(**bad)


def test_the_cores_change_nothing_and_the_sound_is_left_alone(monkeypatch):
    x, tables = np.tile(SOUND, 4), []
    for threads in (1, 3):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        tables.append(frame_scores(x, fs=FS))
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    np.testing.assert_array_equal(x, np.tile(SOUND, 4))


def test_memory_does_not_grow_with_the_sound(monkeypatch):
    monkeypatch.setattr(numba, "get_num_threads", lambda: 1)
    detect_wheezes(SOUND, fs=FS)
    peaks = []
    for repeats in (4, 40):
        x = np.tile(SOUND, repeats).astype(np.float32)
        tracemalloc.start()
        detect_wheezes(x, fs=FS)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < x.nbytes / 4


@pytest.mark.parametrize("name", MEASURES)
def test_each_measure_ranks_tones_above_breath_above_silence(name):
    clips = [simulate_sound(kind, duration_s=0.4, snr_db=0) for kind in (*NORMAL, *WHEEZES)]
    scores = score_clips([Signal(np.zeros(FS), FS), *clips], measure=MEASURES[name])
    assert scores[0] == pytest.approx(0, abs=1e-9)
    assert scores[4:].min() > scores[1:4].max() and scores[1:4].min() > 0


def test_added_noise_has_the_stated_power():
    (noisy,) = with_noise([Signal(SOUND, FS)], snr_db=20)
    assert (noisy.values - SOUND).std() / SOUND.std() == pytest.approx(0.1, rel=0.02)


def test_real_wheezes_of_patients_outside_the_development_half(real_data):
    folder = find_sprsound(real_data("lungsounds").parent)
    events, clips = cut_events(load_sprsound(folder, patients=80))
    events = events[~events["development"] & events["kind"].isin(["Normal", "Wheeze"])]
    assert auc(events["kind"] == "Wheeze", [wheeze_score(clips[i].values, fs=clips[i].fs) for i in events.index]) > 0.9
