import numpy as np
import pytest

from tdalib.topology._kernels.edges import sorted_edges

LENGTHS = {
    "spread": lambda rng, shape: rng.random(shape),
    "ties": lambda rng, shape: rng.integers(0, 3, shape) / 4,
    "one float apart": lambda rng, shape: 0.5 + rng.integers(0, 12, shape) * 2.0**-24,
    "over a hundred octaves": lambda rng, shape: 2.0 ** -rng.uniform(0, 140, shape),
    "all tiny": lambda rng, shape: 1e-40 * rng.random(shape),
}


@pytest.mark.parametrize("n", [1, 2, 9, 40, 150])
@pytest.mark.parametrize("kind", LENGTHS)
def test_edges_are_those_within_the_enclosing_radius_by_length_then_ends(kind, n):
    upper = np.triu(LENGTHS[kind](np.random.default_rng(n), (n, n)), 1).astype(np.float32)
    radius = (upper + upper.T).max(axis=1).min()
    expected = sorted((upper[u, v], u, v) for u in range(n) for v in range(u + 1, n) if upper[u, v] <= radius)
    edges = sorted_edges(upper)
    assert list(zip(edges.view(np.float32)[1::2], edges >> 16 & 0xFFFF, edges & 0xFFFF, strict=True)) == expected
