import numpy as np
import pandas as pd
import pytest

import tdalib
from tdalib.signals import Signal, resample

RATES = [(1000, 100), (128, 100), (700, 64), (999.87, 100), (101, 100), (44100, 4000), (15.5, 8)]
INSIDE = slice(22, -22)


def tone(hz, fs, count):
    return np.sin(2 * np.pi * hz * np.arange(count) / fs + 1)


@pytest.mark.parametrize(("fs", "to"), RATES)
def test_slow_tones_keep_their_size_and_phase_and_fast_ones_vanish(fs, to):
    count = int(600 * fs / to)
    for hz in np.linspace(0.01, 0.4, 7) * to:
        found = tdalib.downsample(1e4 + tone(hz, fs, count), fs=fs, to=to) - 1e4
        assert len(found) == len(resample(np.zeros(count), fs=fs, to=to))
        np.testing.assert_allclose(found[INSIDE], tone(hz, to, len(found))[INSIDE], atol=1e-3)
    for hz in np.linspace(to / 2, 0.499 * fs, 7):
        assert np.abs(tdalib.downsample(tone(hz, fs, count), fs=fs, to=to)[INSIDE]).max() < 1e-3


def test_channels_are_lowered_one_by_one_and_a_column_stays_a_column():
    x = np.random.default_rng(0).normal(size=(500, 3))
    found = tdalib.downsample(pd.DataFrame(x), fs=250, to=100)
    np.testing.assert_array_equal(found[:, 2], tdalib.downsample(Signal(x[:, 2], 250), fs=250, to=100))
    assert tdalib.downsample(x[:, :1], fs=250, to=100).shape == (200, 1)


def test_a_constant_a_short_series_and_an_unchanged_rate():
    assert tdalib.downsample([0.1] * 30, fs=7, to=3).tolist() == [0.1] * 13
    assert len(tdalib.downsample([1, 2, 3], fs=2, to=1)) == 2
    x = np.arange(5.0)
    same = tdalib.downsample(x, fs=4, to=4)
    assert same.tolist() == x.tolist() and not np.shares_memory(same, x)


@pytest.mark.parametrize(
    ("x", "to", "advice"), [(np.ones(50), 20, "resample"), (np.ones(50), 1e-9, "raise it"), ([1, np.nan], 5, "0.1 s")]
)
def test_bad_input(x, to, advice):
    with pytest.raises(tdalib.InputError, match=advice):
        tdalib.downsample(x, fs=10, to=to)


def test_the_refusal_of_a_fast_ecg_names_the_way_out():
    with pytest.raises(tdalib.InputError, match=r"downsample\(x, fs=1000, to=100\)"):
        tdalib.subwindow_features(np.zeros(60_000), fs=1000)
