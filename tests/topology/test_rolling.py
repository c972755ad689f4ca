import statistics

import numpy as np
import pytest

from tdalib import InputError
from tdalib.topology.rolling import rolling_mean_std


def test_equals_exact_arithmetic_on_a_large_mean_and_after_a_spike():
    x = 1e9 + np.random.default_rng(0).normal(0, 1e-2, 120)
    x[5] = 1e15
    means, deviations = rolling_mean_std(x[:, None], width=29)
    windows = [x[i : i + 29].tolist() for i in range(92)]
    np.testing.assert_allclose(means[:, 0], [statistics.mean(w) for w in windows], rtol=1e-13)
    np.testing.assert_allclose(deviations[:, 0], [statistics.stdev(w) for w in windows], rtol=1e-9)


def test_long_input_is_split_between_threads_without_seams():
    rows = np.random.default_rng(1).normal(size=(9000, 2))
    windows = np.lib.stride_tricks.sliding_window_view(rows, 7, axis=0)
    np.testing.assert_allclose(rolling_mean_std(rows, width=7), [windows.mean(2), windows.std(2, ddof=1)], atol=1e-14)


def test_a_constant_has_no_deviation():
    assert not rolling_mean_std(np.full((40, 3), 0.1), width=29)[1].any()


def test_too_few_rows():
    with pytest.raises(InputError, match="at least width=5"):
        rolling_mean_std(np.zeros((4, 1)), width=5)
