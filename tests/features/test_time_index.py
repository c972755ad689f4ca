"""A pandas time index is never ignored in silence."""

import numpy as np
import pandas as pd
import pytest

import tdalib
from tdalib.signals import non_wear, sum_axes

pytestmark = pytest.mark.filterwarnings("error::tdalib.SignalWarning")

EVEN = pd.date_range("2020-01-01", periods=120, freq="125ms")
BROKEN = EVEN[:60].append(EVEN[60:] + pd.Timedelta(hours=1))
TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(120, 3)), EVEN, ["ann", "bob", "eve"])


def test_moments_are_not_taken_for_people():
    with pytest.raises(tdalib.InputError, match=r"signals\.T"):
        tdalib.windowed_distances(TABLE, window=2)
    expected = tdalib.windowed_distances(TABLE.to_numpy().T)
    for form in (TABLE.T, [TABLE[name] for name in TABLE], [TABLE[[name]] for name in TABLE]):
        np.testing.assert_array_equal(tdalib.windowed_distances(form), expected)


def test_peoples_gaps_and_rates_are_warned_of():
    slower = TABLE["bob"].set_axis(pd.date_range("2020-01-01", periods=120, freq="1s"))
    for signals, fault in (
        (TABLE.set_axis(BROKEN).T, "1 gap"),
        ([TABLE["ann"], TABLE["bob"].set_axis(BROKEN)], r"signals\[1\] has 1 gap"),
        ([TABLE["ann"], slower], "from 1 to 8 Hz"),
    ):
        with pytest.warns(tdalib.SignalWarning, match=fault):
            tdalib.windowed_distances(signals)


def test_a_gap_between_two_chunks_is_warned_of():
    live, series = tdalib.LiveFeatures(fs=8), TABLE["ann"].set_axis(BROKEN)
    live.push(series.iloc[:10])
    live.push(series.iloc[10:20])
    with pytest.warns(tdalib.SignalWarning, match="3605.* s after"):
        live.push(series.iloc[60:65])


def test_a_column_of_times_is_not_taken_for_a_channel_in_silence():
    table = pd.DataFrame({"time_s": np.arange(120) / 8, "t": TABLE["ann"].to_numpy(), "bob": TABLE["bob"].to_numpy()})
    with pytest.warns(tdalib.SignalWarning, match=r"set_index\('time_s'\)"):
        tdalib.delay_embedding(table, dim=2)
    assert tdalib.delay_embedding(table.set_index("time_s"), dim=2).shape == (119, 4)


def test_activity_counts_follow_their_time_index():
    counts = pd.DataFrame({"ann": [0] * 70 + [1] * 50, "bob": 1, "eve": 0}, EVEN)
    assert non_wear(counts).sum(axis=0).tolist() == non_wear(counts.T).sum(axis=1).tolist() == [70, 0, 120]
    for function, given in ((non_wear, counts["ann"]), (non_wear, counts), (sum_axes, counts)):
        with pytest.warns(tdalib.SignalWarning, match="1 gap"):
            function(given.set_axis(BROKEN))
