import numpy as np
import pytest
from scipy.integrate import solve_ivp

import tdalib
from tdalib.signals.delay import autocorrelation, delay_by_mutual_information, delay_rule, mutual_information
from tdalib.signals.dimension import false_neighbours
from tdalib.signals.surrogates import phase_randomised, shuffled


def test_autocorrelation_equals_the_direct_sum():
    x = np.random.default_rng(0).normal(size=101) + 1e6
    sums = np.correlate(x - x.mean(), x - x.mean(), "full")[100:151]
    np.testing.assert_allclose(autocorrelation(x), sums / sums[0], atol=1e-8)


@pytest.mark.parametrize("period", [20.3, 40.3, 97.1])
def test_both_delays_are_a_quarter_of_a_noisy_tones_period(period):
    x = np.sin(2 * np.pi * np.arange(6000) / period) + np.random.default_rng(0).normal(0, 0.2, 6000)
    assert tdalib.delay_by_autocorrelation(x) == pytest.approx(period / 4, abs=1)
    assert tdalib.delay_by_mutual_information(x) == pytest.approx(period / 4, rel=0.2)


def test_independent_samples_tell_nothing_of_each_other():
    x = np.random.default_rng(0).normal(size=5000)
    assert mutual_information(x)[1:].max() < 0.02 * mutual_information(x)[0]
    assert tdalib.delay_by_mutual_information(x) == tdalib.delay_by_autocorrelation(x) == 1


def test_false_neighbours_give_the_known_dimensions_of_henon_and_lorenz():
    henon = [0.1, 0.1]
    for _ in range(3000):
        henon.append(1 - 1.4 * henon[-1] ** 2 + 0.3 * henon[-2])
    assert tdalib.dimension_by_false_neighbours(henon[100:], delay=1, max_dim=5) == 2

    def flow(_, p):
        return 10 * (p[1] - p[0]), p[0] * (28 - p[2]) - p[1], p[0] * p[1] - 8 / 3 * p[2]

    lorenz = solve_ivp(flow, (0, 90), (1, 1, 1), t_eval=np.arange(10, 90, 0.02), rtol=1e-6).y[0]
    assert tdalib.dimension_by_false_neighbours(lorenz, delay=5, max_dim=6) == 3
    assert false_neighbours(np.random.default_rng(0).normal(size=2000), delay=1).min() > 0.1


@pytest.mark.parametrize("n", [64, 65])
def test_surrogates_keep_what_they_should_and_nothing_else(n):
    x = np.random.default_rng(0).normal(size=n).cumsum()
    assert sorted(shuffled(x)) == sorted(x) and not np.array_equal(shuffled(x), x)
    np.testing.assert_allclose(np.abs(np.fft.rfft(phase_randomised(x))), np.abs(np.fft.rfft(x)))
    assert not np.allclose(phase_randomised(x, seed=1), phase_randomised(x, seed=2))


@pytest.mark.parametrize(
    "rule", [tdalib.delay_by_autocorrelation, tdalib.delay_by_mutual_information, tdalib.loop_test]
)
def test_a_constant_is_refused(rule):
    with pytest.raises(tdalib.InputError, match="constant"):
        rule(np.ones(100))


def test_a_delay_rule_has_one_meaning_in_either_spelling():
    assert delay_rule("mutual information") is delay_rule("mutual_information") is delay_by_mutual_information


def test_a_short_series_is_searched_in_the_dimensions_that_fit_it():
    assert tdalib.dimension_by_false_neighbours(np.sin(np.arange(200) / 16), delay=25) == 2
    assert len(false_neighbours(np.sin(np.arange(270) / 16), delay=25)) == 8
    with pytest.raises(tdalib.InputError, match="max_dim=8"):
        false_neighbours(np.sin(np.arange(200) / 16), delay=25, max_dim=8)


def test_a_step_thins_the_mutual_informations_curve():
    x = np.random.default_rng(0).normal(size=500).cumsum()
    np.testing.assert_allclose(mutual_information(x, max_delay=31, step=5), mutual_information(x, max_delay=31)[::5])


@pytest.mark.filterwarnings("error")
def test_a_mutual_information_without_a_minimum_is_warned_of():
    x = np.sin(2 * np.pi * np.arange(4000) / 40.3)
    assert delay_by_mutual_information(x, max_delay=20) == 10
    with pytest.warns(tdalib.SignalWarning, match="no minimum"):
        assert delay_by_mutual_information(x, max_delay=4) == 4


def test_the_other_rules_warn_when_they_stop_at_their_limit():
    with pytest.warns(tdalib.SignalWarning, match="stays above 0 up to a delay of 5"):
        assert tdalib.delay_by_autocorrelation(np.arange(300.0), max_delay=5) == 5
    with pytest.warns(tdalib.SignalWarning, match="still false in 2 dimensions"):
        assert tdalib.dimension_by_false_neighbours(np.random.default_rng(0).normal(size=300), delay=1, max_dim=2) == 2
