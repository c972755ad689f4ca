"""Every function of the library gives the same result for the same arguments in another ordinary form."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import tdalib
from tdalib import features, signals, topology
from tdalib.signals import Signal

FS = 8
RNG = np.random.default_rng(0)
X = np.round(20 * np.sin(np.arange(320) / 2) + RNG.normal(0, 4, 320)) + 100  # fits any type of number
CLOUD = np.c_[X[:40], X[3:43]]
BARS, OTHER = np.array([[0.0, 4], [2, 6]]), np.array([[1.0, 3]])
WINDOWS = {"fs": FS, "window_s": 20, "shift_s": 2}
SUBWINDOWS = {**WINDOWS, "subwindow_s": 4}


def live(x, **options):
    return tdalib.LiveFeatures(**options).push(x)


def subwindow_means(x, window_s, **options):
    return features.describe_subwindows(x, **options).means(window_s)


def part_of_a_signal(fs, start_s, end_s):
    return Signal(X, fs).between(start_s, end_s).values


def one_person_over_time(one, other):
    return features.windowed_diagrams([X, X[::-1]]).over_time(one, other)


CALLS = [
    (tdalib.delay_embedding, {"x": X, "dim": 20, "delay": 15}),
    (tdalib.delay_by_autocorrelation, {"x": X, "level": 0, "max_delay": 127}),
    (tdalib.delay_by_mutual_information, {"x": X, "max_delay": 20, "bins": 16}),
    (tdalib.dimension_by_false_neighbours, {"x": X, "delay": 40, "max_dim": 4, "tolerance": 0.25}),
    (tdalib.downsample, {"x": X, "fs": FS, "to": 3}),
    (tdalib.fill_gaps, {"x": X, "longest": 2}),
    (tdalib.landmarks, {"cloud": CLOUD, "count": 9, "seed": 1}),
    (tdalib.loop_test, {"x": X, "dim": 2, "delay": 3, "surrogates": 2, "points": 20, "seed": 1}),
    (tdalib.loop_origins, {"cloud": CLOUD}),
    (tdalib.rips, {"x": CLOUD, "maxdim": 1, "thresh": 20}),
    (tdalib.sublevel, {"x": X}),
    (tdalib.sublevel_origins, {"x": X}),
    (tdalib.subwindow_features, {"x": X, **SUBWINDOWS}),
    (tdalib.diagram_distances, {"diagrams": [BARS, OTHER], "metric": "wasserstein", "q": 2}),
    (
        tdalib.windowed_distances,
        {"signals": [X, X[::-1]], "window": 100, "length": 120, "metric": "wasserstein", "q": 2},
    ),
    (tdalib.windowed_distances, {"signals": [X, X[::-1]], "extrema": 4}),
    (live, {"x": X, **SUBWINDOWS}),
    (subwindow_means, {"x": X, **SUBWINDOWS}),
    (part_of_a_signal, {"fs": FS, "start_s": 20, "end_s": 30}),
    (one_person_over_time, {"one": 0, "other": 1}),
    (features.band_edges, {"fs": FS}),
    (features.band_powers, {"x": X, **WINDOWS}),
    (features.distance_over_time, {"x": X, "y": X[::-1], "window": 100}),
    (features.embedding_dimensions, {"fs": 100, "subwindow_s": 4}),
    (features.peak_features, {"x": X, "kind": "RESP", **WINDOWS}),
    (features.peak_positions, {"x": X, "kind": "RESP", "fs": FS}),
    (features.physiological_features, {"x": X, "kind": "skin", **WINDOWS}),
    (features.plain_features, {"x": X, **WINDOWS}),
    (features.shape_diagrams, {"piece": X[:32], "fs": FS}),
    (features.shape_features, {"x": X, **SUBWINDOWS}),
    (features.shape_vectors, {"diagrams": [BARS], "name": "lower", "pixels": 20, "points": 3}),
    (features.subwindow_diagrams, {"x": X[:32], "fs": FS}),
    (features.window_bounds, {"x": X, "window": 100}),
    (topology.betti_curves, {"diagrams": [BARS], "grid": X[:5] - 90}),
    (topology.betti_numbers, {"diagrams": [BARS, OTHER], "min_lifetime": 3}),
    (topology.bottleneck, {"a": BARS, "b": OTHER}),
    (topology.exact_landscape, {"diagram": BARS, "layers": 3}),
    (topology.extrema, {"x": X}),
    (topology.learn_grid, {"diagrams": [BARS], "points": 5}),
    (topology.longest_lifetimes, {"diagram": BARS, "count": 3}),
    (topology.minmax_diagram, {"x": X}),
    (topology.rolling_mean_std, {"rows": CLOUD, "width": 3}),
    (topology.sampled_landscape, {"diagram": BARS, "grid": [1, 2], "layers": 127}),
    (topology.silhouettes, {"diagrams": [BARS], "grid": [1, 2], "power": 2}),
    (topology.summarise, {"diagram": BARS}),
    (topology.persistence_images, {"diagrams": [BARS], "births": [0, 3], "lifetimes": [0, 9], "sigma": 1}),
    (topology.wasserstein, {"a": BARS, "b": OTHER, "q": 2}),
    (topology.hausdorff, {"a": BARS, "b": OTHER}),
    (topology.lazy_witness, {"cloud": CLOUD, "chosen": np.arange(9), "nu": 2}),
    (topology.minmax_diagrams, {"x": X, "begins": [0, 9], "ends": [9, 40]}),
    (signals.autocorrelation, {"x": X, "max_delay": 127}),
    (signals.choose_embedding, {"x": X}),
    (signals.false_neighbours, {"x": X, "delay": 3, "max_dim": 2, "ratio": 10}),
    (signals.fit_distance, {"x": X, "fs": FS}),
    (signals.fit_tones, {"x": X, "fs": FS, "tolerance": 0.25, "min_cycles": 100}),
    (signals.hausdorff_distance, {"a": CLOUD, "b": CLOUD[:5]}),
    (signals.mutual_information, {"x": X, "max_delay": 20, "bins": 16, "step": 2}),
    (signals.phase_randomised, {"x": X, "seed": 1}),
    (signals.piecewise_sinusoid, {"durations_s": [20], "frequencies_hz": [1], "amplitudes": [1], "fs": FS, "phase": 1}),
    (signals.replace_outliers, {"x": X, "sd": 1}),
    (signals.resample, {"x": X, "fs": FS, "to": 3}),
    (signals.shuffled, {"x": X, "seed": 1}),
    (signals.sum_axes, {"counts": CLOUD}),
    (signals.unit_range, {"x": X}),
    (signals.window_starts, {"n": 127, **WINDOWS, "window_s": 5}),
    (signals.with_matching_ends, {"x": X, "span": 5, "least": 100}),
    (signals.z_score, {"x": X}),
    (tdalib.wheeze_score, {"x": np.tile(X, 3), "fs": 4000}),
    (tdalib.detect_wheezes, {"x": np.tile(X, 6), "fs": 4000, "threshold": 0.25, "min_duration_s": 0.125}),
    (tdalib.detect_wheezes, {"x": np.tile(X, 6), "fs": 4000, "min_duration_s": 0.125, "method": "learned"}),
]


def number_forms(value):
    yield from (np.float64(value), np.float32(value), np.float16(value), np.array(value), np.array([[float(value)]]))
    if value == int(value):
        yield from (np.uint64(value), np.int8(value) if value < 128 else np.int16(value))


def array_forms(values, fs):
    yield from (values.tolist(), values.astype(np.uint8), values.astype(">f4"), pd.DataFrame(values).astype("Int64"))
    if values.ndim == 1:
        timed = pd.Series(values, pd.to_timedelta(np.arange(len(values)) / fs, "s"))
        yield from (values[:, None], values[None], timed, Signal(values, fs))


def flat(result):
    if dataclasses.is_dataclass(result):
        return flat([getattr(result, field.name) for field in dataclasses.fields(result)])
    if isinstance(result, pd.DataFrame):
        return flat([result.index, result.to_numpy()])
    if isinstance(result, dict | list | tuple):
        return np.concatenate([[], *map(flat, result.values() if isinstance(result, dict) else result)])
    return np.ravel(np.empty(0) if result is None else result).astype(float)


@pytest.mark.parametrize(("function", "given"), CALLS, ids=[call[0].__name__ for call in CALLS])
@pytest.mark.filterwarnings("error::tdalib.SignalWarning", "error::RuntimeWarning")
def test_another_form_of_an_argument_changes_nothing(function, given):
    expected = flat(function(**given))
    assert len(expected)
    for name, value in given.items():
        forms = []
        if isinstance(value, int | float):
            forms = number_forms(value)
        elif isinstance(value, np.ndarray):
            forms = array_forms(value, given.get("fs", FS))
        for form in forms:
            if function is live and np.shape(form) == (1, len(X)):  # refused: it may be one moment of many channels
                continue
            try:
                np.testing.assert_array_equal(flat(function(**{**given, name: form})), expected)
            except Exception as error:
                error.add_note(f"{name} was a {type(form).__name__}: {form!r:.80}")
                raise


OF_SERIES = [(function, given) for function, given in CALLS if np.ndim(given.get("x")) == 1]


@pytest.mark.parametrize(("function", "given"), OF_SERIES, ids=[call[0].__name__ for call in OF_SERIES])
def test_a_gap_in_a_time_index_and_a_signal_of_another_rate_are_noticed(function, given):
    x = given["x"]
    seconds = np.arange(len(x)) / given.get("fs", FS) + 3600 * (np.arange(len(x)) > 9)
    with pytest.warns(tdalib.SignalWarning, match="1 gap"):
        function(**{**given, "x": pd.Series(x, pd.to_datetime(seconds, unit="s"))})
    if "fs" in given:
        with pytest.raises(tdalib.InputError, match="is sampled at"):
            function(**{**given, "x": Signal(x, 2 * given["fs"])})


def test_the_studies_settings_take_whole_floats():
    from tdalib.datasets import simulate_people
    from tdalib.evaluation.forest import Forest
    from tdalib.studies.gait import Recipe
    from tdalib.studies.wheeze.frames import DetectorSettings

    labels = np.arange(len(CLOUD)) % 2
    calls = [
        lambda n: simulate_people("RESP", [15], seconds=20, fs=n(50), seed=n(1))[0].values,
        lambda n: Forest(trees=n(5), depth=n(2), seed=n(1)).votes([CLOUD], labels),
        lambda n: Recipe(dim=n(2), points=n(20), seed=n(1), sampling="random").diagrams(X, n(3))[1],
        lambda n: DetectorSettings(dim=n(4), delay=n(2), points=n(8)).starts,
    ]
    for call in calls:
        np.testing.assert_array_equal(call(float), call(int))
