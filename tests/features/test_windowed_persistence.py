import numba
import numpy as np
import pandas as pd
import pytest

from tdalib import InputError, windowed_distances
from tdalib.features.windowed_persistence import distance_over_time, window_bounds, windowed_diagrams
from tdalib.signals.recording import Signal
from tdalib.topology.distances import METRICS, diagram_distance
from tdalib.topology.minmax import extrema, minmax_diagram


def counts(people, samples, seed=0):
    rng = np.random.default_rng(seed)
    return rng.integers(0, 60, (people, samples)) * (rng.random((people, samples)) < 0.7).astype(float)


def one_by_one(x, y, window, metric):
    pieces = [(x[k : k + window], y[k : k + window]) for k in range(0, len(x) - window + 1, window)]
    whole = [(a, b) for a, b in pieces if not np.isnan(a + b).any()]
    return np.mean([diagram_distance(minmax_diagram(a), minmax_diagram(b), metric=metric) for a, b in whole])


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(("window", "samples"), [(2, 21), (20, 130), (500, 1000)])
def test_the_matrix_is_the_mean_over_windows(metric, window, samples):
    signals = counts(3, samples)
    expected = [[one_by_one(x, y, window, metric) for y in signals] for x in signals]
    np.testing.assert_allclose(windowed_distances(signals, window=window, metric=metric), expected)
    bounds, distances = distance_over_time(*signals[:2], window=window, metric=metric)
    assert bounds[-1] == samples // window * window and distances.mean() == pytest.approx(expected[0][1])


def test_the_result_does_not_depend_on_the_number_of_threads():
    signals, threads = counts(25, 2000), numba.get_num_threads()
    together = windowed_distances(signals, metric="wasserstein")
    numba.set_num_threads(1)
    try:
        assert np.array_equal(windowed_distances(signals, metric="wasserstein"), together)
    finally:
        numba.set_num_threads(threads)


def test_lists_tables_and_signals_are_all_accepted():
    signals = counts(3, 40)
    forms = signals.tolist(), pd.DataFrame(signals), signals.astype(np.uint8), [Signal(x, 1 / 60) for x in signals]
    for form in (*forms, iter(signals), np.asfortranarray(signals), signals[:, :, None]):
        assert np.array_equal(windowed_distances(form), windowed_distances(signals))
    assert windowed_distances(signals[:1]).tolist() == [[0]]


def test_length_compares_the_beginnings():
    signals = counts(2, 100)
    assert np.array_equal(
        windowed_distances([signals[0], signals[1, :70]], length=60), windowed_distances(signals[:, :60])
    )


def test_a_gap_removes_its_window_from_that_persons_pairs_and_shifts_nothing():
    signals = counts(3, 110)
    signals[0, 25] = signals[1, 60:81] = signals[2, 105] = np.nan
    expected = [[one_by_one(x, y, 20, "hausdorff") for y in signals] for x in signals]
    np.testing.assert_allclose(windowed_distances(signals, metric="hausdorff", gaps="skip"), expected)
    assert np.isnan(distance_over_time(*signals[:2], gaps="skip")[1]).tolist() == [False, True, False, True, True]


def test_windows_sized_by_extrema_hold_that_many():
    x = counts(1, 500)[0]
    held = np.histogram(np.concatenate(extrema(x)), window_bounds(x, extrema=6) - 0.5)[0]
    assert (held[:-1] == 6).all() and held[-1] <= 6


def test_windows_sized_by_extrema_are_compared_sample_by_sample():
    signals = counts(2, 150)
    signals[0, 40:55] = np.nan
    bounds = [window_bounds(x, extrema=4) for x in signals]
    assert {40, 55} <= set(bounds[0])

    def around(person, k):
        at = np.flatnonzero(bounds[person] <= k)[-1]
        return minmax_diagram(signals[person, bounds[person][at] : bounds[person][at + 1]])

    known = np.flatnonzero(~np.isnan(signals[0]))
    expected = np.mean([diagram_distance(around(0, k), around(1, k), metric="modified_hausdorff") for k in known])
    assert windowed_distances(signals, extrema=4, gaps="skip")[0, 1] == pytest.approx(expected)


def test_checking_edges_never_looks_into_the_next_person():
    windows = windowed_diagrams([[0, 1, 2, 3], [4, 5, 6, 7]], window=4, edges="checked")
    assert [windows.of(person)[0].tolist() for person in (0, 1)] == [[[0, 3]], [[4, 7]]]


@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        ([[1] * 40, [1] * 30], {}, "Pass length=30"),
        ([[1] * 40, [1] * 30], {"length": 35}, r"signals\[1\] has 30 samples"),
        ([[1] * 40, [1] * 39 + [np.nan]], {}, r'signals\[1\].*index 39.*gaps="skip"'),
        ([[1, 1, np.nan, 1], [np.nan, 1, 1, 1]], {"window": 2, "gaps": "skip"}, "never both free of gaps"),
        ([[1, np.inf]], {"window": 2, "gaps": "skip"}, "infinite"),
        (np.zeros((2, 40, 3)), {}, "sum_axes"),
        (np.zeros(40), {}, "one series for each person"),
        (np.zeros((2, 10)), {}, "longer than the signals"),
        (np.zeros((2, 0)), {}, "empty"),
        (np.zeros((2, 40)), {"window": 1}, "at least 2"),
        (np.zeros((2, 40)), {"extrema": 5}, "even"),
        (np.zeros((2, 40)), {"edges": "check"}, "checked"),
        ([Signal(np.zeros(40), 1), Signal(np.zeros(40), 2)], {}, "rates differ"),
        ([], {}, "empty"),
        ("week.csv", {}, "list of series"),
    ],
)
def test_bad_input_is_refused(signals, options, message):
    with pytest.raises(InputError, match=message):
        windowed_distances(signals, **options)
