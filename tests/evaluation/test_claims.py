import pytest

from tdalib import InputError
from tdalib.evaluation.claims import Claims


@pytest.mark.parametrize(
    ("run", "ours", "options", "verdict"),
    [
        ({}, 77.5, {}, "reproduced"),
        ({}, 77.4, {"or_above": True}, "not reproduced"),
        ({}, 82.6, {}, "not reproduced"),
        ({}, 82.6, {"or_above": True}, "reproduced"),
        ({}, 80, {"change": "no z-score"}, "reproduced with a change"),
        ({"change": "other window"}, 80, {}, "reproduced with a change"),
        ({"change": "other window"}, 70, {}, "not reproduced"),
        ({"untestable": "simulated data"}, 80, {}, "not testable"),
        ({"untestable": "simulated data"}, 10, {}, "not testable"),
    ],
)
def test_verdicts(run, ours, options, verdict):
    claims = Claims("notebook", "data", **run)
    claims.compare("a", "Table 1", published=80, reproduced=ours, tolerance=2.5, **options)
    assert claims["a"]["verdict"] == verdict


def test_a_stand_in_finds_nothing_new():
    real, simulated = Claims("n", "real recordings"), Claims("n", "simulated stand-in for WESAD")
    for claims in (real, simulated, real):
        claims.new("a", "here", reproduced=1)
    assert [row["verdict"] for row in real.rows + simulated.rows] == ["new", "not testable"]


def test_a_missing_result_gets_no_verdict():
    with pytest.raises(InputError, match="no result"):
        Claims("n", "d").compare("a", "s", published=1, reproduced=float("nan"), tolerance=1)
