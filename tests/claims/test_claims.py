import pytest

from tdalib import InputError
from tdalib.claims.verdicts import Claims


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
    with pytest.raises(InputError, match="result of the claim a must be a number"):
        Claims("n", "d").compare("a", "s", published=1, reproduced=float("nan"), tolerance=1)
    with pytest.raises(InputError, match="no result"):
        Claims("n", "d").check("a", "s", holds=True, reproduced=float("nan"))


def test_a_claim_that_a_constant_guess_would_pass_is_not_reproduced_by_passing():
    claims = Claims("05", "real recordings")
    for id, ours, guess in [("easy", 70, 70.2), ("missed", 60, 70.2), ("earned", 70, 60)]:
        claims.compare(id, "", published=70, reproduced=ours, tolerance=2.5, or_above=True, guess=guess)
    assert [row["verdict"] for row in claims.rows] == ["not testable", "not reproduced", "reproduced"]
    assert "constant guess gets 70.2" in claims["easy"]["note"]


def test_a_claim_has_its_interval_and_its_rival_as_numbers_in_the_last_columns():
    claims = Claims("05", "real recordings")
    claims.new("ours", "Accuracy, %", reproduced=80)
    claims.qualify("ours", interval=(70, 90), rival=("a clock", 75))
    assert list(claims["ours"].items())[-4:] == [("low", 70), ("high", 90), ("rival", 75), ("rival_name", "a clock")]
    with pytest.raises(InputError, match="runs backward"):
        claims.qualify("ours", interval=(90, 70))


@pytest.mark.parametrize(("published", "ours"), [(0.91, 0.86), (0.91, 0.96), (0.75, 0.7), (0.75, 0.8), (0.55, 0.6)])
def test_a_result_exactly_one_tolerance_away_holds(published, ours):
    claims = Claims("00", "made up")
    for id, tolerance in (("at", 0.05), ("past", 0.049999)):
        claims.compare(id, "a table", published=published, reproduced=ours, tolerance=tolerance)
    assert [(row["verdict"], row["note"]) for row in claims.rows] == [("reproduced", ""), ("not reproduced", "")]


def test_a_comparison_keeps_its_tolerance():
    claims = Claims("05", "real")
    claims.compare("a", "Table 1", published=90, reproduced=95, tolerance=3, or_above=True)
    claims.compare("b", "Table 1", published=70, reproduced=71, tolerance=2, guess=70)
    assert [(row["tolerance"], row["or_above"]) for row in claims.rows] == [(3, True), (2, False)]


def test_claims_that_version_0_1_pickled_can_be_shown():
    claims = Claims.__new__(Claims)
    vars(claims).update(notebook="n", data="d", untestable="", change="", rows=[{"id": "a"}])
    assert claims._latest() == [{"id": "a"}] and claims._latest() == []
