"""The checks of arguments that every public function shares."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_matrix

from tdalib.errors import InputError, SignalWarning, as_numbers, as_series, number, positive, whole
from tdalib.signals.recording import Signal

pytestmark = pytest.mark.filterwarnings("error")

X = np.sin(np.arange(640) / 2)
SECONDS = np.arange(640) / 8
CLOCKS = {
    "dates": lambda s: pd.to_datetime(s, unit="s"),
    "zoned": lambda s: pd.to_datetime(s, unit="s", utc=True).tz_convert("Europe/Paris"),
    "durations": lambda s: pd.to_timedelta(s, unit="s"),
    "periods": lambda s: pd.to_datetime(s, unit="s").to_period("ms"),
    "numbers": lambda s: pd.Index(s, name="time_s"),
}


@pytest.mark.parametrize(
    "three",
    [3.0, np.uint8(3), np.float16(3), np.longdouble(3), np.array(3), np.array([[3.0]]), Fraction(3), Decimal(3)],
    ids=repr,
)
def test_a_number_of_any_type_becomes_a_plain_one(three):
    found = [check(three, "n") for check in (whole, positive, number)]
    assert found == [3, 3, 3] and list(map(type, found)) == [int, float, float]


def test_whole_forgives_rounding_and_keeps_large_seeds():
    assert whole(0.07 * 100, "n") == 7 and whole(2**70 + 1, "n") == 2**70 + 1
    with pytest.raises(InputError, match=r"not 2\.5\. Round it"):
        whole(np.float32(2.5), "n")


@pytest.mark.parametrize("check", [whole, positive, number])
@pytest.mark.parametrize(
    "bad", [True, np.True_, None, "3", np.nan, 3j, [3, 4], np.ones(2), np.timedelta64(3, "ns"), pd.NA, np.ma.masked]
)
def test_what_is_no_number_is_refused(check, bad):
    with pytest.raises(InputError, match="n must be"):
        check(bad, "n")


def test_every_form_of_one_series_gives_its_values():
    nullable = pd.DataFrame({"x": X}, dtype="Float64")
    for form in (list(X), X[:, None], X[None], X[None, None], pd.Series(X), nullable, Signal(X, 8), X.astype(">f8")):
        np.testing.assert_array_equal(as_series(form, fs=8), X)
    table = pd.DataFrame({"a": [1, None], "b": [0.5, 2]}).convert_dtypes()
    np.testing.assert_array_equal(as_numbers(table), [[1, 0.5], [np.nan, 2]])


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (np.ones((50, 2)), r"x\[:, 0\]"),
        (np.ones((2, 50)), r"x\[0\]"),
        (np.ones((4, 2, 50)), r"x\[0, 0\]"),
        (pd.DataFrame({"ecg": X, "resp": X}), r"x\['ecg'\]"),
        (pd.DataFrame({"ecg": X, "who": "ann"}), "something else: who"),
        (3.0, "all the samples"),
        ("walk.csv", "read_signal"),
        ({"ecg": X}, r"x\['ecg'\]"),
        (iter(X), r"list\(x\)"),
        (csr_matrix(np.eye(3)), "sparse"),
        ([[1, 2], [3]], "equal length"),
        (X * 1j, "Complex"),
        ([1, np.nan], "fill_gaps"),
        (Signal(X, 16), "16 Hz, but fs=8"),
    ],
)
def test_advice_fits_the_input(given, advice):
    with pytest.raises(InputError, match=advice):
        as_series(given, fs=8)


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_time_index_is_read(clock):
    as_series(pd.Series(X, CLOCKS[clock](SECONDS)), fs=8)
    late = np.arange(640) >= 320
    for seconds, fault in (
        (SECONDS + 3600 * late, "1 gap, the longest of 3600"),
        (SECONDS + late / 8, "1 gap"),
        (SECONDS - late / 8, "repeats"),
        (SECONDS[::-1], "goes back"),
    ):
        series = pd.Series(X, CLOCKS[clock](seconds))
        for form in (series, series.to_frame(), series.to_frame().T):
            with pytest.warns(SignalWarning, match=fault) as caught:
                np.testing.assert_array_equal(as_series(form), X)
            assert caught[0].filename == __file__


def test_an_index_at_another_rate_is_warned_of():
    with pytest.warns(SignalWarning, match="runs at 8 Hz, but fs=10"):
        as_series(pd.Series(X, CLOCKS["dates"](SECONDS)), fs=10)


def test_rounded_coarse_and_jittery_clocks_and_other_indexes_pass_in_silence():
    jitter = np.random.default_rng(0).uniform(-0.02, 0.02, 640)
    for seconds, fs in (((np.arange(640) / 700).round(3), 700), (SECONDS // 1, 8), (SECONDS + jitter, 8)):
        assert len(as_series(pd.Series(X, CLOCKS["dates"](seconds)), fs=fs)) == 640
    for index in ([5, 0, 9], ["a", "b", "c"], pd.Index([0.0, 2, 90], name="start_s")):
        assert len(as_series(pd.Series([1, 2, 3], index), fs=8)) == 3
