import numpy as np
import pytest

from tdalib import InputError
from tdalib.signals.tones import piecewise_sinusoid
from tdalib.studies.wheeze.pitches import loop_profile, pitch_changes, unit_windows, window_diagrams
from tdalib.topology.witness import betti_numbers


def tones(*pitches, seconds=0.2):
    return piecewise_sinusoid([seconds / len(pitches)] * len(pitches), pitches, [1] * len(pitches), fs=4000)


@pytest.mark.parametrize(
    ("x", "loops_and_voids"),
    [(tones(313), (1, 0)), (tones(313) + tones(487), (2, 1)), (tones(313, 487), (2, 0))],
    ids=["circle", "torus", "two circles"],
)
def test_shapes(x, loops_and_voids):
    assert betti_numbers(window_diagrams(x, fs=4000, maxdim=2), min_lifetime=0.4)[1:] == loops_and_voids


def test_a_change_of_pitch_is_placed():
    assert pitch_changes(loop_profile(tones(277, 421, seconds=0.36), fs=4000)) == pytest.approx([0.18], abs=0.015)
    assert len(pitch_changes(loop_profile(tones(277), fs=4000))) == 0


def test_edges_of_the_input():
    assert np.linalg.norm(unit_windows([1, 1, 1, 5], dim=3), axis=1) == pytest.approx([0, 1])
    with pytest.raises(InputError, match="shorter than one frame"):
        loop_profile(tones(300, seconds=0.05), fs=4000)
