import numpy as np
import pandas as pd
import pytest

import tdalib

X = np.random.default_rng(0).normal(size=(40, 3))


@pytest.mark.parametrize(("dim", "delay"), [(1, 1), (2, 5), (4, 13)])
def test_a_point_holds_every_channel_at_every_lag(dim, delay):
    expected = [np.concatenate([X[i + k * delay] for k in range(dim)]) for i in range(40 - (dim - 1) * delay)]
    for form in (X, X.tolist(), pd.DataFrame(X), np.asfortranarray(X)):
        cloud = tdalib.delay_embedding(form, dim=dim, delay=delay)
        np.testing.assert_array_equal(cloud, expected)
        assert cloud.flags.c_contiguous and cloud.flags.writeable and not np.shares_memory(cloud, X)


def test_other_layouts_get_advice():
    with pytest.warns(tdalib.SignalWarning, match="3 samples of 40 channels.*transpose"):
        tdalib.delay_embedding(X.T, dim=2)
    with pytest.raises(tdalib.InputError, match="DelayEmbedding"):
        tdalib.delay_embedding(np.ones((5, 3, 40)), dim=2)
    assert tdalib.delay_embedding(X.T[:1], dim=2).shape == (39, 2)
