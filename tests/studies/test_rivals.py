"""The clock, the spectrum and the tables that set them beside a model."""

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.datasets.wesad import simulate_wesad_stages
from tdalib.evaluation import classifier, leave_one_subject_out
from tdalib.signals import Segment, Signal
from tdalib.studies.stress import (
    HeldOut,
    balanced_accuracy,
    clock_table,
    comes_first,
    labels,
    leave_one_group_out,
    plain_table,
    recall_by_class,
    scoreboard,
    spectrum_table,
)

ORDERS = {"ann": "fun work", "bob": "fun work", "cat": "work fun", "dan": "work fun"}
VISITS = [("fun", 12), ("work", 5), ("fun", 10)]


def segment(person, condition, seconds=40):
    wave = np.sin(2 * np.pi * {"fun": 0.3, "work": 1.4}[condition] * np.arange(4 * seconds) / 4)
    noise = np.random.default_rng([ord(person[0]), seconds]).normal(0, 0.1, len(wave))
    return Segment(person, condition, {"x": Signal(wave + noise, 4)})


SEGMENTS = [segment(person, condition) for person, order in ORDERS.items() for condition in order.split()]


def test_the_spectrum_has_the_windows_of_the_other_tables_and_sees_a_rhythm():
    table = spectrum_table(SEGMENTS, window_s=10)
    assert table.index.equals(plain_table(SEGMENTS, window_s=10).index)
    guesses = leave_one_subject_out(table, labels(table, "ternary"), classifier("LDA"))
    assert (guesses["actual"] == guesses["predicted"]).all()


def test_the_clock_follows_the_stages_and_lays_other_people_end_to_end():
    parts = [segment(person, name, seconds) for person in ("ann", "bob") for name, seconds in VISITS]
    stages = {"ann": [("fun", 100, 112), ("nap", 150, 190), ("work", 200, 205), ("fun", 300, 310)]}
    clock = clock_table(plain_table(parts, window_s=10), parts, stages)
    assert clock.loc["ann"].iloc[:, 0].tolist() == [0, 2, 200]
    assert clock.loc["bob"].iloc[:, 0].tolist() == [0, 2, 17]  # a segment too short for a window still takes time


def test_a_clock_learned_on_the_other_order_is_always_wrong():
    clock = clock_table(plain_table(SEGMENTS, window_s=10), SEGMENTS)
    first, known = comes_first(clock), labels(clock, "ternary")
    assert first.to_dict() == {person: order.split()[0] for person, order in ORDERS.items()}
    guesses = leave_one_group_out(clock, known, classifier("LDA"), first)
    assert guesses["actual"].astype(str).equals(known.astype(str))
    assert (guesses["actual"] != guesses["predicted"]).all()
    with pytest.raises(InputError, match="one group"):
        leave_one_group_out(clock, known, classifier("LDA"), first.map(lambda _: "fun"))


def test_the_scoreboard_has_accuracy_the_paired_lead_and_recall():
    index = pd.Index(["bob"] * 4 + ["ann"] * 4, name="subject")
    model = pd.DataFrame({"actual": list("nnny" * 2), "predicted": list("nnnynnyy")}, index)
    assert recall_by_class(model).to_dict("index") == {
        "bob": {"n": 100, "y": 100},
        "ann": {"n": pytest.approx(200 / 3), "y": 100},
    }
    board = scoreboard({"model": model, "never": model.assign(predicted="n")})
    assert board["accuracy"].str[:4].tolist() == ["87.5", "75.0"]
    assert board["lead of model"].tolist() == ["", "+12.5 (-146.3 to +171.3)"]  # 12.5 ± 12.706 × 12.5
    assert board.loc["never", ["recall: n", "recall: y"]].tolist() == [100, 0]


def test_always_naming_the_commoner_class_has_a_balanced_accuracy_of_50():
    people = pd.Index(["ann"] * 4 + ["bob"] * 4, name="subject")
    guesses = pd.DataFrame({"actual": list("aaabaaab"), "predicted": list("aaaaaaaa")}, people)
    assert balanced_accuracy(guesses).tolist() == [50, 50]
    assert scoreboard({"ours": guesses}, balanced=True).loc["ours", "balanced accuracy"] == "50.0 (50.0 to 50.0)"


def test_a_rival_gets_the_classifier_that_suits_it():
    parts = [segment(person, *visit) for person in ORDERS for visit in [("fun", 40), ("work", 30), ("fun", 50)]]
    clock, held_out = clock_table(plain_table(parts, window_s=10), parts), HeldOut(trees=10)
    assert held_out.accuracy(clock, "ternary", "LDA").max() < 80  # no single cut finds the middle stage
    guesses = held_out.predict_choosing(clock, "ternary", ["LDA", "RF"])
    assert guesses.index.equals(clock.index) and (guesses["actual"] == guesses["predicted"]).all()


def test_simulated_people_meet_the_conditions_in_both_orders():
    noise = {"x": Signal(np.arange(40.0), 4)}
    parts = [Segment(person, name, noise) for person in ORDERS for name in ("stress", "amusement")]
    clock = clock_table(plain_table(parts, window_s=10), parts, simulate_wesad_stages(parts))
    assert comes_first(clock).tolist() == ["stress", "amusement"] * 2
