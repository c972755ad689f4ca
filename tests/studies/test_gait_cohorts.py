"""From forces to walks, from one cohort to another, and what the gait study does with bad input."""

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestClassifier

from tdalib import InputError
from tdalib.datasets import simulate_gaitndd
from tdalib.evaluation.forest import Forest
from tdalib.studies import gait


def foot(first_s, stride_s, stance_s):
    phase = (np.arange(6000) / 100 - first_s) % stride_s
    return 700 * (np.minimum(phase, stance_s - phase) / 0.1).clip(0, 1)


def test_simulated_forces_give_their_intervals_after_the_first_20_seconds():
    forces = {"a": pd.DataFrame({"left": foot(0.3, 1.234, 0.8), "right": foot(0.9, 1.234, 0.7)})}
    walk = gait.stride_intervals(forces, fs=100)["a"]
    np.testing.assert_allclose(walk, [[1.234, 1.234, 0.78, 0.68, 0.454, 0.554]] * 31, atol=1e-9)
    assert walk.index[0] == pytest.approx(0.31 + 17 * 1.234)
    assert len(gait.stride_intervals(forces, fs=100, skip_s=0)["a"]) == 47


def cohort(size, seed):
    patient = pd.Series(np.arange(size) % 2 == 1, [f"p{k}" for k in range(size)])  # both cohorts use the same names
    values = np.random.default_rng(seed).normal(size=(size, 4)) + patient.to_numpy()[:, None]
    return {"x": pd.DataFrame(values, patient.index)}, {"PD": patient}


def transfer(new, known, forest=Forest(trees=3000)):  # noqa: B008
    return gait.transferred_votes(*new, forest, trained_on=known[0], their_labels=known[1])


def test_transferred_votes_are_those_of_scikit_learn():
    new, known = cohort(70, 1), cohort(30, 0)
    model = RandomForestClassifier(400, max_depth=5, random_state=0).fit(known[0]["x"], known[1]["PD"])
    assert np.abs(transfer(new, known)["x"] - model.predict_proba(new[0]["x"])[:, 1]).mean() < 0.025


def test_a_transferred_vote_owes_nothing_to_the_new_cohorts_labels_or_other_people():
    (tables, labels), known = cohort(70, 1), cohort(30, 0)
    few = transfer((tables, {"PD": ~labels["PD"][:4]}), known)
    np.testing.assert_array_equal(few, transfer((tables, labels), known)[:4])


def test_without_data_the_second_cohort_is_labelled_as_simulated(tmp_path):
    records, origin = gait.choose_second_cohort(tmp_path)
    assert origin.startswith("simulated") and len(records.people) == 105


TABLES, LABELS = KNOWN = cohort(8, 0)
TABLE, PATIENT, FOREST = TABLES["x"], LABELS["PD"], Forest(trees=5)
GROUPS = PATIENT.map({True: "PD", False: "control"})
WALK = pd.DataFrame({"left": np.random.default_rng(0).random(40)})


def with_first(series, value):
    return pd.Series([value, *series.iloc[1:]], series.index, dtype=object)


def test_mean_scores_follow_the_order_of_the_labels():
    labels = {"PD": PATIENT, "HD": ~PATIENT}
    votes = gait.as_votes(pd.DataFrame({("left stride", 4): PATIENT * 1.0}), labels)
    summary = gait.mean_scores({"ours": votes}, dict(reversed(labels.items())))
    assert summary.loc[("PD", "ours"), "AUC"].startswith("1.000")


BAD_CALLS = [
    lambda: gait.Recipe(zscore="no"),
    lambda: gait.Recipe(seed=-1),
    lambda: gait.tasks(with_first(GROUPS, None), ["PD"]),
    lambda: gait.tasks(list(GROUPS), ["PD"]),
    lambda: gait.tasks(GROUPS, None),
    lambda: gait.tasks(GROUPS.set_axis(["a"] * 8), ["PD"]),
    lambda: gait.cell_diagrams({"a": WALK}, 4, gait.Recipe()),
    lambda: gait.cell_diagrams({"a": WALK}, [[4]], gait.Recipe()),
    lambda: gait.cell_diagrams({"a": WALK}, [4], None),
    lambda: gait.cell_diagrams(WALK, [4], gait.Recipe()),
    lambda: gait.shuffle_strides({"a": WALK}, seed=-1),
    lambda: gait.shuffle_strides({"a": None}),
    lambda: gait.stride_statistics({}),
    lambda: gait.stride_statistics({"a": WALK, "b": WALK.add_prefix("other ")}),
    lambda: gait.stride_intervals({"a": WALK}, fs=100),
    lambda: gait.stride_intervals({"a": WALK.assign(right=0)}, fs=100),
    lambda: gait.landscape_tables(None, [0, 1]),
    lambda: gait.pooled_landscapes(TABLES),
    lambda: gait.pooled_landscapes({("a", 4): TABLE, ("b", 4): TABLE[1:]}),
    lambda: gait.as_votes(TABLE, {"PD": with_first(PATIENT, None)}),
    lambda: gait.as_votes(TABLE, {"PD": GROUPS}),
    lambda: gait.as_votes(TABLE.mask(TABLE > 1), LABELS),
    lambda: gait.held_out_votes({"x": TABLE[1:]}, LABELS, FOREST),
    lambda: gait.held_out_votes(TABLES, PATIENT, FOREST),
    lambda: gait.held_out_votes(TABLES, LABELS, None),
    lambda: gait.votes_on_learned_grids({("a", 4): {"p0": np.zeros((0, 2))}}, LABELS, FOREST),
    lambda: transfer(({"x": TABLE[[3, 2, 1, 0]]}, LABELS), KNOWN),
    lambda: transfer((TABLES, {"HD": PATIENT}), KNOWN),
    lambda: gait.choose_cohort(None, seed=-1),
    lambda: gait.choose_second_cohort(None, seed=-1),
    lambda: gait.walkers(simulate_gaitndd(), ["pd"]),
    lambda: gait.who_walked(pd.DataFrame({"group": GROUPS, "age": 50}), {"p0": WALK}),
    lambda: gait.median_people(TABLE[0].mask(PATIENT), GROUPS),
    lambda: gait.median_people(TABLE[0], with_first(GROUPS, None)),
    lambda: gait.beside_table_2(TABLES),
    lambda: gait.mean_scores({"ours": gait.as_votes(TABLE, LABELS)}, {"HD": PATIENT}),
]


@pytest.mark.parametrize("call", BAD_CALLS, ids=range(len(BAD_CALLS)))
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
