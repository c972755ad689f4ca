"""Fitting the learned detector, and keeping each child out of the model that scores them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier

from tdalib import InputError
from tdalib.datasets.lungsounds import cut_events, find_sprsound, load_sprsound, simulate_lungsounds
from tdalib.evaluation.auc import auc
from tdalib.evaluation.detections import FALSE_ALARMS, detection_scores, tally_detections
from tdalib.studies.wheeze import _boosted_trees, join_each, rebuild, training
from tdalib.studies.wheeze.learned import LearnedDetector, shipped_model
from tdalib.studies.wheeze.network import fit_network


@pytest.fixture(scope="module")
def recordings():
    return simulate_lungsounds(patients=6)


@pytest.fixture(scope="module")
def examples(recordings):
    return training.describe_recordings(recordings)


def test_a_network_learns_what_no_sum_can_and_ignores_rounding():
    rng = np.random.default_rng(0)
    known, new = (pd.DataFrame(rng.normal(size=(600, 2)), columns=["a", "b"]).assign(flat=1.0) for _ in range(2))
    scores, again = (fit_network(known + 1e-7 * k * new, known["a"] * known["b"] > 0).predict(new) for k in (0, 1))
    assert auc(new["a"] * new["b"] > 0, scores) > 0.97
    np.testing.assert_allclose(scores, again, atol=1e-3)


def test_the_stored_trees_score_as_scikit_learns_own():
    """With so few values a feature, cutting at quantiles loses nothing, so both grow the same trees."""
    rng = np.random.default_rng(0)
    features, weights = pd.DataFrame(rng.integers(6, size=(400, 5)) / 7, columns=list("abcde")), rng.uniform(1, 3, 400)
    labels = features["a"] * features["b"] + rng.normal(0, 0.05, 400) > 0.1
    theirs = HistGradientBoostingClassifier(max_depth=4, random_state=0, **_boosted_trees._GROWTH)
    expected = theirs.fit(features, labels, sample_weight=weights).predict_proba(features)[:, 1]
    ours = _boosted_trees.fit_trees(features, labels, weights=weights)
    np.testing.assert_allclose(ours.predict(features), expected, atol=1e-3)


def test_by_child_recall_and_false_alarms_are_means_over_the_children():
    patients, labelled, matched, alarms = "aabab", [8, 1, 1, 0, 0], [8, 1, 0, 0, 0], [0, 0, 0, 6, 1]
    seconds = [60, 60, 60, 180, 15]
    examples = [
        SimpleNamespace(patient=p, wheezes=[0] * n, duration_s=s)
        for p, n, s in zip(patients, labelled, seconds, strict=True)
    ]
    tally = pd.DataFrame({"found": np.add(matched, alarms), "labelled": labelled, "matched": matched})
    evened = tally.assign(minutes=np.divide(seconds, 60)).mul(training.child_weights(examples), axis=0)
    scores = detection_scores(evened)
    assert (scores["recall"], scores[FALSE_ALARMS], evened["labelled"].sum()) == pytest.approx((0.5, (2 + 4) / 2, 10))


def test_the_curve_by_child_is_that_of_the_weighted_tallies(examples):
    some = [replace(e, patient="one") for e in examples[:3]] + examples[3:]
    frames = [training.learned_frames(shipped_model().frames, e.features) for e in some]
    tally = tally_detections(join_each(frames, [0.1] * 6, some), [e.wheezes for e in some], [9] * 6)
    expected = detection_scores(tally.mul(training.child_weights(some), axis=0), share=1 / 7)
    assert training.threshold_curve(frames, some, by_child=True).loc[0.1].to_dict() == pytest.approx(expected)


def test_a_child_weighs_no_more_in_the_fit_for_having_more_recordings(examples, monkeypatch):
    monkeypatch.setattr(training, "fit_trees", lambda features, labels, weights: weights * labels)
    wheezy, other = examples[:2]
    weights, own = training.fit_frames([wheezy] * 3 + [other]), 3 * len(wheezy._rows[1])
    assert weights[:own].sum() == pytest.approx(weights[own : own + len(other._rows[1])].sum())
    assert weights[:own].sum() > 0


def test_folds_share_out_the_patients_who_wheeze(examples):
    fold_of = training.deal_folds(examples, folds=2)
    assert sorted(fold_of[e.patient] for e in examples if len(e.wheezes)) == [0, 0, 1, 1]
    with pytest.raises(InputError, match="at least 2 patients"):
        training.deal_folds(examples[:1])


def test_a_patients_labels_reach_neither_their_scores_nor_their_threshold(examples):
    fold_of, first = training.deal_folds(examples, folds=3), examples[0]
    mislabelled = [replace(first, wheezes=pd.DataFrame({"start_s": [0.0], "end_s": [9.0]})), *examples[1:]]
    (frames, levels), (others, other_levels) = (
        training.cross_validate_frames(some, fold_of) for some in (examples, mislabelled)
    )
    for k, example in enumerate(examples):
        same_fold = fold_of[example.patient] == fold_of[first.patient]
        assert (frames[k].equals(others[k]) and levels[k] == other_levels[k]) == same_fold


def test_nor_do_they_reach_the_scores_of_their_clips(recordings, examples):
    (events, clips), fold_of = cut_events(recordings), training.deal_folds(examples, folds=3)
    features, folds = training.describe_clips(clips), fold_of[events["patient"]].to_numpy()
    mislabelled = events.assign(kind=events["kind"].where(folds != 0, "Wheeze"))
    scores, others = (training.cross_validate_clips(features, table, fold_of) for table in (events, mislabelled))
    assert ((scores == others) == (folds == 0)).all()
    assert auc(events["kind"] == "Wheeze", scores) > 0.8


def test_without_the_loops_no_feature_is_a_loop(examples):
    having, lacking = (set(training.fit_frames(examples, loops=loops).inputs) for loops in (True, False))
    assert having - lacking == {"loop, 0.2 s", "loop, 0.4 s", "loop, 0.8 s", "loop, stretch"}


@pytest.mark.parametrize(("alarms", "best"), [([3, 0.8, 0.5, 0], 0.4), ([0, 0, 0, 0], 0.2), ([9, 7, 5, 3], 0.8)])
def test_the_threshold_keeps_the_false_alarms_down(alarms, best):
    curve = pd.DataFrame({"F1": [0.6, 0.5, 0.4, 0.1], FALSE_ALARMS: alarms}, [0.2, 0.4, 0.6, 0.8])
    assert training.best_threshold(curve) == best


def test_a_trained_detector_survives_its_file(recordings):
    detector = rebuild.train_detector(recordings, credit='Simulated, [\n"by us"]')
    assert LearnedDetector.from_json(detector.to_json()) == detector


def test_rebuilding_without_the_recordings_writes_nothing(tmp_path, capsys):
    with pytest.raises(SystemExit):
        rebuild.main(["--data", str(tmp_path), "--out", str(tmp_path / "model.json")])
    assert "SPRSound is not in the data folder" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_shipped_model_still_fits_the_features_that_the_code_computes(real_data):
    """It has heard these children, so this is no measure of its accuracy. If it fails, rebuild the model."""
    some = training.describe_recordings(load_sprsound(find_sprsound(real_data("lungsounds").parent), patients=12))
    frames = [training.learned_frames(shipped_model().frames, example.features) for example in some]
    assert training.threshold_curve(frames, some)["F1"].max() > 0.35
