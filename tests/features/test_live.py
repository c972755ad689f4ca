import pickle

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError, LiveFeatures, subwindow_features

SETTINGS = [
    {"fs": 4},
    {"fs": 15.5, "window_s": 21, "shift_s": 1},
    {"fs": 25, "window_s": 10.3, "subwindow_s": 2.5, "shift_s": 0.7},
    {"fs": 8, "window_s": 30, "subwindow_s": 3, "shift_s": 7},
]


@pytest.mark.parametrize("chunks", [1, 7, 300])
@pytest.mark.parametrize("settings", SETTINGS)
def test_any_chunks_give_the_batch_call_to_the_last_bit(settings, chunks):
    rng = np.random.default_rng(chunks)
    x, live = 1e3 + rng.normal(size=round(101.3 * settings["fs"])), LiveFeatures(**settings)
    rows = [live.push(chunk) for chunk in np.split(x, np.sort(rng.integers(len(x), size=chunks - 1)))]
    pd.testing.assert_frame_equal(pd.concat(rows), subwindow_features(x, **settings), check_exact=True)


def test_a_window_arrives_with_its_last_sample():
    live = LiveFeatures(fs=4, window_s=9)
    assert [n + 1 for n in range(53) if len(live.push(np.sin(n)))] == [36, 44, 52]


def test_memory_stays_flat_and_a_pickled_object_goes_on():
    x, live = np.random.default_rng(0).normal(size=40_000), LiveFeatures(fs=4)
    live.push(x[:4000])
    early = pickle.dumps(live)
    rest = live.push(x[4000:])
    assert len(pickle.dumps(live)) <= len(early) + 8  # the counters' digits
    assert pickle.loads(early).push(x[4000:]).equals(rest)


@pytest.mark.parametrize("bad", [[1, np.nan], [[1, 2], [3, 4]], ["a"]])
def test_a_bad_chunk_is_refused_and_loses_nothing(bad):
    x, live = np.random.default_rng(0).normal(size=300), LiveFeatures(fs=4)
    live.push(x[:100])
    with pytest.raises(InputError, match="chunk"):
        live.push(bad)
    assert live.push(x[100:]).equals(subwindow_features(x, fs=4))


def test_settings_that_cannot_work_are_refused_at_once():
    with pytest.raises(InputError, match="too low a rate"):
        LiveFeatures(fs=1)
