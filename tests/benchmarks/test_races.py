"""That the races check their results. Speed itself is measured in notebook 09."""

import sys

import numpy as np
import pandas as pd
import pytest

from tdalib.benchmarks import peers, races, scaling, timing, trials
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


def endless(x, precomputed):
    while len(x) > 5:
        pass


def greedy(x, precomputed):
    return [np.empty(10**9 * (len(x) > 5))]


def broken(x, precomputed):
    raise KeyError("a fault of its own")


def test_a_trial_tells_lack_of_time_from_other_failures():
    assert trials.trial(endless, CLOUD, limit_s=0.1)[:2] == ("out of time", 0.1)
    with pytest.raises(RuntimeError, match="a fault of its own"):
        trials.trial(broken, CLOUD, limit_s=60)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
def test_a_trial_reports_lack_of_memory():
    assert trials.trial(greedy, CLOUD, limit_s=60).ending == "out of memory"


def test_a_peer_in_its_own_process_is_checked_too(monkeypatch):
    monkeypatch.setattr(scaling, "SAFE_POINTS", 20)
    monkeypatch.setattr(scaling, "LEAST_S", 600)
    results = scaling.race_clouds({"noise": [CLOUD, CLOUD[:20]]}, {"ripser": peers.by_ripser})
    assert results["points"].tolist() == [20, 20, 40, 40]
    assert set(results["ending"]) == {"finished"}
    with pytest.raises(races.Disagreement):
        scaling.race_clouds({"noise": [CLOUD]}, {"wrong": stretched})


def test_a_stopped_peer_gives_a_lower_bound_and_one_without_memory_gives_none():
    done, late, full = trials.FINISHED, trials.OUT_OF_TIME, trials.OUT_OF_MEMORY
    rows = [
        (1, "tdalib", 1, done),
        (1, "a", 5, done),
        (1, "b", 12, late),
        (2, "tdalib", 2, done),
        (2, "a", np.nan, full),
    ]
    rows += [(2, "b", 25.8, late), (3, "tdalib", 3, done), (3, "a", np.nan, full)]
    results = pd.DataFrame(rows, columns=["points", "tool", "seconds", "ending"]).assign(cloud="noise")
    assert scaling.leads(results)["words"].tolist() == ["5", "over 12", "all out of memory"]
    assert scaling.in_words(results)["b"].tolist() == ["out of time (12.0 s)", "out of time (25.8 s)", "not tried"]


def test_a_clock_that_stands_still_is_not_used(monkeypatch):
    for clock in ("process_time", "thread_time"):
        monkeypatch.setattr(timing.time, clock, lambda: 1.0)
    assert timing.cpu_timed(lambda: sum(range(10_000)))[0] > 0
