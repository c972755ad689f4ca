import numpy as np
import pytest
from gudhi.representations import Landscape
from persim import PersLandscapeExact

from tdalib import InputError
from tdalib.topology.landscapes import exact_landscape, learn_grid, sampled_landscape
from tdalib.topology.summaries import summarise

GRID = np.linspace(-2, 14, 129)


def diagram(seed, *, ties=False):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 15)
    return np.cumsum(rng.integers(0, 6, (count, 2)) if ties else rng.uniform(0, 6, (count, 2)), axis=1) - 1.0


def heights(layers):
    return np.array([np.interp(GRID, *np.transpose(layer)) if len(layer) else 0 * GRID for layer in layers])


@pytest.mark.parametrize("seed", range(20))
def test_exact_layers_equal_persims(seed):
    bars = diagram(seed)
    theirs = PersLandscapeExact(dgms=[bars], hom_deg=0).critical_pairs
    np.testing.assert_allclose(heights(exact_landscape(bars)), heights(theirs), atol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_sampled_layers_equal_gudhis_but_for_its_scale(seed):
    bars = diagram(seed, ties=seed % 2)
    gudhi = Landscape(num_landscapes=6, resolution=len(GRID), sample_range=[GRID[0], GRID[-1]], keep_endpoints=True)
    theirs = gudhi.fit_transform([bars]).reshape(6, -1) / np.sqrt(2)
    np.testing.assert_allclose(sampled_landscape(bars, GRID, layers=6), theirs, atol=1e-12)


def test_exact_and_sampled_agree_on_repeated_nested_and_touching_bars():
    for seed in range(200):
        bars = diagram(seed, ties=True)
        layers = exact_landscape(bars, layers=16)
        np.testing.assert_allclose(heights(layers), sampled_landscape(bars, GRID, layers=16), atol=1e-12)
        assert all((np.diff(layer[:, 0]) > 0).all() for layer in layers)
        areas = [np.trapezoid(layer[:, 1], layer[:, 0]) for layer in layers]
        assert areas[0] == pytest.approx(summarise(bars)["landscape_l1"])
        assert sum(areas) == pytest.approx((np.diff(bars) ** 2).sum() / 4)


def test_a_large_diagram_is_sampled_in_blocks():
    bars = np.cumsum(np.random.default_rng(0).uniform(0, 6, (20_000, 2)), axis=1)
    np.testing.assert_allclose(sampled_landscape(bars, GRID, layers=2), heights(exact_landscape(bars, layers=2)))


@pytest.mark.parametrize("empty", [[], np.empty((0, 2)), [[0, np.inf]], [[1, 1]]])
def test_an_empty_diagram_gives_zeros(empty):
    assert exact_landscape(empty) == []
    assert [layer.shape for layer in exact_landscape(empty, layers=2)] == [(0, 2)] * 2
    np.testing.assert_array_equal(sampled_landscape(empty, GRID, layers=3), np.zeros((3, len(GRID))))
    assert learn_grid([empty], points=3).tolist() == [0, 0.5, 1]


def test_bad_input_is_named():
    with pytest.raises(InputError, match="death before its birth"):
        exact_landscape([[2, 1]])
    with pytest.raises(InputError, match="layers must be"):
        sampled_landscape([[0, 1]], GRID, layers=0)
    with pytest.raises(InputError, match="Use fewer"):
        sampled_landscape([[0, 1]], GRID, layers=10**9)
    with pytest.raises(InputError, match="grid has 1 missing"):
        sampled_landscape([[0, 1]], [0, np.nan])
