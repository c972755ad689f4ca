"""Simulated lung sounds: the nine kinds of Emrani, Gentimis and Krim (2013), and a stand-in for SPRSound.

Breath is filtered noise, and a wheeze is a wavering tone added to it. They are made to match the paper's
descriptions, so a method that works on them has shown only that it does what it was designed to do.
"""

import itertools

import numpy as np
import pandas as pd
from scipy import signal

from tdalib._arrays import Floats
from tdalib.datasets.lungsounds.loader import LungRecording, in_development
from tdalib.errors import InputError, _explained, one_of, positive, whole
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples

FS = 8000
NORMAL = {"normal, apex": 450, "normal, midlung": 300, "normal, chest wall": 200}  # where the noise falls off, Hz
# The pitch of each piece in Hz, and further tones as (ratio to that pitch, amplitude).
WHEEZES: dict[str, tuple[list[float], list[tuple[float, float]]]] = {
    "high-pitched wheeze": ([720], []),
    "fixed monophonic wheeze": ([380], []),
    "random monophonic wheeze": ([310, 430, 360, 470], []),
    "polyphonic wheeze": ([270], [(1.41, 0.25), (1.93, 0.15)]),
    "expiratory stridor": ([520, 490, 460], [(2, 0.15)]),
    "inspiratory stridor": ([560, 610, 650], [(2, 0.2)]),
}
KINDS = (*NORMAL, *WHEEZES)


def _breath(n: int, fs: float, top_hz: float, rng: np.random.Generator) -> Floats:
    sections = signal.butter(3, [70, top_hz], "bandpass", fs=fs, output="sos")
    noise = signal.sosfilt(sections, rng.normal(size=n + int(fs) // 10))[-n:]
    return noise / noise.std()


def _waver(n: int, fs: float, rng: np.random.Generator) -> Floats:
    """A slow wander from -1 to 1."""
    return np.sin(2 * np.pi * (rng.uniform(1, 4, (2, 1)) * np.arange(n) / fs + rng.random((2, 1)))).mean(axis=0)


def _tone(kind: str, n: int, fs: float, rng: np.random.Generator, transpose: float = 1) -> Floats:
    pitches, others = WHEEZES[kind]
    pitch = transpose * np.array(pitches)[np.arange(n) * len(pitches) // n] * (1 + 0.015 * _waver(n, fs, rng))
    phase = 2 * np.pi * pitch.cumsum() / fs
    wave = sum(height * np.sin(ratio * phase + rng.uniform(0, 7)) for ratio, height in [(1, 1), *others])
    tone = wave * (1 + 0.15 * _waver(n, fs, rng))
    return tone / tone.std()


@_explained
def simulate_sound(kind: str, *, duration_s: float = 1.0, fs: float = FS, snr_db: float = 20, seed: int = 0) -> Signal:
    """Return a simulated sound of one of the KINDS, with a peak of 1. A wheeze is snr_db above its breath noise."""
    rng = np.random.default_rng([whole(seed, "seed", least=0), KINDS.index(one_of(kind, "kind", KINDS))])
    if positive(fs, "fs") < 3000 or positive(duration_s, "duration_s") < 0.01:
        raise InputError("A simulated sound needs a rate of at least 3,000 Hz, and must last at least 0.01 s.")
    n = samples(duration_s, fs)
    sound = _breath(n, fs, NORMAL.get(kind, 400), rng)
    if kind in WHEEZES:
        sound += 10 ** (snr_db / 20) * _tone(kind, n, fs, rng)
    return Signal(sound / np.abs(sound).max(), fs)


def _crackles(n: int, rng: np.random.Generator) -> Floats:
    t, strikes = np.arange(FS // 100) / FS, np.zeros(n)
    strikes[rng.integers(n, size=10)] = rng.uniform(4, 10, 10)
    return np.convolve(strikes, np.sin(2 * np.pi * rng.uniform(300, 600) * t) * np.exp(-t / 0.0015))[:n]


def _recording(patient: str, wheezing: bool, rng: np.random.Generator) -> LungRecording:
    sound, top_hz = 0.003 * rng.normal(size=9 * FS), rng.uniform(200, 450)
    kind, transpose = list(WHEEZES)[rng.integers(len(WHEEZES))], rng.uniform(0.6, 1.2)
    turns = ["Wheeze", "Normal", "Wheeze"] if wheezing else ["Normal", "Normal", "Fine Crackle"]
    events, first = [], samples(rng.uniform(0.2, 0.6), FS)
    for label in itertools.cycle(turns):
        n = samples(rng.uniform(0.4, 1.1) if label == "Wheeze" else rng.uniform(0.5, 1.5), FS)
        if first + n > len(sound):
            break
        breath = _breath(n, FS, top_hz, rng)
        if label == "Wheeze":
            breath += 10 ** (rng.uniform(-14, 3) / 20) * _tone(kind, n, FS, rng, transpose)
        elif label == "Fine Crackle":
            breath += _crackles(n, rng)
        sound[first : first + n] += rng.uniform(0.5, 1) * breath * signal.get_window(("tukey", 0.3), n)
        events.append((first / FS, (first + n) / FS, label))
        first += n + samples(rng.uniform(0.3, 0.7), FS)
    table = pd.DataFrame(events, columns=["start_s", "end_s", "kind"])
    return LungRecording(f"{patient}_1", patient, Signal(sound * rng.uniform(0.01, 0.05), FS), table)


def simulate_lungsounds(*, patients: int = 24, seed: int = 0) -> list[LungRecording]:
    """Return a simulated recording of 9 s for each patient. They alternate between the halves, and half wheeze."""
    names = (f"sim{number}" for number in itertools.count(1))
    recordings = []
    for k in range(whole(patients, "patients")):
        patient = next(name for name in names if in_development(name) == (k % 2 == 0))
        recordings.append(_recording(patient, k % 4 < 2, np.random.default_rng([whole(seed, "seed", least=0), k])))
    return recordings
