import numpy as np
import pytest

from tdalib.datasets.lungsounds.standin import KINDS, WHEEZES, simulate_sound
from tdalib.signals.recording import Signal
from tdalib.studies.wheeze.paper import critical_lags, delay_between_critical_lags, paper_clip, paper_scores


@pytest.mark.parametrize("period", [8, 12, 44])
def test_a_tones_critical_lags_are_its_half_periods(period):
    x = np.sin(2 * np.pi * np.arange(4000) / period + 1)
    assert critical_lags(x)[:4].tolist() == [0, period / 2, period, 3 * period / 2]
    assert delay_between_critical_lags(x) == period / 4
    assert delay_between_critical_lags(x, count_zero=False) == 3 * period / 4


def test_a_clip_is_the_middle_at_the_papers_rate():
    clip = paper_clip(np.sin(2 * np.pi * 441 * np.arange(16000) / 8000) * np.hanning(16000), fs=8000)
    assert (len(clip), clip.min(), clip.max()) == (4000, -1, 1)
    assert np.abs(np.fft.rfft(clip)).argmax() == 400
    assert clip[:100].max() == pytest.approx(clip[-100:].max(), abs=0.01)


def test_the_simulated_wheezes_have_one_hole_and_the_breaths_none():
    table = paper_scores([simulate_sound(kind) for kind in KINDS], methods=["random"])
    assert table["b1", "witness", "random"].tolist() == [kind in WHEEZES for kind in KINDS]
    assert (table["b0", "witness", "random"] == 1).all()


def test_silence_has_no_hole():
    table = paper_scores([Signal(np.zeros(800), 8000)])
    assert (table["longest"] == 0).all(axis=None) and (table["b0"] == 1).all(axis=None)
