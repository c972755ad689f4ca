import numpy as np
import pytest

from tdalib.report import quality
from tdalib.signals.recording import Signal

DAY = 1440


def counts(days=14):
    """Minute counts that are zero for eight hours each night."""
    awake = np.arange(days * DAY) % DAY < 960
    return Signal(awake * np.random.default_rng(0).exponential(300, days * DAY).round(), 1 / 60)


def test_a_night_of_zeros_is_no_fault_but_a_device_left_off_is():
    signal = counts()
    assert max(quality.faults(signal).values()) < 0.1
    signal.values[2 * DAY : 4 * DAY] = 0
    assert quality.faults(signal)["flat"] == pytest.approx(100 * (2 * DAY + 480) / (14 * DAY), abs=0.1)


def test_a_slow_thermometer_is_flat_only_when_it_sticks():
    values = np.repeat(30 + 0.02 * np.random.default_rng(0).choice([-1, 1], 200).cumsum(), 20)
    assert max(quality.faults(Signal(values, 4)).values()) == 0
    values[1000:2000] = values[1000]
    assert quality.faults(Signal(values, 4))["flat"] == pytest.approx(25, abs=0.6)


def test_a_lost_heart_rate_is_flat_although_it_is_zero():
    values = np.random.default_rng(0).normal(70, 5, 1000)
    values[300:400] = 0
    assert quality.faults(Signal(values, 1))["flat"] == 10


def test_the_delay_of_a_daily_rhythm_is_hours_and_a_drift_has_none():
    day, drift = quality.embedding_choices([counts(), Signal(np.arange(2000.0), 4)]).values()
    assert day.correlation_found and 4 * 60 < day.by_correlation < 7 * 60
    assert not drift.correlation_found


def test_an_excerpt_avoids_the_days_when_the_device_was_off():
    signal = counts()
    signal.values[5 * DAY : 9 * DAY] = 0
    assert np.mean(quality.excerpt(signal, 2 * DAY) > 0) > 0.5
