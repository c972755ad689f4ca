import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tdalib import InputError
from tdalib.studies.obesity import correlations, is_included, level_distances, outcome, simple_features


def test_the_thresholds_are_met_exactly_at_any_starting_weight():
    for start in np.arange(70, 200):
        diet, end = round(0.85 * start, 2), round(0.9 * start, 2)
        assert outcome(start, diet, end) == "success"
        assert outcome(start, diet + 0.01, 50) == outcome(start, diet, end + 0.01) == "failure"


def test_someone_who_has_not_got_far_enough_has_no_label():
    assert outcome(100, None) is outcome(100, np.nan, 80) is outcome(100, 80, np.nan) is None
    with pytest.raises(InputError, match="after_diet"):
        outcome(100, 0)


def test_gaps_do_not_count_as_recorded_minutes():
    counts = np.r_[np.zeros(6999), np.nan]
    assert not is_included(counts, "success") and is_included(np.r_[counts, 0], "success")


def test_plain_measures_equal_their_definitions_and_leave_out_gaps():
    x = np.random.default_rng(0).random((4, 105))
    np.testing.assert_allclose(correlations(x), np.corrcoef(x))
    means = x[:, :100].reshape(4, 5, 20).mean(axis=2)
    np.testing.assert_allclose(level_distances(x), cdist(means, means, "cityblock") / 5)
    x[0, :3] = np.nan
    assert correlations(x)[0, 1] == pytest.approx(np.corrcoef(x[:2, 3:])[0, 1])
    assert level_distances(x)[0, 1] == pytest.approx(np.abs(means[0] - means[1])[1:].mean())
    assert simple_features([[*range(256), np.nan]]).iloc[0].tolist() == pytest.approx([255 * 511 / 6, 8, 127.5])
