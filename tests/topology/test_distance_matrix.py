import numpy as np
import persim
import pytest

from tdalib import InputError, diagram_distances
from tdalib.topology import METRICS, diagram_distance

RNG = np.random.default_rng(0)
FINITE = [np.sort(RNG.normal(size=(n, 2)), axis=1) for n in (0, 1, 2, 3, 7, 20, 45)]


def matrix(distance, diagrams):
    return np.array([[distance(a, b) for b in diagrams] for a in diagrams])


def test_the_euclidean_ground_is_persims():
    found = diagram_distances(FINITE[1:], metric="wasserstein", ground="euclidean")
    np.testing.assert_allclose(found, matrix(persim.wasserstein, FINITE[1:]), atol=1e-6)
    assert not found.diagonal().any()


@pytest.mark.parametrize(("ground", "norm"), [(None, np.inf), ("chebyshev", np.inf), ("euclidean", 2)])
@pytest.mark.parametrize("q", [1, 2.5])
def test_wasserstein_is_the_cheapest_assignment(ground, norm, q):
    from scipy.optimize import linear_sum_assignment

    def assignment(a, b):
        cost = np.zeros((len(a) + len(b),) * 2)
        cost[: len(a), : len(b)] = np.linalg.norm(a[:, None] - b, norm, axis=2)
        cost[: len(a), len(b) :] = np.linalg.norm(a - a.mean(axis=1, keepdims=True), norm, axis=1)[:, None]
        cost[len(a) :, : len(b)] = np.linalg.norm(b - b.mean(axis=1, keepdims=True), norm, axis=1)
        return (cost**q)[linear_sum_assignment(cost**q)].sum() ** (1 / q)

    found = diagram_distances(FINITE, metric="wasserstein", q=q, ground=ground)
    np.testing.assert_allclose(found, matrix(assignment, FINITE), atol=1e-12)


@pytest.mark.parametrize(("metric", "q"), [*((metric, 1) for metric in METRICS), ("wasserstein", 2)])
def test_each_entry_is_the_distance_of_its_pair_also_with_infinite_bars(metric, q):
    rng = np.random.default_rng(1)
    diagrams = [np.r_[bars, np.c_[rng.normal(size=k), [np.inf] * k]] for bars in FINITE[:5] for k in range(3)]
    found = diagram_distances(iter(diagrams), metric=metric, q=q)
    np.testing.assert_allclose(found, matrix(lambda a, b: diagram_distance(a, b, metric=metric, q=q), diagrams))
    assert (found == found.T).all() and np.isinf(found[0, 1])


def test_no_diagram_and_one():
    assert diagram_distances([], metric="bottleneck").shape == (0, 0)
    assert diagram_distances([FINITE[3]], metric="bottleneck").tolist() == [[0]]


@pytest.mark.parametrize(
    ("diagrams", "options", "advice"),
    [
        (FINITE[3], {}, r"pass \[diagram\]"),
        ([FINITE[1:3]] * 2, {}, r"several diagrams \(h0, h1\).*rips\(cloud\)\[1\]"),
        ({"ann": FINITE[1]}, {}, r"values\(\)"),
        (FINITE, {"ground": "euclid"}, 'Did you mean "euclidean"'),
        (FINITE, {"metric": "hausdorff", "ground": "chebyshev"}, "always Euclidean"),
    ],
)
def test_bad_input(diagrams, options, advice):
    with pytest.raises(InputError, match=advice):
        diagram_distances(diagrams, **{"metric": "wasserstein", **options})
