import math

import gudhi
import gudhi.hera
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, directed_hausdorff

from tdalib import InputError
from tdalib.topology.diagram_set import DiagramSet
from tdalib.topology.distances import (
    MAX_MATCHED_POINTS,
    METRICS,
    bottleneck,
    diagram_distance,
    hausdorff,
    modified_hausdorff,
    paired_distances,
    wasserstein,
)


def random_diagrams(seed, count, *, least=0, most=14):
    """Every other two have small whole coordinates, and so ties, repeats and points on the diagonal."""
    rng = np.random.default_rng(seed)
    for k in range(count):
        points = rng.normal(scale=3, size=(rng.integers(least, most + 1), 2))
        yield np.sort(points.round() if k % 4 < 2 else points, axis=1)


def random_pairs(seed, count, **sizes):
    diagrams = list(random_diagrams(seed, 2 * count, **sizes))
    return zip(diagrams[::2], diagrams[1::2], strict=True)


def by_scipy(a, b, q=1):
    cost = np.zeros((len(a) + len(b),) * 2)
    cost[: len(a), : len(b)] = cdist(a, b, "chebyshev")
    cost[: len(a), len(b) :] = np.diff(a) / 2
    cost[len(a) :, : len(b)] = np.diff(b).T / 2
    return (cost**q)[linear_sum_assignment(cost**q)].sum() ** (1 / q)


def off_diagonal(diagram):
    return diagram[diagram[:, 1] > diagram[:, 0]]


def test_hausdorff_distances_equal_scipy():
    for a, b in random_pairs(0, 200, least=1):
        assert hausdorff(a, b) == pytest.approx(max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0]))
        apart = cdist(a, b)
        assert modified_hausdorff(a, b) == pytest.approx(max(apart.min(0).mean(), apart.min(1).mean()))


@pytest.mark.parametrize("q", [1, 1.5, 2, 7])
def test_wasserstein_equals_scipy(q):
    for a, b in [*random_pairs(1, 250), *random_pairs(2, 6, most=150)]:
        assert wasserstein(a, b, q=q) == pytest.approx(by_scipy(a, b, q), rel=1e-11)


@pytest.mark.parametrize("q", [1, 2])
def test_wasserstein_equals_gudhi(q):
    for a, b in random_pairs(3, 60):
        expected = gudhi.hera.wasserstein_distance(off_diagonal(a), off_diagonal(b), q, np.inf, delta=1e-6)
        assert wasserstein(a, b, q=q) == pytest.approx(expected, rel=2e-6)


def test_bottleneck_equals_gudhi():
    for a, b in [*random_pairs(4, 200), *random_pairs(5, 4, most=100)]:
        expected = gudhi.hera.bottleneck_distance(off_diagonal(a), off_diagonal(b), delta=0)
        assert bottleneck(a, b) == wasserstein(a, b, q=math.inf) == pytest.approx(expected, abs=1e-12)


def test_full_and_partial_queues_of_every_size_give_each_pair_its_own_distance():
    diagrams = DiagramSet.of(random_diagrams(6, 60, most=13))
    matrix = paired_distances(diagrams, np.arange(60)[:, None], np.arange(60), metric="wasserstein")
    np.testing.assert_allclose(matrix, [[by_scipy(a, b) for b in diagrams] for a in diagrams], rtol=1e-12)


@pytest.mark.parametrize("metric", METRICS)
def test_symmetry_identity_and_triangle_inequality(metric):
    diagrams = DiagramSet.of(random_diagrams(7, 30, least=1))
    d = paired_distances(diagrams, np.arange(30)[:, None], np.arange(30), metric=metric)
    np.testing.assert_allclose(d, d.T, rtol=1e-12)
    assert not d.diagonal().any()
    if metric != "modified_hausdorff":
        assert (d[:, None, :] <= d[:, :, None] + d[None, :, :] + 1e-9).all()


def test_the_modified_hausdorff_distance_breaks_the_triangle_inequality():
    a, b, c = [[0, 1]], [[0, 1], [0, 2], [0, 12]], [[0, 1], [0, 11], [0, 12], [0, 13]]
    assert modified_hausdorff(a, c) > modified_hausdorff(a, b) + modified_hausdorff(b, c) + 3


def test_empty_diagrams_are_measured_to_the_diagonal():
    a = [[0, 2], [1, 7]]
    expected = dict(zip(METRICS, [4 / 2**0.5, 6 / 2**0.5, 4, 3], strict=True))
    for metric in METRICS:
        assert diagram_distance([], [], metric=metric) == 0
        assert diagram_distance(a, [], metric=metric) == pytest.approx(expected[metric])
        assert diagram_distance([], a, metric=metric) == pytest.approx(expected[metric])


def test_bars_that_never_die_are_compared_with_each_other():
    a, b = np.array([[0, 2], [1, np.inf], [9, np.inf]]), np.array([[0, 3], [7, np.inf], [-2, np.inf]])
    assert wasserstein(a, b) == pytest.approx(gudhi.hera.wasserstein_distance(a, b, delta=1e-9)) == 6
    assert wasserstein(a, b, q=2) == pytest.approx(14**0.5)
    assert bottleneck(a, b) == pytest.approx(gudhi.bottleneck_distance(a, b)) == 3
    assert (hausdorff(a, b), modified_hausdorff(a, b)) == (3, 2)
    assert wasserstein(a, b[:2]) == hausdorff(a, b[:1]) == math.inf


def test_high_powers_and_extreme_scales_keep_their_digits():
    a, b = np.array([[0, 1e6], [0, 1.0]]), np.array([[0, 1e6 + 1e-3], [0, 1.002]])
    assert wasserstein(a, b, q=500) == pytest.approx(0.002)
    for scale in (1e-90, 1e90):
        assert wasserstein(a * scale, b * scale, q=9) / scale == pytest.approx(wasserstein(a, b, q=9))


@pytest.mark.parametrize(
    ("a", "options", "message"),
    [
        ([1, 2], {}, r"shape \(n, 2\)"),
        ([[2, 1]], {}, "dies before it is born"),
        ([[0, np.nan]], {}, "missing"),
        ([[-np.inf, 0]], {}, "infinite"),
        ([], {"q": 0.5}, "at least 1"),
        ([], {"q": np.nan}, "positive"),
        ([], {"metric": "hausdorff", "q": 2}, "applies to"),
        ([], {"metric": "wasserstien"}, 'Did you mean "wasserstein"'),
        ([[0, 1]] * (MAX_MATCHED_POINTS + 1), {}, "at most 3,000"),
    ],
)
def test_bad_input_is_refused(a, options, message):
    with pytest.raises(InputError, match=message):
        diagram_distance(a, [[0, 1]], **{"metric": "wasserstein"} | options)


@pytest.mark.parametrize("left", [2, -1, 0.5, [0, 1, 1]])
def test_kernels_are_never_given_a_diagram_that_is_not_there(left):
    with pytest.raises(InputError):
        paired_distances(DiagramSet.of([[], []]), left, [0, 1], metric="hausdorff")
