import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
from gudhi.sklearn.cubical_persistence import CubicalPersistence
from ripser import ripser
from scipy.spatial.distance import pdist, squareform

from tdalib import InputError, delay_embedding, rips, subwindow_features
from tdalib.features.subwindow_images import shape_diagrams
from tdalib.features.subwindows import SUBSETS, describe_subwindows, feature_names, subwindow_diagrams
from tdalib.topology import segments
from tdalib.topology.summaries import summarise


def pulse(seconds, fs, seed=0):
    t = np.arange(round(seconds * fs)) / fs
    return np.sin(7 * t) + 0.5 * np.sin(14 * t + 1) + np.random.default_rng(seed).normal(0, 0.2, len(t))


def by_the_oracles(piece, dims):
    diagrams = CubicalPersistence(homology_dimensions=0).fit_transform([-piece, piece])
    for dim in dims:
        cloud = np.lib.stride_tricks.sliding_window_view(piece, dim)
        diagrams += ripser(squareform(pdist(cloud)), distance_matrix=True)["dgms"]
    return [value for diagram in diagrams for value in summarise(diagram).values()]


@pytest.mark.parametrize(
    ("fs", "dims"), [(2, [1, 2, 3, 4]), (4, [2, 4, 6, 8]), (15.5, [8, 16, 23, 31]), (25, [13, 25, 38, 50])]
)
@pytest.mark.parametrize("kind", ["noise", "ties", "offset"])
def test_equals_ripser_and_gudhi_step_by_step(fs, dims, kind):
    x = {"noise": pulse(14, fs), "ties": np.round(2 * pulse(14, fs)), "offset": 1e6 + pulse(14, fs)}[kind]
    rows = np.array([by_the_oracles(x[int(2 * k * fs) : int((2 * k + 4) * fs)], dims) for k in range(6)])
    expected = [[*rows[k : k + 4].mean(0), *rows[k : k + 4].std(0, ddof=1)] for k in range(3)]
    features = subwindow_features(x, fs=fs, window_s=10)
    np.testing.assert_allclose(features, expected, rtol=1e-5, atol=1e-6)
    assert features.index.tolist() == [0, 2, 4]


def test_real_pulse_equals_the_oracles(wesad):
    x = wesad[0].channels["wrist BVP"].values[:640]
    expected = [by_the_oracles(x[start : start + 256], [32, 64, 96, 128]) for start in (0, 128, 256, 384)]
    np.testing.assert_allclose(describe_subwindows(x, fs=64).summaries, expected, rtol=1e-5)


def test_columns_are_named_for_their_diagrams():
    x = pulse(4, 16)
    row = describe_subwindows(x, fs=16).summaries.iloc[0]
    for name, diagram in subwindow_diagrams(x, fs=16).items():
        for summary, value in summarise(diagram).items():
            assert row[f"{name}_{summary}"] == pytest.approx(value, rel=1e-5)
    assert (len(SUBSETS), len(set(feature_names())), len(feature_names("both"))) == (16, 140, 28)


@pytest.mark.parametrize(("seconds", "subwindow_s", "count"), [(60, 4, 1), (61.75, 4, 1), (62, 4, 2), (61, 3, 1)])
def test_only_whole_windows_count(seconds, subwindow_s, count):
    assert subwindow_features(pulse(seconds, 4), fs=4, subwindow_s=subwindow_s).shape == (count, 140)


def test_a_constant_gives_zeros():
    assert not subwindow_features(np.full(300, 33.1), fs=4).to_numpy().any()


def test_the_number_of_threads_changes_nothing():
    x, threads = pulse(400, 32), numba.get_num_threads()
    on_all = subwindow_features(x, fs=32)
    numba.set_num_threads(1)
    try:
        pd.testing.assert_frame_equal(subwindow_features(pd.Series(x), fs=32), on_all, check_exact=True)
    finally:
        numba.set_num_threads(threads)


def test_a_cloud_that_overflows_the_sweep_is_redone(monkeypatch):
    x = pulse(10, 16)
    expected = describe_subwindows(x, fs=16).summaries
    original = segments._summarise_segments

    def overflowing(*arguments):
        original(*arguments)
        arguments[-1][1, 4:6] = np.nan

    monkeypatch.setattr(segments, "_summarise_segments", overflowing)
    np.testing.assert_allclose(describe_subwindows(x, fs=16).summaries, expected, rtol=1e-5)


def test_import_is_light_and_the_public_functions_write_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TDALIB_CACHE", str(tmp_path))
    program = (
        "import sys, tdalib; assert not {'numba', 'pandas', 'numpy'} & set(sys.modules);"
        "tdalib.subwindow_features(range(240), fs=4); tdalib.rips([[0.0]]); tdalib.sublevel([1])"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.r_[np.zeros(50), np.nan, np.zeros(300)], {}, r"1 missing .* at 12\.5 s. Fill"),
        (np.r_[np.inf, np.zeros(300)], {}, "1 infinite .* at 0 s. Replace"),
        ([], {}, "empty"),
        (np.zeros(239), {}, r"too short: it lasts 59\.75 s.*lower window_s"),
        (np.zeros((300, 3)), {}, "one channel at a time"),
        (np.zeros(300), {"fs": 1}, "too low a rate to embed.*Resample"),
        (np.zeros(300), {"fs": 700}, "2,451 points.*limit is 2,000.*Resample"),
        (np.zeros(300), {"fs": 0}, "fs must be a positive"),
        (np.zeros(300), {"fs": np.nan}, "fs must be a positive"),
        (np.zeros(300), {"fs": "4"}, "fs must be a positive"),
        (np.zeros(300), {"subwindow_s": 2}, "too short to embed"),
        (np.zeros(300), {"window_s": 5}, "at least subwindow_s . shift_s = 6"),
        (np.zeros(300), {"shift_s": 0.01}, "less than one sample"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(InputError, match=message):
        subwindow_features(x, **{"fs": 4} | options)


def test_the_start_method_of_multiprocessing_is_left_open():
    code = (
        "import multiprocessing; from tdalib._jit import on_every_core; on_every_core(print, 0); "
        "multiprocessing.set_start_method('spawn'); on_every_core(print, 0); "
        "print(multiprocessing.get_start_method(allow_none=True))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "spawn"


@pytest.mark.parametrize("fs", [128, 129, 300])
def test_fast_noise_whose_loops_overflow_the_sweep_keeps_them(fs):
    x = np.random.default_rng(fs).normal(size=4 * fs)
    x = (x - x.mean()) / x.std()
    total = np.ptp(rips(delay_embedding(x, dim=fs))[1], axis=1).sum()
    assert describe_subwindows(x, fs=fs).summaries["1fs_h1_betti_l1"].item() == pytest.approx(total, rel=1e-5)
    assert np.ptp(shape_diagrams(x, fs=fs)["1fs_h1"], axis=1).sum() == pytest.approx(total / fs**0.5, rel=1e-4)
