import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tdalib import InputError, subwindow_features
from tdalib.report import quality, recording_features
from tdalib.report.method_choice import choose_methods
from tdalib.signals.recording import Signal


def noise(fs, *lengths):
    return [Signal(np.random.default_rng(k).normal(size=n), fs) for k, n in enumerate(lengths)]


@pytest.mark.parametrize(
    ("signals", "expected"),
    [
        (noise(1, 200, 300), {"landscapes"}),
        (noise(16, 500, 900), {"subwindows"}),
        (noise(16, 2000, 2000), {"subwindows", "windowed"}),
        (noise(1 / 60, 7000, 9000), {"landscapes", "windowed"}),
        (noise(8000, 4000, 9000), {"periodicity"}),
        (noise(100, 200, 300), {"landscapes"}),
    ],
)
def test_the_rule_chooses_methods_that_give_finite_features_despite_a_gap(signals, expected):
    signals[0].values[20:23] = np.nan
    chosen = choose_methods(signals)
    assert set(chosen.query("used").index) == expected
    for block in [
        recording_features.plain_statistics(signals),
        *(recording_features.describe(signals, m, most=30) for m in expected),
    ]:
        table = block(np.arange(2))
        assert len(table) == 2 and np.isfinite(table.to_numpy()).all()


def test_the_parameter_overrides_the_rule_unless_a_method_cannot_run():
    assert list(choose_methods(noise(16, 500, 900), ["landscapes"]).query("used").index) == ["landscapes"]
    with pytest.raises(InputError, match="2 kHz"):
        choose_methods(noise(16, 500, 900), ["periodicity"])


def test_a_recordings_subwindow_row_is_the_thesiss():
    (signal,) = noise(8, 160)
    row = recording_features.describe([signal], "subwindows")(np.arange(1))
    np.testing.assert_allclose(row, subwindow_features(signal.values, fs=8, window_s=20), atol=1e-12)


def test_the_map_keeps_distances_and_is_learned_without_the_test_rows():
    points, train = np.random.default_rng(0).normal(size=(12, 3)), np.arange(9)
    places = recording_features.OnLearnedMap(squareform(pdist(points)))(train).to_numpy()
    np.testing.assert_allclose(pdist(places), pdist(points))
    points[9:] *= 50
    np.testing.assert_allclose(recording_features.OnLearnedMap(squareform(pdist(points)))(train)[:9], places[:9])


def test_distances_that_fit_no_flat_map_give_its_real_axes_and_zeros():
    star = np.array([[0, 1, 1, 1], [1, 0, 2, 2], [1, 2, 0, 2], [1, 2, 2, 0.0]])
    places = recording_features.OnLearnedMap(star)(np.arange(4)).to_numpy()
    np.testing.assert_allclose((places**2).sum(axis=0), [2, 2, 0, 0], atol=1e-12)
    assert not recording_features.OnLearnedMap(np.zeros((4, 4)))(np.arange(3)).to_numpy().any()


def test_rates_are_lowered_to_the_lowest_and_only_short_gaps_bridged():
    slow, fast = (Signal(1e3 + np.sin(2 * np.pi * np.arange(20 * fs) / fs), fs) for fs in (20, 50))
    slow.values[[50, *range(100, 120)]] = np.nan
    bridged, lowered = quality.made_alike([slow, fast])
    assert np.flatnonzero(np.isnan(bridged.values)).tolist() == list(range(100, 120)) and lowered.fs == 20
    np.testing.assert_allclose(lowered.values[150:350], slow.values[150:350], atol=0.01)
    with pytest.raises(InputError, match="not of one kind"):
        quality.made_alike([*noise(1, 50), *noise(64, 500)])
