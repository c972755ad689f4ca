import numpy as np
import pytest
from ripser import ripser

from tdalib import InputError, loop_origins, sublevel, sublevel_origins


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
    for cloud, message in [(np.arange(5), "shape"), (np.zeros((2001, 2)), "limit"), ([[np.nan, 0]], "missing")]:
        with pytest.raises(InputError, match=message):
            loop_origins(cloud)
