import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tdalib import InputError
from tdalib.signals.tones import fit_distance, fit_tones, hausdorff_distance, piecewise_sinusoid, unit_range


@pytest.mark.parametrize("seed", range(3))
def test_the_phases_are_those_of_equation_4(seed):
    rng = np.random.default_rng(seed)
    durations, pitches, heights = rng.uniform(0.05, 0.1, 4), rng.uniform(100, 900, 4), rng.uniform(0.5, 1, 4)
    x = piecewise_sinusoid(durations, pitches, heights, fs=4410, phase=0.3)
    t, ends = np.arange(len(x)) / 4410, durations.cumsum()
    phases = 0.3 + np.append(0, 2 * np.pi * (ends[:-1] * -np.diff(pitches)).cumsum())
    piece = np.searchsorted(ends, t)
    np.testing.assert_allclose(x, heights[piece] * np.sin(2 * np.pi * pitches[piece] * t + phases[piece]), atol=1e-9)


@pytest.mark.parametrize("phase", [0.4, 3.5])
def test_the_fit_recovers_the_pieces(phase):
    x = piecewise_sinusoid([0.2, 0.3], [300, 450], [1, 0.6], fs=8000, phase=phase)
    fit = fit_tones(x + 5, fs=8000)
    np.testing.assert_allclose(fit.frequencies_hz, [300, 450], rtol=0.005)
    assert fit.edges_s[1] == pytest.approx(0.2, abs=0.004)
    np.testing.assert_allclose(fit.envelope[[800, 3000]], [1, 0.6], atol=0.01)
    assert (fit.model - 5 - x).std() < 0.15 * x.std()


def test_a_tone_is_near_its_model_and_noise_is_not():
    assert fit_distance(piecewise_sinusoid([0.5], [313], [1], fs=4410), fs=4410) < 1
    assert fit_distance(np.random.default_rng(0).normal(size=2000), fs=4410) > 5


def test_hausdorff_distance_against_all_pairs():
    a, b = np.random.default_rng(0).normal(size=(2, 50, 2))
    assert hausdorff_distance(a, b) == pytest.approx(max(cdist(a, b).min(0).max(), cdist(a, b).min(1).max()))


def test_edges_of_the_input():
    assert unit_range([2, 3, 6]).tolist() == [-1, -0.5, 1] and unit_range([4, 4]).tolist() == [0, 0]
    with pytest.raises(InputError, match="one whole cycle"):
        fit_tones(np.ones(100), fs=100)
    with pytest.raises(InputError, match="each piece"):
        piecewise_sinusoid([1, 1], [5], [1], fs=100)
