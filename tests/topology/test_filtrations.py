"""Thresholds, metrics, and sparse or infinite distances mean what they mean in ripser."""

import numpy as np
import pytest
from ripser import ripser
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from tdalib import InputError, rips
from tdalib.topology import _ripser

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:ripser")


def assert_same(ours, theirs, rtol=0):
    assert len(ours) == len(theirs)
    for mine, other in zip(ours, theirs, strict=True):
        assert mine.dtype == np.float64
        np.testing.assert_allclose(mine[np.lexsort(mine.T)], other[np.lexsort(other.T)], rtol=rtol)


def matrices(seed, count=60):
    """Distances of clouds, of clouds with ties and repeated points, and of no metric at all."""
    rng = np.random.default_rng(seed)
    for k, n in enumerate(rng.integers(2, 45, count)):
        condensed = pdist(rng.normal(size=(n, 3))), pdist(rng.integers(0, 4, (n, 3))), rng.random(n * (n - 1) // 2)
        yield rng, squareform(condensed[k % 3])


def stored(distances, kept):
    u, v = np.nonzero(kept)
    return sparse.coo_matrix((distances[u, v], (u, v)), shape=distances.shape)


@pytest.mark.parametrize("maxdim", [0, 1, 2])
def test_thresholds(maxdim):
    for rng, distances in matrices(maxdim):
        for thresh in (0, rng.choice(distances.ravel()), rng.uniform(0, distances.max()), 1e9):
            theirs = ripser(distances, distance_matrix=True, maxdim=maxdim, thresh=thresh)["dgms"]
            assert_same(rips(distances, precomputed=True, maxdim=maxdim, thresh=thresh), theirs)


@pytest.mark.parametrize(("n", "maxdim", "thresh"), [(1025, 1, 0.2), (3000, 1, 0.06), (501, 2, 0.2)])
def test_a_threshold_on_a_large_cloud(n, maxdim, thresh):
    cloud = np.random.default_rng(n).random((n, 3))
    theirs = ripser(squareform(pdist(cloud)), distance_matrix=True, maxdim=maxdim, thresh=thresh)["dgms"]
    assert_same(rips(cloud, maxdim=maxdim, thresh=thresh), theirs)


@pytest.mark.parametrize(
    "metric",
    ["manhattan", "chebyshev", "cosine", "correlation", "sqeuclidean", "seuclidean", lambda a, b: np.ptp(a - b)],
)
def test_metrics(metric):
    rng = np.random.default_rng(3)
    for n in (6, 20, 50):
        cloud = rng.normal(size=(n, 4))
        for thresh in (np.inf, 1.2):
            theirs = ripser(cloud, metric=metric, thresh=thresh)["dgms"]
            assert_same(rips(cloud, metric=metric, thresh=thresh), theirs, rtol=1e-6)


@pytest.mark.parametrize("maxdim", [0, 1, 2])
def test_missing_edges_are_the_same_however_they_are_written(maxdim):
    for rng, distances in matrices(4 + maxdim, 40):
        upper = np.triu(rng.random(distances.shape) < rng.random(), 1)
        both, thresh = upper | upper.T, rng.choice([np.inf, distances.mean()])
        theirs = ripser(stored(distances, upper), distance_matrix=True, maxdim=maxdim, thresh=thresh)["dgms"]
        infinite = np.where(both | np.eye(len(both), dtype=bool), distances, np.inf)
        for x in (stored(distances, upper), stored(distances, upper.T).tocsc(), stored(distances, both), infinite):
            assert_same(rips(x, precomputed=True, maxdim=maxdim, thresh=thresh), theirs)


@pytest.mark.parametrize("kind", ["csr_array", "coo_array", "lil_matrix", "dok_array", "dia_matrix", "bsr_array"])
def test_every_sparse_format(kind):
    square = getattr(sparse, kind)(
        np.roll(np.diag([1, 2, 3, 4]), 1, axis=1) + np.roll(np.diag([1, 2, 3, 4]), 1, axis=1).T
    )
    assert [diagram.tolist() for diagram in rips(square, precomputed=True)] == [
        [[0, 1], [0, 2], [0, 3], [0, np.inf]],
        [[4, np.inf]],
    ]


def test_the_diagonal_of_a_sparse_matrix_says_when_points_appear():
    x = np.random.default_rng(8).normal(size=60)
    path = sparse.diags([x, np.maximum(x[1:], x[:-1])], [0, 1]).tocoo()
    for thresh in (np.inf, 0.5, -0.5):
        theirs = ripser(path, distance_matrix=True, thresh=thresh)["dgms"]
        assert_same(rips(path, precomputed=True, thresh=thresh), theirs)


@pytest.mark.parametrize("huge", [1e9, 3.4e38, 1e60, 1e300, np.finfo(float).max])
def test_a_huge_stand_in_for_a_missing_edge_erases_no_bar(huge):
    chain = np.array([[0, 1e-3, huge], [1e-3, 0, 2e-3], [huge, 2e-3, 0]])
    np.testing.assert_allclose(rips(chain, precomputed=True)[0][:, 1], [1e-3, 2e-3, np.inf], rtol=1e-7)
    pairs = np.where(np.kron(np.eye(2), np.ones((2, 2))), 1e-3 - 1e-3 * np.eye(4), huge)
    for x in (pairs, sparse.csr_array(pairs)):
        if huge < 1e100:
            np.testing.assert_allclose(rips(x, precomputed=True)[0][:, 1], [1e-3, 1e-3, huge, np.inf], rtol=1e-7)
        else:
            with pytest.raises(InputError, match=r"np\.inf"):
                rips(x, precomputed=True)


def test_a_far_point_erases_no_bar():
    np.testing.assert_allclose(rips([[0], [1], [1e60]])[0][:, 1], [1, 1e60, np.inf], rtol=1e-7)
    with pytest.raises(InputError, match="too wide"):
        rips([[0], [1], [1e99]])


def test_rounding_errors_in_a_matrix_are_forgiven():
    rng = np.random.default_rng(9)
    distances = squareform(pdist(rng.normal(size=(30, 3))))
    rough = distances + rng.normal(0, 1e-8, distances.shape)
    assert_same(rips(rough, precomputed=True), rips(distances, precomputed=True), rtol=1e-5)


def test_ripser_in_a_process_of_its_own_and_its_death(monkeypatch):
    octahedron = np.r_[np.eye(3), -np.eye(3)]
    monkeypatch.setattr(_ripser, "SMALL_JOB", 0)
    np.testing.assert_allclose(rips(octahedron, maxdim=2)[2], [[2**0.5, 2]], rtol=1e-7)
    monkeypatch.setattr(_ripser, "_PROGRAM", "import os; os._exit(134)")
    with pytest.raises(InputError, match=r"could not finish.*landmarks"):
        rips(octahedron, maxdim=2)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.eye(3), {"thresh": -1}, "thresh is the longest edge"),
        (np.eye(3), {"thresh": np.nan}, "thresh must be a number"),
        (np.eye(3), {"metric": "euclid"}, "metric='euclid'"),
        (np.eye(3), {"metric": 2}, "metric must be"),
        (np.ones((3, 2)), {"metric": "correlation"}, "no distance"),
        (1 - np.eye(3), {"metric": "cosine", "precomputed": True}, "Leave out one"),
        ([[0, np.nan], [np.nan, 0]], {"precomputed": True}, r"NaN.*np\.inf"),
        ([1, 2, 2.5], {"precomputed": True}, "squareform"),
        (sparse.csr_array(1 - np.eye(3)), {}, "precomputed=True"),
        (sparse.csr_array(np.eye(3) - 1), {"precomputed": True}, "negative"),
        (sparse.csr_array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]), {"precomputed": True}, "not symmetric.*triu"),
        (sparse.csr_array([[2, 1], [1, 0]]), {"precomputed": True}, "before one of its ends"),
        (np.zeros((501, 2)), {"maxdim": 2, "thresh": 1}, "edges.*Lower thresh"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(InputError, match=message):
        rips(x, **options)
