"""Simulated steps, whose heel strikes and toe-offs are known."""

import numpy as np
import pytest

from tdalib import InputError
from tdalib.signals.steps import foot_contacts


def simulated_steps(fs=100, stride_s=1.1, seed=0):
    """Return 40 steps of 700 N with ramps of 0.1 s, and the times at which the ramps pass a tenth of that."""
    rng = np.random.default_rng(seed)
    on = np.cumsum(rng.normal(stride_s, 0.04, 40))
    off = on + rng.normal(0.62 * stride_s, 0.02, 40)
    time = np.arange(0, off[-1] + 1, 1 / fs)[:, None]
    force = 700 * (np.minimum(time - on, off - time) / 0.1).clip(0, 1).sum(axis=1)
    return force, np.c_[on + 0.01, off - 0.01]


@pytest.mark.parametrize("fs", [100, 300, 1000])
@pytest.mark.parametrize("stride_s", [0.7, 1.1, 2])
def test_every_event_is_found_between_the_samples(fs, stride_s):
    force, truth = simulated_steps(fs, stride_s)
    np.testing.assert_allclose(foot_contacts(force, fs=fs), truth, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_noise_and_drift_move_an_event_by_less_than_a_sample(seed):
    force, truth = simulated_steps(seed=seed)
    force += np.random.default_rng(seed).normal(0, 7, len(force)) + np.linspace(0, 15, len(force))
    np.testing.assert_allclose(foot_contacts(force, fs=100), truth, atol=0.01)


@pytest.mark.parametrize(("gain", "offset"), [(1e-6, 0), (9.81, -5000), (1, 1e5)])
def test_unit_and_offset_do_not_matter(gain, offset):
    force, truth = simulated_steps()
    np.testing.assert_allclose(foot_contacts(gain * force + offset, fs=100), truth, atol=1e-9)


def test_scuffs_spikes_and_dropouts_are_not_steps():
    force, truth = simulated_steps()
    strike, off = np.round(100 * truth).astype(int).T
    force[off[3] + 14 : off[3] + 27] = 200
    force[off[9] + 20] = 5000
    force[strike[15] + 30 : strike[15] + 35] = 0
    np.testing.assert_allclose(foot_contacts(force, fs=100), truth, atol=1e-9)


def test_a_pause_is_one_contact_and_a_cut_contact_is_none():
    force, truth = simulated_steps()
    middle = np.round(100 * truth.mean(axis=1)).astype(int)
    force[middle[5] : middle[8]] = 350
    expected = np.vstack([truth[1:5], [truth[5, 0], truth[8, 1]], truth[9:-1]]) - middle[0] / 100
    np.testing.assert_allclose(foot_contacts(force[middle[0] : middle[-1]], fs=100), expected, atol=1e-9)


@pytest.mark.parametrize("force", [[5.0], np.zeros(500), np.arange(500)])
def test_no_steps_give_no_contacts(force):
    assert foot_contacts(force, fs=100).shape == (0, 2)


@pytest.mark.parametrize(
    ("force", "fs"), [([], 100), ([0, np.nan], 100), (np.ones((9, 2)), 100), ([0, 1], 0), ("a", 1)]
)
def test_bad_input_is_refused(force, fs):
    with pytest.raises(InputError):
        foot_contacts(force, fs=fs)
