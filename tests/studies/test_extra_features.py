import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
from ripser import ripser
from scipy import stats

from tdalib import InputError, delay_embedding
from tdalib.datasets.wesad.standin import simulate_wesad
from tdalib.features import physiology, subwindow_images
from tdalib.features.physiology import physiological_features
from tdalib.studies import stress
from tdalib.studies.stress import calibration, extra_features
from tdalib.topology.vectors import persistence_images, silhouettes


@pytest.fixture(scope="module")
def table():
    segments = [segment.middle(100) for segment in simulate_wesad(people=2)]
    return extra_features.feature_blocks(segments, stress.describe_segments(segments), window_s=20)


def test_every_block_describes_the_same_windows(table):
    widths = {"plain": 4 * 8, "NeuroKit2": 2 * 5, "summaries": 4 * 140, "images": 4 * 32, "silhouettes": 4 * 16}
    assert {block: table[block].shape[1] for block in extra_features.BLOCKS} == widths
    assert len(table) == 6 * 41 and np.isfinite(table.to_numpy()).all()


@pytest.mark.parametrize("how", calibration.WHOLE)
def test_a_whole_recording_is_calibrated_by_its_own_person_alone(table, how):
    columns = table["plain"]["wrist BVP"][["std", "step"]].assign(constant=0.1)
    own = columns.loc["sim2"].to_numpy()[:, :2]
    expected = stats.zscore(own, ddof=1) if how == "z-score" else stats.rankdata(own, axis=0) / len(own)
    calibrated = calibration.to_whole_recording(columns, how).loc["sim2"]
    np.testing.assert_allclose(calibrated.to_numpy()[:, :2], expected)
    assert calibrated["constant"].nunique() == 1


@pytest.mark.parametrize("how", calibration.FIRST_MINUTES)
def test_first_minutes_use_nothing_later_and_are_not_scored(table, how):
    columns = table["plain"]
    changes = calibration.to_first_minutes(columns, how, minutes=0.5, window_s=20)
    assert changes.query("condition == 'baseline'").index.get_level_values("start_s").min() == 30
    assert len(changes) == len(table) - 2 * 15
    tampered = columns.mul(np.where(columns.index.get_level_values("condition") == "stress", 9, 1), axis=0)
    again = calibration.to_first_minutes(tampered, how, minutes=0.5, window_s=20)
    pd.testing.assert_frame_equal(*(t.query("condition != 'stress'") for t in (again, changes)))
    usual = columns.loc["sim1"].iloc[:6].mean()
    np.testing.assert_allclose(changes.iloc[0], calibration.change_from(columns.iloc[[15]], usual, how).iloc[0])
    with pytest.raises(InputError, match="no window"):
        calibration.to_first_minutes(columns, how, minutes=0.2, window_s=20)


def test_shapes_are_blind_to_gain_and_level_and_their_loops_are_ripsers():
    x = np.random.default_rng(0).normal(size=16 * 20).cumsum()
    features = subwindow_images.shape_features(x, fs=16, window_s=10)
    np.testing.assert_allclose(subwindow_images.shape_features(50 * x + 7, fs=16, window_s=10), features, atol=1e-5)
    assert not subwindow_images.shape_features(np.full(200, 0.1), fs=16, window_s=10).to_numpy().any()
    piece = np.sin(np.arange(64) / 3) + x[:64] / 20
    expected = ripser(delay_embedding(stats.zscore(piece), dim=16) / 4)["dgms"][1]
    found = subwindow_images.shape_diagrams(piece, fs=16)["1fs_h1"]
    np.testing.assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0), rtol=1e-5)


@pytest.mark.parametrize("name", subwindow_images.RANGES)
def test_a_windows_shapes_are_the_mean_of_its_subwindows_images_and_silhouettes(name):
    x = np.r_[np.zeros(100), np.random.default_rng(1).normal(size=60)]
    diagrams = [subwindow_images.shape_diagrams(x[at : at + 64], fs=16)[name] for at in range(0, 97, 32)]
    low, side = subwindow_images.RANGES[name]
    edges = np.linspace(0, side, 5)
    images = persistence_images(diagrams, births=low + edges, lifetimes=edges, sigma=side / 8)
    curves = silhouettes(diagrams, low + side * np.arange(0.5, 8) / 8)
    found = subwindow_images.shape_features(x, fs=16, window_s=10).filter(like=name).iloc[0]
    assert curves[-1].any() and not curves[0].any()
    np.testing.assert_allclose(found, np.r_[images.mean(axis=0).ravel(), curves.mean(axis=0)])


def test_a_rhythm_is_described_window_by_window():
    rng = np.random.default_rng(0)
    clean, peaks, starts = rng.normal(size=900), np.sort(rng.choice(700, 40, replace=False)), np.arange(0, 800, 7)
    for start, row in zip(starts, physiology._rhythm(clean, peaks, 4)(starts, 100), strict=True):
        inside = peaks[(start <= peaks) & (peaks < start + 100)]
        gaps, tops = np.diff(inside) / 4, clean[inside]
        if len(inside) < 3:
            assert not row.any()
        else:
            rmssd = np.sqrt(np.mean(np.diff(gaps) ** 2))
            np.testing.assert_allclose(row, [60 / np.median(gaps), gaps.std(), rmssd, tops.mean(), tops.std()])


def test_physiology_finds_the_simulated_rates_and_responses():
    pulse = nk.ppg_simulate(duration=70, sampling_rate=64, heart_rate=80, random_state=0)
    breath = nk.rsp_simulate(duration=70, sampling_rate=16, respiratory_rate=12, method="sinusoidal", random_state=0)
    assert physiological_features(pulse, fs=64, kind="pulse")["rate"].mean() == pytest.approx(80, rel=0.05)
    assert physiological_features(breath, fs=16, kind="breath")["rate"].mean() == pytest.approx(12, rel=0.05)
    times = np.arange(240) / 4
    skin = 2 + sum(0.3 * np.exp(-(((times - at) / 1.5) ** 2)) for at in (10, 22, 34, 46))
    assert physiological_features(skin, fs=4, kind="skin")["responses"].item() == 4


@pytest.mark.parametrize("kind", ["pulse", "breath", "skin"])
def test_a_flat_sensor_gives_zeros(kind):
    assert not physiological_features(np.zeros(64 * 60), fs=64, kind=kind).to_numpy().any()
