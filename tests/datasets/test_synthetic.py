import joblib
import neurokit2 as nk
import numpy as np
import pytest

from tdalib import InputError
from tdalib.datasets.simulated.physiology import add_noise, simulate_people
from tdalib.features.peaks import peak_features, r_wave_height
from tdalib.signals.recording import Signal


@pytest.fixture(autouse=True)
def in_this_process():
    with joblib.parallel_config(backend="sequential"):
        yield


def test_records_are_seeded_and_independent():
    def breaths(count, **options):
        return [
            record.values.tobytes() for record in simulate_people("RESP", [15] * count, seconds=20.5, fs=50, **options)
        ]

    assert breaths(2)[:1] == breaths(1)
    assert len({*breaths(2), *breaths(2, seed=1), *breaths(2, draw="again")}) == 6


@pytest.mark.parametrize(("kind", "rate"), [("RESP", 12), ("RESP", 20), ("ECG", 60), ("ECG", 85)])
def test_counting_peaks_recovers_the_simulated_rate(kind, rate):
    (record,) = simulate_people(kind, [rate], seconds=60, fs=50)
    noisy = add_noise(record, noise=0.3)
    assert peak_features(noisy.values, fs=50, kind=kind)["rate"].item() == pytest.approx(rate, rel=0.05)


def test_noise_is_as_large_as_neurokits_own():
    clean, theirs = (nk.rsp_simulate(duration=600, sampling_rate=50, noise=n, random_state=0) for n in (0, 0.3))
    ours = add_noise(Signal(clean, 50), noise=0.3).values
    assert (ours - clean).std() == pytest.approx((theirs - clean).std(), rel=0.1)


@pytest.mark.parametrize("draw", [None, "person 1"])
def test_a_last_bit_of_the_signal_does_not_change_the_noise(draw):
    for values in (simulate_people("RESP", [15], seconds=30, fs=50)[0].values, np.tile([0.0, 0.5, 1.0], 500)):
        near = [np.nextafter(values, side) for side in (-9, 9)]
        noisy = [add_noise(Signal(x, 50), noise=0.3, draw=draw).values for x in (values, *near)]
        np.testing.assert_allclose(noisy[1:], [noisy[0]] * 2, atol=1e-12)


def test_other_records_seeds_and_draws_get_independent_noise():
    one, other = simulate_people("RESP", [15, 15], seconds=120, fs=50)
    cases = [(one, {}), (other, {}), (one, {"seed": 1}), (one, {"draw": "a"}), (one, {"draw": "b"})]
    noises = [add_noise(record, noise=0.3, **options).values - record.values for record, options in cases]
    assert np.abs(np.corrcoef(noises) - np.eye(5)).max() < 0.2


def test_r_wave_height():
    beats = np.tile(np.r_[np.zeros(20), 2.0, np.zeros(20), 0.4, np.zeros(8)], 10)
    assert r_wave_height(Signal(5 + beats, 50)) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [({"deviation": 20}, "hang. Use at most 10"), ({"rates": [7000]}, "30 to 200"), ({"fs": 1}, "25 to 1000")],
)
def test_settings_that_hang_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate_people(**{"kind": "ECG", "rates": [70], "seconds": 20, "fs": 50} | options)


def test_noise_that_would_do_nothing_is_refused():
    with pytest.raises(InputError, match="no noise at 25 Hz"):
        add_noise(Signal(np.arange(500.0), 25), noise=0.1)
