import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tdalib import InputError
from tdalib.studies import stress


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    return stress.load_recordings(tmp_path_factory.mktemp("empty"), people=3, kept_s=100)


def test_stand_ins_say_that_they_are_simulated(stand_ins):
    assert stand_ins.origin("drivedb") == "simulated stand-in for DriveDB, 3 drives"
    assert list(stand_ins.wristbands()) == ["simulated WESAD", "simulated Stress-Predict"]


def test_a_claim_on_real_and_simulated_sets_counts_as_simulated(stand_ins):
    mixed = stress.Recordings(**vars(stand_ins) | {"simulated": stand_ins.simulated | {"wesad": False}})
    assert mixed.origin("wesad", "stresspredict") == (
        "simulated stand-in for Stress-Predict, 3 people; real WESAD wrist recordings, 3 people"
    )


def test_shortened_sessions_hold_their_segments_where_the_stages_say(stand_ins):
    for name, sessions in stand_ins.sessions.items():
        cut = [part for session in sessions for part in session.segments()]
        for ours, theirs in zip(cut, stand_ins.segments[name], strict=True):
            assert (ours.subject, ours.condition, ours.duration_s) == (theirs.subject, theirs.condition, 100)
            np.testing.assert_array_equal(ours.channels["wrist EDA"].values, theirs.channels["wrist EDA"].values)


def test_the_simulated_laboratory_has_both_orders(stand_ins):
    assert [stages[1][0] for stages in stand_ins.stages["wesad"].values()] == ["stress", "amusement", "stress"]


def test_a_drivers_hand_becomes_a_wristbands_skin_channel(stand_ins):
    drive = stand_ins.segments["drivedb"][0]
    (hand,) = stress.hands_as_wrists([drive])
    skin = hand.channels["wrist EDA"]
    assert (hand.subject, hand.condition, skin.fs) == (drive.subject, drive.condition, 4)
    np.testing.assert_allclose(skin.values, drive.channels["hand GSR"].values[::4])


def test_a_set_of_two_people_is_refused(tmp_path):
    with pytest.raises(InputError, match="WESAD has only 2 people"):
        stress.load_recordings(tmp_path, people=2)


def test_a_lead_is_called_clear_just_when_the_paired_t_test_finds_it():
    rng, seen = np.random.default_rng(0), set()
    for lead in np.linspace(-1.5, 1.5, 31):
        theirs = pd.Series(rng.normal(size=9))
        ours = theirs + lead + rng.normal(size=9)
        test = stats.ttest_rel(ours, theirs)
        clear = "better than" if test.statistic > 0 else "worse than"
        seen.add(said := stress.standing(ours, theirs))
        assert said == (clear if test.pvalue < 0.05 else "not clearly different from")
    assert len(seen) == 3


def test_a_table_of_aucs_has_each_method_and_then_the_differences():
    aucs = pd.DataFrame({"forest": [0.8, 0.9, 1.0], "skin": [0.7, 0.7, 0.7]})
    table = stress.auc_table({"interview": aucs}, {"lead": ("forest", "skin")})
    assert table["interview"].to_dict() == {
        "forest": "0.90 (0.65 to 1.00)",
        "skin": "0.70 (0.70 to 0.70)",
        "lead": "+0.20 (-0.05 to +0.45)",  # 4.303 * 0.1 / sqrt(3) = 0.248
    }
