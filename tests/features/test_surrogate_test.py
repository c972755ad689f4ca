import numpy as np
import pytest
from scipy import signal, stats

from tdalib import loop_test

COLOURS = {
    "red": lambda white: signal.lfilter([1], [1, -0.9], white),
    "resonant": lambda white: signal.lfilter([1], [1, -1.8, 0.9], white),
    "pink": lambda white: np.fft.irfft(np.fft.rfft(white) / np.sqrt(1 + np.arange(len(white) // 2 + 1))),
}


@pytest.mark.parametrize("colour", COLOURS)
def test_coloured_noise_is_called_a_loop_one_time_in_twenty(colour):
    rng, trials = np.random.default_rng(0), 200
    noises = [COLOURS[colour](rng.normal(size=600))[200:] for _ in range(trials)]
    rejected = sum(loop_test(x, surrogates=19, points=50, seed=k).p_phase <= 0.05 for k, x in enumerate(noises))
    low, high = stats.binom.interval(0.999, trials, 0.05)
    assert low <= rejected <= high


def test_a_wandering_rhythm_is_found_whatever_its_unit():
    rng = np.random.default_rng(1)
    x = np.sin(np.cumsum(rng.normal(0.3, 0.1, 800))) + rng.normal(0, 0.1, 800)
    found, scaled = loop_test(x, surrogates=49), loop_test(1e4 * x + 1e6, surrogates=49)
    assert found.p == scaled.p == 1 / 50
    assert scaled.lifetime == pytest.approx(found.lifetime, rel=1e-5)


def test_a_steady_tone_is_all_spectrum_wherever_its_last_cycle_ends():
    rng, trials = np.random.default_rng(3), 30
    tones = [np.sin(rng.uniform(0.2, 0.3) * np.arange(250) + rng.uniform(0, 7)) for _ in range(trials)]
    tests = [loop_test(x + rng.normal(0, 0.05, 250), dim=3, delay=6, surrogates=19, points=50) for x in tones]
    assert sum(test.p_phase <= 0.05 for test in tests) <= stats.binom.ppf(0.999, trials, 0.05)
    assert all(test.p_shuffled <= 0.05 for test in tests)
