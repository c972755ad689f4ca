import numpy as np
import pytest
from scipy.stats import linregress

from tdalib import InputError, subwindow_features
from tdalib.features.plain import plain_features
from tdalib.signals.recording import Segment, Signal
from tdalib.studies import stress


def segment(condition, seconds, seed):
    rng = np.random.default_rng(seed)
    return Segment("a", condition, {f"{fs} Hz": Signal(rng.normal(size=seconds * fs), fs) for fs in (4, 8)})


@pytest.fixture(scope="module")
def segments():
    return [segment("rest", 30, 0), segment("stress", 40, 1), segment("rest", 3, 2), segment("rest", 47, 3)]


@pytest.fixture(scope="module")
def table(segments):
    return stress.window_table(segments, stress.describe_segments(segments), window_s=10)


def test_a_table_holds_each_segments_own_windows(segments, table):
    expected = subwindow_features(segments[1].channels["8 Hz"].values, fs=8, window_s=10)
    np.testing.assert_array_equal(table.xs(1, level="segment")["8 Hz"], expected)
    assert table.groupby("segment").size().to_dict() == {0: 11, 1: 16, 3: 19}
    assert stress.plain_table(segments, window_s=10).index.equals(table.index)


def test_the_halves_of_a_condition_share_no_sample(table):
    keys = table.index.to_frame(index=False).set_index(["segment", "half"])["start_s"].sort_index()
    assert (keys[1, 1].max(), keys[1, 2].min()) == (10, 20)
    # Rest lasts 80 s in all, so its middle is 7 s into the last segment.
    assert (keys[0].index.unique().tolist(), keys[3, 2].min(), keys[3, 0].max()) == ([1], 8, 6)


def test_selection_and_labels(table):
    assert stress.select(table, ["4 Hz"], "1fs").shape[1] == 28
    assert stress.labels(table, "binary").value_counts().to_dict() == {"no stress": 30, "stress": 16}
    with pytest.raises(InputError, match='Did you mean "upper"'):
        stress.select(table, ["4 Hz"], "uper")


def test_a_window_longer_than_every_segment(segments):
    with pytest.raises(InputError, match="the longest lasts 47 s"):
        stress.plain_table(segments, window_s=60)


def test_plain_statistics():
    x = np.random.default_rng(0).normal(size=400).cumsum()
    window = x[24:64]
    expected = [window.mean(), window.std(ddof=1), window.min(), window.max(), np.ptp(window)]
    expected += [linregress(np.arange(40) / 4, window).slope, np.abs(np.diff(window)).mean()]
    np.testing.assert_allclose(plain_features(x, fs=4, window_s=10).loc[6.0].iloc[:7], expected)
