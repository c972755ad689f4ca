import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import tdalib

RNG = np.random.default_rng(0)
DIAGRAMS = [np.sort(RNG.uniform(0, 5, (count, 2))) for count in (4, 9, 1)]
STEPS = [
    tdalib.DiagramSummaries(),
    tdalib.Landscapes(2.0, np.uint8(200)),
    tdalib.BettiCurves(7.0, spacing="quantiles"),
    tdalib.Silhouettes(7, power=np.float32(2)),
    tdalib.PersistenceImages(np.int8(12)),
]


def test_betti_curves_count_the_bars_alive():
    diagrams = [np.vstack([bars, [-1, np.inf]]) for bars in DIAGRAMS]
    step = tdalib.BettiCurves(9).fit(diagrams)
    grid = step.grids_["diagram"]
    assert (grid[0], grid[-1]) == (-1, np.vstack(DIAGRAMS).max())
    expected = [[sum(birth <= scale < death for birth, death in bars) for scale in grid] for bars in diagrams]
    assert step.transform(diagrams).tolist() == expected


def test_silhouettes_are_gudhis():
    theirs = pytest.importorskip("gudhi.representations").Silhouette(
        weight=lambda bar: (bar[1] - bar[0]) ** 2, resolution=11, keep_endpoints=True
    )
    ours = tdalib.Silhouettes(11, power=2).fit_transform(DIAGRAMS)
    np.testing.assert_allclose(ours * np.sqrt(2), theirs.fit_transform(DIAGRAMS), atol=1e-12)


def test_images_are_integrals_of_gaussians():
    from scipy.stats import multivariate_normal

    step = tdalib.PersistenceImages(3, sigma=0.4).set_output(transform="pandas").fit(DIAGRAMS)
    births, lifetimes = step.births_["diagram"], step.lifetimes_["diagram"]
    low, high = (births[1], lifetimes[0]), (births[2], lifetimes[1])
    expected = sum((d - b) * multivariate_normal([b, d - b], 0.4**2).cdf(high, lower_limit=low) for b, d in DIAGRAMS[1])
    assert step.transform(DIAGRAMS)["diagram_birth1_lifetime0"][1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("step", STEPS, ids=lambda step: type(step).__name__)
def test_the_width_is_fixed_and_no_bars_give_zeros(step):
    for training in (DIAGRAMS, [[]], [[[0, 1], [0, 2]]], [[[0, np.inf]]], [[[1, 1]]]):
        fitted = clone(step).fit(training)
        rows = fitted.transform([[], 100 * DIAGRAMS[0]])
        assert rows.shape == (2, len(set(fitted.get_feature_names_out())))
        assert np.isfinite(rows).all() and not rows[0].any()
        np.testing.assert_array_equal(fitted.transform([[], DIAGRAMS[1]])[1], fitted.transform(DIAGRAMS)[1])


@pytest.mark.parametrize("step", STEPS, ids=lambda step: type(step).__name__)
def test_other_libraries_diagrams_give_the_same_columns(step):
    ours = [[DIAGRAMS[0], np.empty((0, 2))], [DIAGRAMS[1], DIAGRAMS[2]]]
    pairs = [[(degree, tuple(bar)) for degree in (1, 0) for bar in item[degree]] for item in ours]
    triples = [np.array([(*bar, degree) for degree, bar in item]) for item in pairs]
    step = clone(step).set_output(transform="pandas")
    expected = step.fit_transform(ours)
    for form in (pairs, triples, [{"dgms": item} for item in ours], pd.DataFrame(ours, columns=["h0", "h1"])):
        pd.testing.assert_frame_equal(step.fit_transform(form), expected)
    assert step.n_features_in_ == 2
    with pytest.warns(tdalib.SignalWarning, match="bars in h1"):
        step.fit(pairs[:1]).transform(pairs)
    with pytest.raises(tdalib.InputError, match=r"X\[0\] has the diagrams \['lower'\]"):
        step.transform([{"lower": []}])


def test_gudhis_vectorisers_take_a_selected_diagram():
    theirs = pytest.importorskip("gudhi.representations").Landscape(2, 9, keep_endpoints=True)
    clouds = RNG.normal(size=(3, 30, 2))
    found = make_pipeline(tdalib.RipsPersistence(), tdalib.SelectDiagram(1), theirs).fit_transform(clouds)
    ours = make_pipeline(tdalib.RipsPersistence(1), tdalib.Landscapes(2, 9)).fit_transform(clouds)
    np.testing.assert_allclose(found, ours * np.sqrt(2), atol=1e-12)
    with pytest.raises(tdalib.InputError, match="Choose from: lower"):
        tdalib.SelectDiagram().transform([{"lower": []}])


@pytest.mark.parametrize(
    "step",
    [
        tdalib.BettiCurves(1),
        tdalib.Silhouettes(power=-1),
        tdalib.PersistenceImages(sigma=0),
        tdalib.PersistenceImages(10**6),
    ],
)
def test_bad_parameters_are_refused_in_fit(step):
    with pytest.raises(tdalib.InputError):
        step.fit(DIAGRAMS)
