import numpy as np
import pytest

from tdalib import report
from tdalib.report.shared_samples import was_thinned
from tdalib.signals.recording import Signal


def noise(*lengths):
    return [Signal(np.random.default_rng(k).normal(size=n), 8) for k, n in enumerate(lengths)]


def seen(signals, method, **options):
    return report.same_samples({"x": signals}, {"x": [method]}, **options)["x"]


@pytest.mark.parametrize("options", [{}, {"budget_s": None}])
def test_an_affordable_study_keeps_every_sample(options):
    signals = noise(4000, 9000)
    kept = seen(signals, "subwindows", **options)
    assert report.share_kept(signals, kept) == 1 and not was_thinned(kept)


def test_the_windowed_method_shortens_the_recordings_for_plain_statistics_too():
    assert [len(signal.values) for signal in seen(noise(2000, 2050), "windowed")] == [2000, 2000]


def test_beside_another_method_it_shortens_nothing_and_the_rival_describes_its_part_too():
    signals, both = noise(1000, 3000), {"x": ["subwindows", "windowed"]}
    assert report.share_kept(signals, report.same_samples({"x": signals}, both)["x"]) == 1
    parts = [report.ordinary_statistics(each).table for each in (signals, report.trimmed(signals))]
    np.testing.assert_array_equal(report.ordinary_statistics(signals, start=True).table, np.hstack(parts))
    first, second = report.same_samples({"x": signals}, both, budget_s=0.003)["x"]
    assert was_thinned([first]) and np.array_equal(np.isnan(first.values), np.isnan(second.values))


def test_neither_side_sees_what_thinning_leaves_out():
    signals = noise(500, 20_000, 30_000)
    thin = seen(signals, "subwindows", budget_s=0.03)
    kept = [np.isfinite(signal.values) for signal in thin]
    assert kept[0].all() and kept[1].sum() == kept[2].sum() < 10_000
    assert kept[2][:5000].any() and kept[2][-5000:].any()

    spoilt = [Signal(np.where(mask, signal.values, 1e3), 8) for signal, mask in zip(signals, kept, strict=True)]
    again, rows = seen(spoilt, "subwindows", budget_s=0.03), np.arange(3)
    for features in (report.plain_statistics, lambda each: report.describe(each, "subwindows")):
        table = features(thin)(rows).to_numpy()
        assert np.isfinite(table).all()
        np.testing.assert_array_equal(table, features(again)(rows))
