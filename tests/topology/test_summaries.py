import numpy as np
import pytest
from scipy.stats import entropy

from tdalib import InputError
from tdalib.topology.summaries import SUMMARIES, summarise


def by_integration(bars, points=100_000):
    edges = np.linspace(bars.min(), bars.max(), points + 1)
    t, dt = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    births, deaths = bars.T[:, :, None]
    betti = ((births <= t) & (t < deaths)).sum(axis=0)
    landscape = np.minimum(t - births, deaths - t).clip(0).max(axis=0)
    to_diagonal = np.linalg.norm(bars - bars.mean(axis=1, keepdims=True), axis=1)
    norms = [((curve**p).sum() * dt) ** (1 / p) for curve in (betti, landscape) for p in (1, 2)]
    return [to_diagonal.sum(), to_diagonal.max(), entropy(to_diagonal), *norms]


@pytest.mark.parametrize("kind", ["noise", "ties", "born together", "offset"])
def test_equal_numerical_integration(kind):
    rng = np.random.default_rng(0)
    for n in [1, 2, *rng.integers(3, 25, 12)]:
        births = {"ties": rng.integers(-3, 3, n), "born together": np.zeros(n)}.get(kind, rng.normal(size=n))
        lifetimes = rng.integers(1, 4, n) if kind == "ties" else rng.uniform(0.1, 2, n)
        bars = np.c_[births, births + lifetimes] + (1e6 if kind == "offset" else 0.0)
        np.testing.assert_allclose(list(summarise(bars).values()), by_integration(bars), rtol=2e-4)


@pytest.mark.parametrize("diagram", [[], np.empty((0, 2)), [[0, np.inf]], [[1, 1]]])
def test_nothing_gives_zeros(diagram):
    assert summarise(diagram) == dict.fromkeys(SUMMARIES, 0.0)


def test_the_diagram_is_not_reordered():
    diagram = np.array([[2.0, 3.0], [0.0, 5.0]])
    summarise(diagram)
    np.testing.assert_array_equal(diagram, [[2, 3], [0, 5]])


@pytest.mark.parametrize(("diagram", "message"), [([[2, 1]], "before"), ([1, 2], "shape"), ([[0, np.nan]], "missing")])
def test_bad_input(diagram, message):
    with pytest.raises(InputError, match=message):
        summarise(diagram)
