import numpy as np
import pytest
from ripser import ripser
from scipy.spatial.distance import pdist, squareform

from tdalib import InputError, delay_embedding, rips
from tdalib.topology._kernels import bars as _bars
from tdalib.topology._kernels import edge_batches, link_sweep
from tdalib.topology._kernels.delay_distances import delay_distances
from tdalib.topology._kernels.sweep import flag_bars


def ordered(diagram):
    return diagram[np.lexsort(diagram.T)]


def assert_as_ripser(ours, distances, maxdim=1):
    theirs = ripser(distances, distance_matrix=True, maxdim=maxdim)["dgms"]
    assert len(ours) == len(theirs)
    for mine, other in zip(ours, theirs, strict=True):
        assert mine.dtype == np.float64
        np.testing.assert_array_equal(ordered(mine), ordered(other))


def circle(rng, n):
    angles = rng.uniform(0, 2 * np.pi, n)
    return np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.05, (n, 2))


CLOUDS = {
    "noise": lambda rng, n: rng.normal(size=(n, rng.integers(1, 12))),
    "ties": lambda rng, n: rng.integers(0, 5, (n, 3)),
    "cube corners": lambda rng, n: rng.integers(0, 2, (n, 7)),
    "duplicates": lambda rng, n: rng.normal(size=(n // 2 + 1, 2))[rng.integers(0, n // 2 + 1, n)],
    "constant": lambda rng, n: np.full((n, 3), rng.normal()),
    "offset": lambda rng, n: 1e6 + circle(rng, n),
    "circle": circle,
    "far circles": lambda rng, n: circle(rng, n) * rng.choice([1, 30], (n, 1)) + 80 * rng.integers(0, 2, (n, 1)),
    "embedding": lambda rng, n: delay_embedding(np.sin(np.arange(n + 9) / 3) + rng.normal(0, 0.2, n + 9), dim=10),
}


@pytest.mark.parametrize("kind", CLOUDS)
def test_equals_ripser(kind):
    rng = np.random.default_rng(0)
    for n in [1, 2, 3, 4, 63, 64, 65, 129, 256, 257, *rng.integers(3, 90, 60)]:
        cloud = CLOUDS[kind](rng, n)
        assert_as_ripser(rips(cloud), squareform(pdist(cloud)))


@pytest.mark.parametrize("levels", [2, 4, 10**6])
def test_equals_ripser_on_matrices_that_are_no_metric(levels):
    rng = np.random.default_rng(1)
    for n in rng.integers(2, 70, 60):
        distances = squareform(rng.integers(0, levels + 1, n * (n - 1) // 2)).astype(float)
        assert_as_ripser(rips(distances, precomputed=True), distances)


def bipartite(side):
    return np.where(np.kron(np.eye(2), np.ones((side, side))), 2.0, 1.0) - 2 * np.eye(2 * side)


def test_many_live_loops_grow_the_slots():
    np.testing.assert_array_equal(rips(bipartite(30), precomputed=True)[1], np.tile([1.0, 2.0], (29**2, 1)))


def test_loops_past_the_slots_go_to_the_link_sweep():
    distances = bipartite(190)
    assert not flag_bars(distances.astype(np.float32), 1.0)[0]
    assert rips(distances, precomputed=True)[1].shape == (189**2, 2)


@pytest.mark.parametrize("scale", [2.0**-200, 2.0**200])
def test_any_unit_of_measurement(scale):
    cloud = circle(np.random.default_rng(2), 40)
    for scaled, plain in zip(rips(cloud * scale), rips(cloud), strict=True):
        np.testing.assert_array_equal(scaled, plain * scale)


@pytest.mark.parametrize("maxdim", [0, 2])
def test_other_dimensions(maxdim):
    octahedron = 1e6 + np.r_[np.eye(3), -np.eye(3)]
    diagrams = rips(octahedron, maxdim=maxdim)
    assert_as_ripser(diagrams, squareform(pdist(octahedron)), maxdim)
    assert len(diagrams[-1]) == {0: 6, 2: 1}[maxdim]


@pytest.mark.parametrize("kind", CLOUDS)
def test_both_sweeps_give_the_same_bars_in_the_same_order(kind, monkeypatch):
    rng = np.random.default_rng(5)
    clouds = [CLOUDS[kind](rng, n) for n in [1, 2, 3, 255, 256, 257, 511, 512, 513, *rng.integers(3, 150, 20)]]
    expected = [rips(cloud) for cloud in clouds]
    monkeypatch.setattr(_bars, "SWEEP_POINTS", 0)
    monkeypatch.setattr(edge_batches, "_FIRST_BATCH", 7)
    monkeypatch.setattr(edge_batches, "_LARGEST_BATCH", 5000)
    np.testing.assert_equal([rips(cloud) for cloud in clouds], expected)


@pytest.mark.parametrize("n", [512, 513, _bars.SWEEP_POINTS, _bars.SWEEP_POINTS + 1, 2001])
def test_equals_ripser_where_the_path_changes(n):
    cloud = np.random.default_rng(n).random((n, 2))
    assert_as_ripser(rips(cloud), squareform(pdist(cloud)))


def test_a_polygon_of_thousands_of_points_has_its_known_bar():
    n = 2500  # Adamaszek and Adams (2017): the loop is filled by the chords that span a third of the circle
    angles = 2 * np.pi * np.random.default_rng(6).permutation(n) / n
    h0, h1 = rips(np.c_[np.cos(angles), np.sin(angles)])
    np.testing.assert_allclose(h1, 2 * np.sin(np.pi * np.array([[1, -(-n // 3)]]) / n), rtol=1e-6)
    assert len(h0) == n


@pytest.mark.parametrize(("limit", "value"), [("MAX_LOOPS", 100), ("POOL_BYTES", 20_000)])
def test_too_many_loops_are_refused_with_the_way_out(limit, value, monkeypatch):
    monkeypatch.setattr(link_sweep, limit, value)
    distances = squareform(np.random.default_rng(7).random(300 * 299 // 2))
    with pytest.raises(InputError, match=r"too many loops.*landmarks.*thresh"):
        rips(distances, precomputed=True)
    assert len(rips(distances, precomputed=True, thresh=0.003)[0]) == 300


def test_input_is_left_alone_and_may_be_read_only_or_strided():
    cloud = circle(np.random.default_rng(3), 30)
    odd = np.asfortranarray(cloud)
    odd.flags.writeable = False
    np.testing.assert_array_equal(rips(odd)[1], rips(cloud.tolist())[1])
    np.testing.assert_array_equal(odd, cloud)


def test_negative_zero_is_zero():
    distances = np.array([[0, -0.0, 1], [-0.0, 0, 2], [1, 2, 0]])
    np.testing.assert_array_equal(rips(distances, precomputed=True)[0], [[0, 1], [0, np.inf]])


def test_delay_distances_keep_their_digits_after_an_artefact():
    rng = np.random.default_rng(4)
    for length in rng.integers(2, 80, 200):
        x = 1e6 + rng.normal(0, 1e-3, length)
        x[0] += 1e9
        dim = rng.integers(1, length + 1)
        upper = np.triu_indices(length - dim + 1, 1)
        np.testing.assert_allclose(delay_distances(x, dim)[upper], pdist(delay_embedding(x, dim=dim)), rtol=2e-7)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([[0, 1], [np.nan, 2]], {}, "1 missing .* in row 1. Fill"),
        ([[0, np.inf]], {}, "1 infinite .* Replace"),
        ([[0, 1e300], [0, 0]], {}, "huge .* Rescale"),
        (np.empty((0, 2)), {}, "empty. Pass"),
        ([1, 2, 3], {}, r"shape \(3,\).*delay_embedding"),
        (np.zeros((2, 2, 2)), {}, r"shape \(2, 2, 2\)"),
        ([[1, 2], [3]], {}, "equal length"),
        ([["a", "b"]], {}, "real numbers"),
        ([[1j, 2]], {}, "real numbers"),
        (np.zeros((10001, 2)), {}, "10,001 points.*limit.*10,000.*Subsample"),
        (np.zeros((501, 2)), {"maxdim": 2}, "limit for maxdim=2 is 500"),
        ([[0, 1]], {"maxdim": -1}, "maxdim must be"),
        ([[0, 1]], {"maxdim": 9}, "at most 3"),
        (np.zeros((2, 3)), {"precomputed": True}, "square"),
        ([[0, -1], [-1, 0]], {"precomputed": True}, "negative"),
        ([[0, 1], [2, 0]], {"precomputed": True}, "symmetric"),
        ([[1, 1], [1, 1]], {"precomputed": True}, "itself"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(InputError, match=message):
        rips(x, **options)
