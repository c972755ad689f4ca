import itertools

import numpy as np
import pytest

from tdalib import InputError
from tdalib.signals.activity import non_wear, sum_axes
from tdalib.signals.cohort import Cohort


def test_non_wear_is_every_long_run_of_zeros_within_a_person():
    counts = np.random.default_rng(0).choice([0, 1, np.nan], (20, 60), p=[0.8, 0.15, 0.05])
    for row, found in zip(counts, non_wear(counts, minutes=5), strict=True):
        runs = [list(run) for _, run in itertools.groupby(row == 0)]
        assert found.tolist() == [zero and len(run) >= 5 for run in runs for zero in run]


def test_axes_are_added_along_the_last_dimension_only():
    assert sum_axes(np.ones((2, 10, 3))).tolist() == [[3] * 10] * 2
    with pytest.raises(InputError, match="column for each"):
        sum_axes(np.ones((3, 10)))


def test_aligned_recordings_show_the_same_time_of_day():
    starts = [0, 540, 1439]
    cohort = Cohort(list("abc"), list("xxy"), [(start + np.arange(3000.0)) % 1440 for start in starts], starts)
    assert (cohort.crop(100, skip=cohort.minutes_until(600)) == np.arange(600, 700)).all()
    assert cohort.take([False, True, True]).names == cohort.take([1, 2]).names == ["b", "c"]
    with pytest.raises(InputError, match="b has 3,000 minutes, and 3,400 are needed"):
        cohort.crop(2500, skip=cohort.minutes_until(0))
    with pytest.raises(InputError, match="a starts is unknown"):
        Cohort(["a"], ["x"], [np.zeros(5)], [np.nan]).minutes_until(0)
