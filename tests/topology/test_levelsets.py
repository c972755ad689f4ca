import gudhi
import numpy as np
import pytest

from tdalib import InputError, sublevel

SERIES = {
    "noise": lambda rng, n: rng.normal(size=n),
    "ties": lambda rng, n: rng.integers(-2, 3, n),
    "plateaus": lambda rng, n: np.repeat(rng.normal(size=n), 3)[:n],
    "constant": lambda rng, n: np.full(n, rng.normal()),
    "offset": lambda rng, n: 1e6 + rng.normal(0, 1e-4, n),
    "walk": lambda rng, n: rng.integers(-1, 2, n).cumsum(),
    "narrowing": lambda rng, n: np.arange(n, 0, -1) * (-1.0) ** np.arange(n),
    "widening": lambda rng, n: np.arange(n) * (-1.0) ** np.arange(n),
}


def by_gudhi(x):
    tree = gudhi.SimplexTree()
    for i, value in enumerate(x):
        tree.insert([i], value)
    for i in range(len(x) - 1):
        tree.insert([i, i + 1], max(x[i], x[i + 1]))
    return sorted(bar for _, bar in tree.persistence(persistence_dim_max=True))


@pytest.mark.parametrize("kind", SERIES)
def test_equals_gudhi(kind):
    rng = np.random.default_rng(0)
    for n in [1, 2, 3, 1000, *rng.integers(1, 60, 150)]:
        x = SERIES[kind](rng, n)
        assert sorted(map(tuple, sublevel(x))) == by_gudhi(x)


def test_zeros_are_values_like_any_other():
    np.testing.assert_array_equal(sublevel([-2, 0, -1, 0, -3]), [[-2, 0], [-1, 0], [-3, np.inf]])


def test_a_single_column_is_a_series():
    np.testing.assert_array_equal(sublevel([[1], [3], [2]]), [[2, 3], [1, np.inf]])


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([], "empty"),
        ([1, np.nan, np.nan], "2 missing .* index 1"),
        ([1, None], "1 missing"),
        (np.ma.masked_equal([1, 9, 2], 9), "1 missing"),
        ([1, -np.inf], "infinite"),
        (np.zeros((4, 2)), r"shape \(4, 2\). Pass one channel"),
        (3.0, r"shape \(\)"),
        ("abc", "real numbers"),
    ],
)
def test_bad_input(x, message):
    with pytest.raises(InputError, match=message):
        sublevel(x)
