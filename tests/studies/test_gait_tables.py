import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from tdalib.studies import gait


def test_without_data_the_walkers_are_a_labelled_stand_in_with_controls_first(tmp_path):
    cohort, origin = gait.choose_cohort(tmp_path)
    table = gait.who_walked(*gait.walkers(cohort, ["PD", "ALS"]))
    assert origin.startswith("simulated")
    assert list(table["people"].items()) == [("control", 16), ("ALS", 13), ("PD", 15)]


def test_mean_scores_stand_beside_the_published_ones():
    groups = pd.Series(["control"] * 4 + ["HD"] * 6, index=list("abcdefghij"))
    labels = gait.tasks(groups, ["HD"])
    columns = pd.MultiIndex.from_product([["left stride"], [4, 5]], names=["series", "delay"])
    cast = pd.DataFrame(np.random.default_rng(0).random((10, 2)), groups.index, columns)
    summary = gait.mean_scores({"ours": gait.as_votes(cast, labels)}, labels).loc["HD"]
    expected = np.mean([roc_auc_score(groups == "HD", cast[column]) for column in columns])
    assert summary.loc["published", "AUC"] == "0.908"
    assert summary.loc["ours", "AUC"].startswith(f"{expected:.3f} (")
    assert summary.loc["ours", "sensitivity"] == pytest.approx(100 * (cast[4:] > 0.5).mean(axis=None))
    assert summary.loc["ours", "majority rate"] == 60
