"""One frame of a clip at each step from sound to loop, for a picture of the method."""

from typing import NamedTuple

import numpy as np

from tdalib._arrays import Floats
from tdalib.errors import _explained
from tdalib.signals import whitening
from tdalib.signals.recording import Signal
from tdalib.studies.wheeze.frames import RECIPE, DetectorSettings, Framing, loop_lifetimes, waveforms
from tdalib.studies.wheeze.pitches import unit_windows


class FrameSteps(NamedTuple):
    hertz: Floats
    power_db: Floats
    background_db: Floats
    whitened: Floats  # amplitude over the background's
    wave: Floats  # the whitened frame as a sound, at 8 kHz
    windows: Floats


@_explained
def frame_steps(clip: Signal, *, recipe: DetectorSettings = RECIPE) -> FrameSteps:
    """Return a good frame of the clip's first seconds, but not the best: a quarter of them have a longer loop."""
    framing = Framing(clip.values, clip.fs, recipe)
    block, band = framing.read(framing.blocks[0], loop_lifetimes), framing.band
    k = np.argsort(block.columns[1])[3 * len(block.white) // 4]
    power, wave = np.abs(block.spectra) ** 2, waveforms(block.white)[k]
    levels = 10 * np.log10(np.array([power[k], whitening.background(power, band, recipe.smooth_hz or 0)]) + 1e-100)
    windows = unit_windows(wave, dim=recipe.dim, delay=2 * recipe.delay)[recipe.starts]
    hertz = whitening.FREQUENCIES[band].astype(np.float64)
    return FrameSteps(hertz, levels[0, band], levels[1, band], np.abs(block.white[k, band]), wave, windows)
