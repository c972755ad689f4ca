from pathlib import Path

from tdalib.claims.committed import committed_claims
from tdalib.runner.execution import Job, Outcome
from tdalib.runner.summary import summary


def outcomes(claims, **values):
    names = dict.fromkeys(claim["notebook"] for claim in claims)
    return [
        Outcome(Job(name, Path(), Path(), values), 1, claims=[claim for claim in claims if claim["notebook"] == name])
        for name in names
    ]


def test_a_first_run_ends_with_the_real_results_what_was_simulated_and_the_way_on():
    committed = committed_claims()
    stand_in = {"data": "simulated stand-in", "verdict": "not testable", "reproduced": 12.34}
    run = [claim | stand_in if "02" <= claim["notebook"] < "08" else claim for claim in committed]
    lines = summary(outcomes(run), committed).splitlines()
    real = next(claim for claim in committed if claim["id"] == "drivedb.resp.ternary")
    assert len(lines) <= 22
    assert any(line.split()[-4:] == ["85.81", f"{real['reproduced']:.4g}", "12.34", "*"] for line in lines)
    assert any("SIMULATED" in line and "(02, 03, 04, 05, 06, 07)" in line for line in lines)
    assert lines[-1].endswith("python run_all.py --reproduce")


def test_a_full_run_on_real_data_needs_no_advice():
    said = summary(outcomes(committed_claims(), full=True), committed_claims())
    assert "*" not in said and "--reproduce" not in said
