import numpy as np
import pytest

from tdalib import InputError, delay_embedding
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.resampling import resample
from tdalib.signals.windows import window_starts


def test_resampling_from_700_hz_keeps_every_seventh_sample():
    x = np.random.default_rng(0).normal(size=7003)
    np.testing.assert_array_equal(resample(x, fs=700, to=100), x[::7])


def test_resampling_from_15_5_hz_goes_through_496_hz():
    x = np.random.default_rng(1).normal(size=500)
    at_496 = np.interp(np.arange(499 * 32 + 1) / 32, np.arange(500), x)
    np.testing.assert_allclose(resample(x, fs=15.5, to=16), at_496[::31])


def test_windows_do_not_drift():
    starts = window_starts(10**6, fs=15.5, window_s=4, shift_s=1)
    assert np.abs(starts - 15.5 * np.arange(len(starts))).max() == 0.5
    assert 0 <= 10**6 - (starts[-1] + 62) < 16


def test_a_segment_is_cut_at_each_channels_own_rate():
    segment = Segment("a", "rest", {"slow": Signal(np.arange(40.0), 4), "fast": Signal(np.arange(640.0), 64)})
    cut = segment.between(1, 3.5)
    assert [(signal.values[0], len(signal.values)) for signal in cut.channels.values()] == [(4, 10), (64, 160)]
    assert cut.duration_s == 2.5


def test_too_short_to_embed():
    with pytest.raises(InputError, match=r"3 samples.*needs 5"):
        delay_embedding([1, 2, 3], dim=3, delay=2)
