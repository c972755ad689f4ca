"""A quick version of the table in docs/report.md: whole simulated studies, from signals to outcome."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tdalib.datasets.simulated import known_studies
from tdalib.datasets.simulated.known_studies import Design
from tdalib.report import error_rates

STUDIES = 6
NULL = Design(known_studies.no_effect, (5, 5), length=96)


def outcomes(design, studies=STUDIES):
    return [error_rates.simulated_report(design, seed=seed, permutations=39).outcome for seed in range(studies)]


@pytest.mark.parametrize(
    "design",
    [NULL, replace(NULL, groups=(3, 9)), replace(NULL, groups=(7,)), replace(NULL, groups=(7,), pieces=4)],
    ids=["between", "unequal", "within", "pieces"],
)
def test_studies_with_no_effect_seldom_have_a_finding(design):
    found = sum(outcome not in ("nothing", "too few") for outcome in outcomes(design))
    assert found <= stats.binom.ppf(0.99, STUDIES, 0.05)


def test_a_noise_floor_is_found_and_not_credited_to_topology():
    seen = outcomes(Design(known_studies.noise_floor, (10, 10)), 3)
    assert "added" not in seen and seen.count("nothing") <= 1


def test_a_planted_feature_is_credited():
    planted = error_rates._rows()["A planted feature", "20 and 20, 32 s"]
    assert [planted(seed)[0].outcome for seed in range(3)].count("added") >= 2


def test_another_order_has_the_same_values():
    first, second = (known_studies.order_alone(np.random.default_rng(0), 256, np.zeros(3), label) for label in (0, 1))
    assert sorted(first) == sorted(second) and abs(np.corrcoef(first, second)[0, 1]) < 0.99


def test_the_command_prints_a_row_for_each_design(monkeypatch, capsys):
    monkeypatch.setattr(error_rates, "DESIGNS", {("No effect", "5 and 5"): NULL})
    error_rates.main(["--studies", "1"])
    rows = capsys.readouterr().out.splitlines()[2:]
    assert len(rows) == len(error_rates._rows()) and rows[-1].startswith("| No effect | 5 and 5 | 1 | ")
