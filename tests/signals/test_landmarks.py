import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tdalib import InputError
from tdalib.signals.landmarks import METHODS, landmarks


@pytest.mark.parametrize("seed", range(5))
def test_each_maxmin_landmark_is_the_farthest_from_those_before(seed):
    cloud = np.random.default_rng(seed).normal(size=(200, 1 + seed))
    chosen = landmarks(cloud, 30, seed=seed)
    for k in range(1, 30):
        assert chosen[k] == cdist(cloud, cloud[chosen[:k]]).min(axis=1).argmax()


@pytest.mark.parametrize("method", METHODS)
def test_landmarks_are_different_rows_even_where_points_coincide(method):
    cloud = np.repeat([[0.0, 0], [1, 1]], 10, axis=0)
    assert len(set(landmarks(cloud, 7, method=method))) == 7
    assert sorted(landmarks(cloud, 99, method=method)) == list(range(20))
    assert landmarks([[1.0, 2]], 3, method=method).tolist() == [0]


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides(method):
    cloud = np.random.default_rng(0).normal(size=(300, 2))
    first, again, other = (landmarks(cloud, 20, method=method, seed=seed).tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_density_leaves_out_the_outliers_that_maxmin_takes():
    rng = np.random.default_rng(0)
    cloud = np.vstack([rng.normal(size=(500, 2)), 100 * np.eye(2)])
    assert {500, 501} <= set(landmarks(cloud, 10))
    assert landmarks(cloud, 100, method="density").max() < 500


@pytest.mark.parametrize(
    ("cloud", "count", "method", "message"),
    [
        ([1, 2, 3], 2, "maxmin", "delay_embedding"),
        ([[np.nan]], 1, "maxmin", "missing"),
        ([[1]], 0, "maxmin", "count"),
        ([[1]], 1, "minmax", "Choose from"),
    ],
)
def test_bad_input(cloud, count, method, message):
    with pytest.raises(InputError, match=message):
        landmarks(cloud, count, method=method)
