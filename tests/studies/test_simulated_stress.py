import numpy as np
import pytest

from tdalib import InputError
from tdalib.evaluation import classifier
from tdalib.signals import Signal
from tdalib.studies import stress

SIZES = {"window_s": 20, "subwindow_s": 4, "shift_s": 2, "seed": 0}


def breaths(rate, people):
    time = np.arange(24 * 50) / 50
    return [Signal(np.sin(2 * np.pi * rate / 60 * time), 50)] * people


def test_each_person_and_each_draw_has_its_own_noise_and_a_rerun_the_same():
    first, again, other = (
        stress.noisy_windows("RESP", breaths(15, 2), "baseline", noise=0.1, draw=draw, **SIZES) for draw in (0, 0, 1)
    )
    assert first["topology"].shape == (2 * 3, 140)
    assert first.equals(again)
    assert not np.allclose(first["topology"], other["topology"])
    assert not np.allclose(first["topology"].loc["sim1"], first["topology"].loc["sim2"])
    assert first["peaks", "rate"].to_numpy() == pytest.approx(15, abs=1)


def test_studies_of_nothing_score_about_half():
    windows = stress.noisy_windows("RESP", breaths(15, 16), "baseline", noise=0.3, draw=0, **SIZES)
    luck = stress.empty_studies(windows["topology"], classifier("SVC"), people=5, studies=30, seed=0)
    assert 35 < luck["mean accuracy"] < 65
    assert luck["95% score from"] < 50 < luck["up to"]
    with pytest.raises(InputError, match="9 people need 18 records, and there are 16"):
        stress.empty_studies(windows["topology"], classifier("SVC"), people=9, studies=1, seed=0)
