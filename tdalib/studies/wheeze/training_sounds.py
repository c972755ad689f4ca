"""Simulated sounds that every model learns from, beside the children: a plain tone is a wheeze, and plain noise is not.

The children's recordings have no white noise, no clean click and no tone that never stops, so a model fitted to them
alone may say anything about those. These sounds are only ever trained on, and never scored.
"""

import numpy as np
import pandas as pd
from scipy import fft

from tdalib._arrays import Floats
from tdalib.datasets.lungsounds.loader import LungRecording
from tdalib.signals.recording import Signal

_FS = 4000
_SECONDS = 2.0
_TIMES = np.arange(round(_FS * _SECONDS)) / _FS


def _noise(rng: np.random.Generator) -> Floats:
    """From white to as dull as breath, and steady or swelling. Its power is about 1."""
    hertz = fft.rfftfreq(len(_TIMES), 1 / _FS)
    colour = (1 + (hertz / rng.uniform(80, 700)) ** 2) ** -rng.choice([0, 0.25, 0.5, 1, 1.5, 2])
    if rng.random() < 0.4:  # a band with steep sides, as through a stethoscope's filter
        colour = (hertz**3 / np.hypot(hertz**3, 70**3)) / np.hypot(1, (hertz / rng.uniform(150, 500)) ** 4)
    noise = fft.irfft(fft.rfft(rng.normal(size=len(_TIMES))) * colour)
    swell = 1 + rng.choice([0, 0.8]) * np.sin(2 * np.pi * (rng.uniform(0.3, 1) * _TIMES + rng.random()))
    return noise / noise.std() * swell


def _with_tone(noise: Floats, hertz: float, rng: np.random.Generator) -> tuple[Floats, list[tuple[float, float, str]]]:
    start = rng.uniform(0.2, 0.8)
    start, end = (0, _SECONDS) if rng.random() < 0.3 else (start, start + rng.uniform(0.4, 1))
    near = np.abs(fft.rfftfreq(len(noise), 1 / _FS) - hertz) < 20
    masking = 2 * np.square(np.abs(fft.rfft(noise)[near])).sum() / len(noise) ** 2  # the noise's power within 20 Hz
    height = np.sqrt(2 * masking) * 10 ** (rng.choice([5, 8, 12, 16, 20, 30, 60]) / 20)
    tone = height * np.sin(2 * np.pi * hertz * _TIMES) * (start <= _TIMES) * (end > _TIMES)
    return noise + tone, [(start, end, "Wheeze")]


def _with_clicks(noise: Floats, rng: np.random.Generator) -> tuple[Floats, list[tuple[float, float, str]]]:
    count = rng.choice([0, 0, 1, 3, 20])
    clicks = np.bincount(rng.integers(len(noise), size=count), minlength=len(noise)) * 10 ** rng.uniform(1, 3)
    return noise * (count == 0 or rng.random() < 0.7) + clicks, [(0, _SECONDS, "Normal")]


def simulate_lessons(count: int = 150) -> list[LungRecording]:
    """Return short simulated recordings of noise: two in three with a steady tone, and the rest bare or with clicks."""
    lessons = []
    for k, hertz in enumerate(np.geomspace(115, 1170, count)):
        rng = np.random.default_rng(k)
        sound, events = _with_tone(_noise(rng), hertz, rng) if k % 3 else _with_clicks(_noise(rng), rng)
        table = pd.DataFrame(events, columns=["start_s", "end_s", "kind"])
        lessons.append(LungRecording(f"lesson {k}", "simulated", Signal(sound, _FS), table))
    return lessons
