"""Band powers against SciPy's periodogram and closed forms."""

import numpy as np
import pytest
from scipy.signal import periodogram, welch

from tdalib import InputError
from tdalib.features import band_edges, band_powers, plain_features


@pytest.mark.parametrize(("fs", "window_s"), [(4, 60), (15.5, 60), (15.5, 10), (64, 30)])
def test_band_powers_are_sums_of_the_periodogram(fs, window_s):
    x = 50 + np.random.default_rng(0).normal(size=int(100 * fs)).cumsum()
    found = band_powers(x, fs=fs, window_s=window_s, shift_s=2)
    assert found.index.equals(plain_features(x, fs=fs, window_s=window_s, shift_s=2).index)
    length, start = int(window_s * fs), int(6 * fs)
    density = periodogram(x[start : start + length], fs, "hann")[1]
    hz, edges = np.arange(len(density)) * fs / length, np.r_[band_edges(fs)[:-1], np.inf]
    expected = [density[(edges[k] <= hz) & (hz < edges[k + 1])].sum() * fs / length for k in range(8)]
    np.testing.assert_allclose(10 ** found.loc[6.0], np.add(expected, 1e-12 * x.var()), rtol=1e-7)


@pytest.mark.parametrize(("fs", "window_s", "piece_s"), [(4, 60, 16), (15.5, 60, 10), (16, 10, 16), (64, 30, 16)])
def test_band_powers_of_pieces_are_sums_of_welchs_estimate(fs, window_s, piece_s):
    x = 50 + np.random.default_rng(0).normal(size=int(100 * fs)).cumsum()
    found = band_powers(x, fs=fs, window_s=window_s, piece_s=piece_s)
    start, piece = int(6 * fs), int(min(piece_s, window_s) * fs)
    density = welch(x[start : start + int(window_s * fs)], fs, nperseg=piece)[1]
    hz, edges = np.arange(len(density)) * fs / piece, np.r_[band_edges(fs)[:-1], np.inf]
    expected = [density[(edges[k] <= hz) & (hz < edges[k + 1])].sum() * fs / piece for k in range(8)]
    np.testing.assert_allclose(10 ** found.loc[6.0], np.add(expected, 1e-12 * x.var()), rtol=1e-7)


def test_a_sine_has_half_its_squared_amplitude_in_its_own_band():
    powers = 10 ** band_powers(7 + 3 * np.sin(2 * np.pi * 0.35 * np.arange(960) / 16), fs=16).iloc[0]
    assert powers["band_4"] == pytest.approx(4.5)
    assert powers.drop("band_4").sum() < 1e-9


def test_a_flat_window_is_finite_and_a_short_signal_is_refused():
    assert (band_powers(np.ones(240), fs=4) == -12).all(axis=None)
    with pytest.raises(InputError, match="takes 240 samples"):
        band_powers(np.ones(239), fs=4)
    with pytest.raises(InputError, match=r"piece_s=0\.2 takes fewer"):
        band_powers(np.ones(240), fs=4, piece_s=0.2)


@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_a_change_of_unit_moves_every_band_alike_even_in_flat_windows(unit):
    x = np.r_[np.random.default_rng(0).integers(9, size=300) / 10, np.full(300, 0.1)]
    np.testing.assert_allclose(band_powers(unit * x, fs=4) - band_powers(x, fs=4), 2 * np.log10(unit))
