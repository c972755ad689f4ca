import numpy as np
import pytest
from gudhi.representations import Silhouette
from persim import PersistenceImager

from tdalib import InputError
from tdalib.topology.vectors import persistence_images, silhouettes


def diagram(seed):
    rng = np.random.default_rng(seed)
    return np.cumsum(rng.uniform(0.05, 2, (rng.integers(1, 12), 2)), axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_images_equal_persims(seed):
    imager = PersistenceImager(birth_range=(0, 2), pers_range=(0, 3), pixel_size=0.5, kernel_params={"sigma": 0.3**2})
    ours = persistence_images([diagram(seed)], births=np.linspace(0, 2, 5), lifetimes=np.linspace(0, 3, 7), sigma=0.3)
    np.testing.assert_allclose(ours[0], imager.transform(diagram(seed)), atol=1e-9)


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_silhouettes_equal_gudhis(seed, power):
    theirs = Silhouette(lambda bar: (bar[1] - bar[0]) ** power, 30, sample_range=[0, 4]).fit([diagram(seed)])
    ours = silhouettes([diagram(seed)], theirs.grid_, power=power)
    np.testing.assert_allclose(np.sqrt(2) * ours, theirs.transform([diagram(seed)]), atol=1e-12)


def test_empty_and_infinite_give_zeros_and_bad_pixels_are_refused():
    nothing = [[], [[0, np.inf]]]
    assert persistence_images(nothing, births=[0, 1], lifetimes=[0, 1], sigma=1).tolist() == [[[0]], [[0]]]
    assert silhouettes(nothing, [1]).tolist() == [[0], [0]]
    with pytest.raises(InputError, match="rising"):
        persistence_images(nothing, births=[1, 0], lifetimes=[0, 1], sigma=1)
