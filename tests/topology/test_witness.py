import itertools

import gudhi
import numpy as np
import pytest

from tdalib import InputError
from tdalib.signals.landmarks import landmarks
from tdalib.topology.witness import betti_numbers, lazy_witness, longest_lifetimes, witness_scales


def by_definition(cloud, chosen, nu):
    """Edge by edge from de Silva and Carlsson's definition, with GUDHI for the persistence."""
    reach = np.linalg.norm(cloud[:, None] - cloud[chosen], axis=2)
    slack = np.sort(reach, axis=1)[:, nu - 1] if nu else 0
    tree = gudhi.SimplexTree()
    for a in range(len(chosen)):
        tree.insert([a], 0)
    for a, b in itertools.combinations(range(len(chosen)), 2):
        tree.insert([a, b], max(0, (np.maximum(reach[:, a], reach[:, b]) - slack).min()))
    tree.expansion(2)
    tree.compute_persistence(homology_coeff_field=2)
    return [tree.persistence_intervals_in_dimension(degree).reshape(-1, 2) for degree in (0, 1)]


@pytest.mark.parametrize("nu", [0, 1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_definition(nu, seed):
    cloud = np.random.default_rng(seed).normal(size=([60, 200, 1500, 90][seed], 2 + seed % 2))
    cloud /= np.linalg.norm(cloud[:, :2], axis=1, keepdims=True) ** 0.8
    chosen = landmarks(cloud, 20, method="random", seed=seed)
    ours, theirs = lazy_witness(cloud, chosen, nu=nu), by_definition(cloud, chosen, nu)
    assert len(theirs[1])
    for a, b in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(np.sort(a, axis=0), np.sort(b, axis=0), atol=1e-6)


def test_witnesses_fill_a_hole_that_the_landmarks_alone_would_show():
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    assert betti_numbers(lazy_witness(ring, np.arange(12)), min_lifetime=0.4)[1] == 1
    assert betti_numbers(lazy_witness(np.vstack([ring, [0, 0]]), np.arange(12)), min_lifetime=0.01)[1] == 0


def test_longest_lifetimes_are_padded():
    assert longest_lifetimes(np.array([[1.0, 2], [0, 3]]), 3).tolist() == [3, 1, 0]
    assert longest_lifetimes(np.empty((0, 2))).tolist() == [0]


@pytest.mark.parametrize(
    ("chosen", "nu", "message"),
    [([5], 1, "row numbers"), ([0.5], 1, "row numbers"), ([0, 1], 3, "nu"), ([0] * 1001, 1, "limit")],
)
def test_bad_input(chosen, nu, message):
    with pytest.raises(InputError, match=message):
        witness_scales(np.eye(3), chosen, nu=nu)
