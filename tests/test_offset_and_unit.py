"""A result is the same when its signals are raised, and follows their unit by a known power."""

import numpy as np
import pandas as pd
import pytest
from test_ordinary_arguments import flat

import tdalib
from tdalib import evaluation, features, signals, topology

# Multiples of 1/1024, so that adding an offset or changing the unit by a power of two loses no digit.
X = np.round(1024 * (np.sin(np.arange(320) / 2.3) + np.random.default_rng(0).normal(0, 0.2, 320))) / 1024
WINDOWS = {"fs": 8, "window_s": 20}


def cloud(x):
    return tdalib.delay_embedding(x[:60], dim=3, delay=3)


def diagrams(x):
    """The last has no finite bar."""
    return [tdalib.sublevel(part) for part in (x[:50], x[50:90], np.sort(x))]


def columns(step):
    return lambda x: step.fit_transform(diagrams(x))


def lifetimes(diagram):
    return np.diff(topology.finite_bars(diagram))


# By name: the power of the unit, and the call.
CALLS = {
    **{
        f"rips {metric}": (power, lambda x, metric=metric: tdalib.rips(cloud(x), metric=metric))
        for metric, power in dict(
            euclidean=1, l2=1, nan_euclidean=1, minkowski=1, manhattan=1, chebyshev=1, sqeuclidean=2, seuclidean=0
        ).items()
    },
    **{
        f"diagram_distances {metric}": (1, lambda x, m=metric: tdalib.diagram_distances(diagrams(x), metric=m))
        for metric in topology.METRICS
    },
    **{
        f"windowed_distances {metric}": (
            1,
            lambda x, m=metric: tdalib.windowed_distances([x, np.sort(x)[::-1]], metric=m),
        )
        for metric in topology.METRICS
    },
    **{
        f"landmarks {method}": (0, lambda x, method=method: tdalib.landmarks(cloud(x), 9, method=method))
        for method in signals.METHODS
    },
    "hausdorff": (1, lambda x: topology.hausdorff(*diagrams(x)[1:])),
    "sublevel": (1, lambda x: lifetimes(tdalib.sublevel(x))),
    "sublevel_origins": (0, lambda x: tdalib.sublevel_origins(x).births),
    "loop_origins": (0, lambda x: tdalib.loop_origins(cloud(x)).births),
    "lazy_witness": (1, lambda x: topology.lazy_witness(cloud(x), np.arange(20))),
    "loop_test": (0, lambda x: tdalib.loop_test(x, surrogates=3, points=20)),
    "delays": (0, lambda x: [tdalib.delay_by_autocorrelation(x), tdalib.delay_by_mutual_information(x)]),
    "choose_embedding": (0, lambda x: [signals.choose_embedding(x).dim, signals.choose_embedding(x).information]),
    "downsample": (1, lambda x: np.diff(tdalib.downsample(x, fs=8, to=3))),
    "replace_outliers": (1, lambda x: np.diff(signals.replace_outliers(x, sd=1))),
    "phase_randomised": (1, lambda x: np.diff(signals.phase_randomised(x))),
    "z_score": (0, signals.z_score),
    "fit_distance": (0, lambda x: signals.fit_distance(x, fs=8)),
    "subwindow sizes": (1, lambda x: tdalib.subwindow_features(x, **WINDOWS).filter(like="wasserstein").to_numpy()),
    "subwindow entropies": (0, lambda x: tdalib.subwindow_features(x, **WINDOWS).filter(like="entropy").to_numpy()),
    "shape_features": (0, lambda x: features.shape_features(x, **WINDOWS)),
    "plain_features": (1, lambda x: features.plain_features(x, **WINDOWS)[["std", "slope", "step"]].to_numpy()),
    "peak_positions": (0, lambda x: features.peak_positions(x, fs=8, kind="RESP")),
    "Landscapes": (1, columns(tdalib.Landscapes())),
    "Silhouettes": (1, columns(tdalib.Silhouettes())),
    "BettiCurves": (0, columns(tdalib.BettiCurves(points=33))),
    "PersistenceImages": (1, columns(tdalib.PersistenceImages())),
    "paired_test": (0, lambda x: evaluation.paired_test(pd.Series(x[:9]), pd.Series(x[9:18]))["p"]),
    "auc_interval": (0, lambda x: evaluation.auc_interval(np.arange(20) % 2, x[:20], resamples=20)),
    "compare_means": (0, lambda x: evaluation.compare_means(x.reshape(10, -1), [0, 1] * 5, permutations=20).p),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(("offset", "unit"), [(100, 1), (-(2**24), 1), (0, 2.0**-50), (3, 2.0**40)])
def test_offset_and_unit(name, offset, unit):
    power, call = CALLS[name]
    expected = flat(call(X))
    assert expected.any()
    np.testing.assert_allclose(flat(call((X + offset) * unit)) / unit**power, expected, rtol=1e-5, atol=1e-6)


def test_cosine_distances_have_no_unit():
    np.testing.assert_allclose(*(flat(tdalib.rips(cloud(X) * unit, metric="cosine")) for unit in (1, 2.0**-60)))


def test_against_no_finite_bar_a_finite_one_is_measured_to_the_diagonal():
    rising, dipping = [[1, np.inf]], [[2, 3], [1, np.inf]]
    assert topology.hausdorff(rising, dipping) == pytest.approx(0.5**0.5)
    assert topology.modified_hausdorff(rising, dipping) == pytest.approx(0.5**0.5 / 2)


def test_images_of_rounding_noise_are_nearly_empty():
    found = tdalib.LevelPersistence().fit_transform([np.tile([0.3, 0.1 + 0.2], 20)] * 2)
    assert 0 < tdalib.PersistenceImages().fit_transform(found).max() < 1e-14
