import numpy as np
import pytest

from tdalib import InputError
from tdalib.evaluation.curves import compare_means, mean_band


def test_the_band_is_about_two_standard_errors_wide_on_each_side():
    curves = np.random.default_rng(0).normal(size=(80, 20)) * np.arange(20)
    mean, low, high = mean_band(curves)
    np.testing.assert_allclose(mean, curves.mean(axis=0))
    np.testing.assert_allclose([mean - low, high - mean], [1.96 * curves.std(axis=0) / np.sqrt(80)] * 2, rtol=0.15)


def test_the_test_finds_a_bump_and_keeps_its_level_without_one():
    rng, labels = np.random.default_rng(0), np.array(["ill", "well"] * 10)
    null = [compare_means(rng.normal(size=(20, 8)), labels, permutations=39, seed=k).p for k in range(200)]
    assert np.mean(np.array(null) <= 0.05) < 0.1 and 0.44 < np.mean(null) < 0.58
    result = compare_means(np.outer(labels == "ill", [0, 0, 4, 0]), labels, permutations=99)
    assert (result.statistic, result.p) == (2, 0.01)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="two people"):
        mean_band([[1, 2, 3]])
    with pytest.raises(InputError, match="exactly two groups"):
        compare_means(np.eye(3), list("abc"))
