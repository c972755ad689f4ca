import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from ripser import ripser
from scipy.spatial.distance import pdist, squareform

from tdalib import InputError, delay_embedding, loop_origins, sublevel, sublevel_origins
from tdalib.plots import plot_cycle, plot_loop_origins


@pytest.mark.parametrize("seed", range(20))
def test_level_bars_point_to_their_trough_and_to_the_crest_that_ends_them(seed):
    x = np.random.default_rng(seed).integers(0, 6 if seed % 2 else 1000, 60).astype(float)
    bars = sublevel_origins(x)
    assert sorted(bars.diagram.tolist()) == sublevel(x)[:-1].tolist()
    assert np.array_equal(np.c_[x[bars.births], x[bars.deaths]], bars.diagram)
    for trough, crest in zip(bars.births, bars.deaths, strict=True):  # the pool holds nothing lower or higher
        pool = x[min(trough, crest) : max(trough, crest) + 1]
        assert (pool.min(), pool.max()) == (x[trough], x[crest])


@pytest.mark.parametrize("seed", range(10))
def test_loops_are_ripsers_and_point_to_edges_of_those_lengths(seed):
    cloud = np.random.default_rng(seed).normal(size=(50, 3))
    loops = loop_origins(cloud)
    np.testing.assert_allclose(np.sort(loops.diagram, axis=0), np.sort(ripser(cloud)["dgms"][1], axis=0), rtol=1e-5)
    for edges, lengths in zip((loops.births, loops.deaths), loops.diagram.T, strict=True):
        np.testing.assert_allclose(np.linalg.norm(cloud[edges[:, 0]] - cloud[edges[:, 1]], axis=1), lengths, rtol=1e-6)


def test_no_bars_and_bad_clouds():
    assert loop_origins([[0, 0]]).births.shape == sublevel_origins([1, 1]).diagram.shape == (0, 2)
    for cloud, message in [(np.arange(5), "shape"), (np.zeros((10001, 2)), "limit"), ([[np.nan, 0]], "missing")]:
        with pytest.raises(InputError, match=message):
            loop_origins(cloud)


def is_boundary(cycle, distances, scale):
    """Whether a closed path is a sum of the triangles of that scale, by elimination modulo 2."""
    n, basis = len(distances), {}

    def reduced(path):
        chain = 0
        for u, v in zip(path, np.roll(path, 1).tolist(), strict=True):
            chain ^= 1 << min(u, v) * n + max(u, v)
        while chain.bit_length() in basis:
            chain ^= basis[chain.bit_length()]
        return chain

    near = np.triu(distances <= scale, 1)
    for triangle in np.argwhere(near[:, :, None] & near[:, None] & near).tolist():
        if chain := reduced(triangle):
            basis[chain.bit_length()] = chain
    return not reduced(cycle.tolist())


def assert_closed_and_short(loops, distances):
    assert len(loops.cycles) == len(loops.diagram)
    for cycle, (birth, _), ends in zip(loops.cycles, loops.diagram, loops.births, strict=True):
        assert len(set(cycle)) == len(cycle) >= 4
        assert {cycle[0], cycle[-1]} == set(ends)
        assert distances[cycle, np.roll(cycle, 1)].max() == birth


@pytest.mark.parametrize("seed", range(12))
def test_a_cycle_is_born_with_its_bar_and_goes_round_a_hole_until_it_dies(seed):
    rng = np.random.default_rng(seed)
    cloud = rng.integers(0, 5, (35, 3)) if seed % 3 == 0 else rng.random((35, 2 + seed % 4))
    loops, distances = loop_origins(cloud), squareform(pdist(cloud)).astype(np.float32)
    assert_closed_and_short(loops, distances)
    assert loops.cycles
    for cycle, (_, death) in zip(loops.cycles, loops.diagram, strict=True):
        assert not is_boundary(cycle, distances, np.nextafter(np.float32(death), 0))


@pytest.mark.parametrize(("n", "dim"), [(200, 20), (300, 3), (1024, 2), (1025, 2)])
def test_cycles_of_larger_clouds(n, dim):
    cloud = np.random.default_rng(n).random((n, dim))
    assert_closed_and_short(loop_origins(cloud), squareform(pdist(cloud)).astype(np.float32))


def test_the_cycle_of_a_noisy_ring_winds_round_it_once():
    rng = np.random.default_rng(0)
    for _ in range(10):
        ring = np.exp(2j * np.pi * rng.random(150)) * rng.normal(1, 0.12, 150)
        path = ring[loop_origins(np.c_[ring.real, ring.imag]).cycles[0]]
        assert abs(np.angle(path / np.roll(path, 1)).sum()) == pytest.approx(2 * np.pi)


def test_origins_unpack_into_three_arrays_and_pickle_with_their_cycles():
    loops = loop_origins([[0, 0], [3, 0], [3, 4], [0, 4.5]])
    diagram, _, _ = loops
    assert diagram.tolist() == [[4.5, 5]]
    assert pickle.loads(pickle.dumps(loops)).cycles[0].tolist() == [0, 1, 2, 3]
    assert loop_origins([[0, 0]]).cycles == []


def test_a_cycle_is_drawn_closed_on_the_cloud_and_at_its_times_on_the_signal():
    x, rows = np.sin(np.arange(200) / 5), np.arange(0, 190, 3)
    cloud = delay_embedding(x, dim=2, delay=8)[rows]
    loops, axes = loop_origins(cloud), Figure().subplots(3)
    cycle = loops.cycles[0]
    plot_loop_origins(axes[0], axes[1], x, loops, fs=10, dim=2, delay=8, rows=rows)
    plot_cycle(axes[2], cloud, cycle)
    on_signal, *on_clouds = (line.get_xydata() for ax in axes for line in ax.lines if "hole" in line.get_label())
    np.testing.assert_array_equal(on_signal, np.c_[rows[cycle] / 10, x[rows[cycle]]])
    np.testing.assert_array_equal(on_clouds, [cloud[[*cycle, cycle[0]]]] * 2)
    for wrong in ([], [0, 1, 999], [0.5, 1], loops.births, [[0, 1], [2]]):
        with pytest.raises(InputError, match="row numbers"):
            plot_cycle(axes[2], cloud, wrong)
