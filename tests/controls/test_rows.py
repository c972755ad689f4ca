"""What the rows are made of, against independent oracles."""

import itertools

import numpy as np
import pytest
from ripser import ripser
from scipy import signal, stats
from scipy.spatial.distance import pdist, squareform
from sklearn.linear_model import ElasticNet

from tdalib.controls import _learner, _rows
from tdalib.evaluation._concordance import concordance
from tdalib.features import _ordinary
from tdalib.features._minirocket import MiniRocket
from tdalib.features.subwindows import describe_subwindows
from tdalib.signals import Segment, Signal
from tdalib.studies import stress
from tdalib.topology._piece_clouds import _samples_of_points, diagram_summaries, neighbour_distances

PIECES = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(5, 64)))


def test_ordinary_numbers_equal_their_definitions():
    pieces = PIECES.round(1)  # with flat tops
    found = _ordinary.ordinary(pieces)
    for k, x in enumerate(pieces):
        turns = np.sort(np.r_[signal.find_peaks(x)[0], signal.find_peaks(-x)[0]])
        swings, z = np.abs(np.diff(x[np.r_[0, turns, -1]])), stats.zscore(x)
        likeness = np.correlate(z, z, "full")[63:96] / 64
        zero = np.argmax(likeness <= 0)
        expected = {
            "skewness": stats.skew(x),
            "kurtosis": stats.kurtosis(x, fisher=False),
            "bend_skewness": stats.skew(np.diff(x, 2)),
            "turning_points": len(turns) / 64,
            "swing_sd": swings.std(),
            "swing_largest": swings.max(),
            "swing_entropy": stats.entropy(swings),
            "autocorrelation_1/8": likeness[8],
            "autocorrelation_zero": zero,
            "autocorrelation_peak": likeness[zero:].max(initial=0),
            "iqr": stats.iqr(x),
        }
        assert {name: found[name][k] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("describe", [_ordinary.ordinary, _ordinary.spectrum, diagram_summaries, neighbour_distances])
def test_only_the_level_sees_the_offset_and_any_piece_has_finite_numbers(describe):
    plain, raised = describe(PIECES), describe(PIECES + 100)
    moved = {name for name in plain if not np.allclose(plain[name], raised[name], rtol=1e-5)}
    assert moved == {"mean", "lowest", "median", "highest"} & set(plain)
    for pieces in (np.zeros((2, 8)), PIECES[:, :9], np.eye(3, 700), 1e90 * PIECES):
        assert np.isfinite(list(describe(pieces).values())).all()


def test_the_spectrum_finds_a_tone():
    found = _ordinary.spectrum(np.sin(2 * np.pi * 0.123 * np.arange(200))[None])
    assert found["peak_frequency"][0] == pytest.approx(0.123, abs=5e-4)
    assert sum(np.exp(found[name][0]) for name in found if name.startswith("band")) == pytest.approx(1)


def test_the_default_topology_is_the_thesiss_until_a_cloud_is_thinned():
    thesis = describe_subwindows(PIECES[0], fs=16).summaries.iloc[0]
    np.testing.assert_allclose([column[0] for column in diagram_summaries(PIECES).values()], thesis, rtol=1e-5)


def test_topology_and_neighbours_see_the_same_thinned_cloud():
    x, taken = PIECES.ravel(), _samples_of_points(320, 1 / 4)
    assert taken.shape == (64, 80) and len(set(taken[:, 0])) == 64
    matrix = squareform(pdist(x[taken]))
    loops = ripser(matrix, distance_matrix=True)["dgms"][1]
    assert diagram_summaries(x[None])["1/4_h1_betti_l1"][0] == pytest.approx(np.diff(loops).sum(), rel=1e-4)
    found = {name[13:]: column[0] for name, column in neighbour_distances(x[None]).items() if name.startswith("1/4")}
    ordered = np.sort(matrix)
    assert found["nearest_mean"] == pytest.approx(ordered[:, 1].mean())
    assert found["fourth_nearest_mean"] == pytest.approx(ordered[:, 4].mean())
    assert [found["sd"], found["largest"]] == pytest.approx([squareform(matrix).std(), matrix.max()])


def test_minirocket_equals_plain_convolutions():
    fitted = MiniRocket.fit(list(PIECES[:4]), biases=6, rng=np.random.default_rng(0))
    biases, expected = iter(fitted.biases), []
    for d, (dilation, count) in enumerate(zip(fitted.spreads, fitted.counts, strict=True)):
        for k, places in enumerate(itertools.combinations(range(9), 3)):
            weights = np.zeros(8 * dilation + 1)
            weights[::dilation] = np.where(np.isin(range(9), places), 2, -1)
            result = np.correlate(PIECES[4], weights, "valid" if (d + k) % 2 else "same")
            expected += [np.mean(result > next(biases)) for _ in range(count)]
    assert len(expected) == 6 * 84 and fitted.spreads[-1] == 7
    np.testing.assert_allclose(fitted.transform([PIECES[4]])[0], expected)


def test_surrogates_keep_the_values_the_spectrum_and_the_link_between_channels():
    noise = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(2, 1000)))
    item = np.c_[np.exp(noise[0] / 4), 1000 * (noise[0] + noise[1])]
    (copy,) = _rows.surrogates([item], np.random.default_rng(1))
    np.testing.assert_array_equal(np.sort(copy, axis=0), np.sort(item, axis=0))
    before, after = (np.abs(np.fft.rfft(stats.zscore(x), axis=0)) for x in (item, copy))
    assert np.linalg.norm(after - before) < 0.1 * np.linalg.norm(before)
    assert np.corrcoef(copy.T)[0, 1] == pytest.approx(np.corrcoef(item.T)[0, 1], abs=0.03)
    assert abs(np.corrcoef(copy[:, 0], item[:, 0])[0, 1]) < 0.3


