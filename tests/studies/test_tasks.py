import numpy as np
import pandas as pd

from tdalib.controls._study import checked_study
from tdalib.studies import stress
from tdalib.studies.tasks import load_tasks


def test_every_task_has_a_stand_in_that_the_comparison_takes(tmp_path):
    tasks = load_tasks(tmp_path, full=False)
    for task in tasks.values():
        given = task.given
        study = checked_study(given["series"], given["labels"], given["people"], given["fs"], given.get("covariates"))
        assert task.simulated and f" {len(study.names)} " in task.origin
    assert {len(x) for x in tasks["Wheeze"].given["series"]} == {1280}
    assert {x.shape for x in tasks["WESAD"].given["series"]} == {(960, 4)}


def test_late_calm_fools_a_clock_and_not_a_sensor():
    index = pd.MultiIndex.from_product(
        [list("abcd"), ["baseline", "stress", "meditation"], range(10)], names=["subject", "condition", "start_s"]
    )
    condition = index.get_level_values("condition")
    clock = pd.DataFrame({"seconds": np.tile(np.arange(30.0), 4)}, index)
    sensor = pd.DataFrame({"skin": (condition == "stress") + np.random.default_rng(0).normal(0, 0.1, 120)}, index)
    held_out, unseen = stress.HeldOut(trees=5), condition == "meditation"
    assert held_out.called_stress(clock, "RF", unseen=unseen).to_dict() == dict.fromkeys("abcd", 100)
    assert held_out.called_stress(sensor, "LDA", unseen=unseen).to_dict() == dict.fromkeys("abcd", 0)
