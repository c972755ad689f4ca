"""That the races check their results. Speed itself is measured in notebook 09."""

import numpy as np
import pytest

from tdalib.benchmarks import peers, races, timing
from tdalib.signals.recording import Signal

RNG = np.random.default_rng(0)
CLOUD, SIGNAL = RNG.normal(size=(40, 3)), Signal(RNG.normal(size=64), 8)


def without_a_loop(x, precomputed):
    h0, h1 = peers.by_ripser(x, precomputed)
    return [h0, h1[1:]]


def stretched(x, precomputed):
    return [1.001 * diagram for diagram in peers.by_ripser(x, precomputed)]


@pytest.mark.parametrize(("race", "given"), [(races.race_rips, CLOUD), (races.race_subwindows, SIGNAL)])
def test_the_real_peers_agree_and_a_wrong_one_stops_the_race(race, given):
    assert {"tdalib", "ripser", "GUDHI", "GUDHI, collapsed"} <= race(given, peers.routes()).keys()
    for wrong in (without_a_loop, stretched):
        with pytest.raises(races.Disagreement):
            race(given, {"wrong": wrong})


def test_a_repeated_bar_must_be_repeated_on_both_sides():
    assert not peers.same_diagram(np.array([[0.0, 1], [0, 1]]), np.array([[0.0, 1]]), rounding=1e-6)
    assert peers.same_diagram(np.array([[0.0, 1], [2, 2 + 1e-7]]), np.array([[0.0, 1 + 1e-7]]), rounding=1e-6)


def test_the_wasserstein_race_checks_hera(monkeypatch):
    signals = np.random.default_rng(1).poisson(20, (4, 100)).astype(float)
    assert list(races.race_wasserstein(signals, pairs=3)) == ["tdalib", "GUDHI"]
    monkeypatch.setattr(peers, "by_hera", lambda a, b: 1.0)
    with pytest.raises(races.Disagreement):
        races.race_wasserstein(signals)


def test_peak_memory_sees_an_array_that_is_gone_again():
    assert timing.peak_mb(lambda: np.ones(10**6).sum()) == pytest.approx(8, abs=0.1)