def test_the_concordance_equals_a_count_of_all_pairs():
    rng = np.random.default_rng(0)
    truths, scores, people = rng.integers(4, size=60) / 2, rng.integers(9, size=60) / 3, rng.permutation(60) ** 2 % 7
    people = np.unique(people, return_inverse=True)[1]

    def counted(kept):
        weights = kept / np.bincount(people)[people]
        pairs = np.outer(weights, weights) * (truths[:, None] > truths)
        return (pairs * (1 + np.sign(scores[:, None] - scores)) / 2).sum() / pairs.sum()

    without = np.array([counted(people != one) for one in np.unique(people)])
    expected = counted(people >= 0) + (len(without) - 1) * (without.mean() - without)
    np.testing.assert_allclose(concordance(truths, scores, people), expected)


def test_the_classifier_is_the_mean_of_scikit_learns_elastic_nets():
    rng = np.random.default_rng(0)
    columns = stats.zscore(rng.normal(size=(200, 400))) / np.sqrt(200)
    target = columns[:, :3] @ [1, 0.5, 0.25] + rng.normal(0, 0.3 / np.sqrt(200), 200)
    alphas = 2 * np.abs(target @ columns).max() * _learner._PENALTIES / 200
    expected = np.mean([ElasticNet(alpha, fit_intercept=False).fit(columns, target).coef_ for alpha in alphas], axis=0)
    found = _learner._mean_weights(np.ascontiguousarray(columns.T, np.float32), target.astype(np.float32))
    np.testing.assert_allclose(found, expected, atol=0.005)


def test_the_matched_rival_has_topologys_windows_and_pooling():
    segments = [Segment("a", "rest", {"x": Signal(PIECES.ravel(), 4)})]
    matched = stress.matched_table(segments, window_s=20)
    assert matched.index.equals(stress.window_table(segments, stress.describe_segments(segments), window_s=20).index)
    ranges = [np.ptp(PIECES.ravel()[start : start + 16]) for start in range(8, 73, 8)]
    assert matched["x"].iloc[1][["range_mean", "range_std"]].tolist() == pytest.approx(
        [np.mean(ranges), np.std(ranges, ddof=1)]
    )
