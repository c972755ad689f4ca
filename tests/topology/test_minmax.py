import itertools

import numpy as np
import pytest

from tdalib import InputError
from tdalib.topology.minmax import extrema, minmax_diagram, minmax_diagrams


def by_the_paper(values):
    """Equations 1 to 4 and Definition 1 of Biwer et al., symbol for symbol, but with a, b and sigma counted from 0."""
    n = len(values)
    f = [np.inf, *values, -np.inf]

    def below(i, j):
        return f[i] < f[j] or (f[i] == f[j] and i < j)

    def inside(x, one, other):  # 2
        return min(one, other) < x < max(one, other)

    e_min = [i for i in range(1, n + 1) if below(i, i - 1) and below(i, i + 1)]  # 1a
    e_max = [i for i in range(1, n + 1) if below(i - 1, i) and below(i + 1, i)]  # 1b
    a, b = (sorted(positions, key=lambda i: (f[i], i)) for positions in (e_min, e_max))
    sigma = []
    for k in range(len(b)):
        u = [i for i in range(len(a)) if below(a[i], b[k]) and i not in sigma]  # 3
        sigma.append(max(i for i in u if all(not inside(a[j], a[i], b[k]) for j in u if j < i)))  # 4
    return e_min, e_max, sorted((f[a[sigma[k]]], f[b[k]]) for k in range(len(b)))


def points(diagram):
    return sorted(map(tuple, diagram.tolist()))


def test_every_short_series_is_paired_as_the_equations_say():
    for n in range(1, 7):
        for x in itertools.product(range(4), repeat=n):
            assert points(minmax_diagram(x)) == by_the_paper(x)[2], x


@pytest.mark.parametrize("levels", [2, 6, 10**9])
def test_long_series_and_their_extrema_follow_the_equations(levels):
    rng = np.random.default_rng(levels)
    for _ in range(60):
        x = rng.integers(-levels, levels, rng.integers(1, 70)).astype(float)
        minima, maxima, expected = by_the_paper(x)
        assert points(minmax_diagram(x)) == expected
        assert [(positions + 1).tolist() for positions in extrema(x)] == [minima, maxima]


def test_constant_and_falling_series():
    assert minmax_diagram([7, 7, 7]).tolist() == [[7, 7]]
    assert minmax_diagram([3, 2, 1]).shape == (0, 2)


def test_checked_edges_pair_only_extrema_of_the_whole_series():
    x = np.random.default_rng(0).normal(size=600).cumsum()
    minima, maxima = extrema(x)
    begins = np.arange(0, 600, 12)
    for start, diagram in zip(begins, minmax_diagrams(x, begins, begins + 12, edges="checked"), strict=True):
        lows, highs = (at[(at >= start) & (at < start + 12)] for at in (minima, maxima))
        spanned = x[lows[0] : highs[-1] + 1] if len(lows) and len(highs) else []
        assert points(diagram) == by_the_paper(spanned)[2]
        assert set(diagram[:, 0]) <= set(x[minima]) and set(diagram[:, 1]) <= set(x[maxima])
    assert not set(minmax_diagrams(x, begins, begins + 12).points[:, 0]) <= set(x[minima])


def test_checked_edges_keep_a_spike_on_a_plateau_and_a_constant_window():
    x = np.array([0.0, 0, 0, 0, 5, 0, 1, 1, 1, 2, 3, 4])
    found = minmax_diagrams(x, np.arange(0, 12, 3), np.arange(3, 13, 3), edges="checked")
    assert [diagram.tolist() for diagram in found] == [[[0, 0]], [[0, 5]], [[1, 1]], []]


@pytest.mark.parametrize(("begin", "end"), [(-1, 2), (2, 1), (0, 5)])
def test_stretches_outside_the_series_are_refused(begin, end):
    with pytest.raises(InputError, match="from 0 to 4"):
        minmax_diagrams(np.zeros(4), np.array([begin]), np.array([end]))
