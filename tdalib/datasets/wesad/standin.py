"""A simulated stand-in for WESAD's wristband, for runs without the data. It teaches the method and proves nothing.

Each person has their own resting pulse, skin conductance, temperature and restlessness, and their own strength of
reaction, so that a model trained on the others is not trivially right.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from tdalib.datasets.wesad.loader import CONDITIONS, WRIST_RATES
from tdalib.errors import _explained, whole
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.sessions import Stage

DURATIONS_S = {"baseline": 1170, "stress": 660, "amusement": 370}  # about the protocol's
_STARTS_S = (  # about those of the protocol's two orders
    {"baseline": 0, "stress": 1850, "amusement": 4350},
    {"baseline": 0, "amusement": 1550, "stress": 3200},
)
AROUSAL = {"baseline": 0.0, "stress": 1.0, "amusement": 0.3}


def wander(rng: np.random.Generator, n: int, scale: float) -> NDArray[np.float64]:
    """Smooth noise with a deviation near 1, which changes over about `scale` samples."""
    return gaussian_filter1d(rng.normal(size=n), scale, mode="wrap") * math.sqrt(2 * math.sqrt(math.pi) * scale)


def skin_conductance(rng: np.random.Generator, seconds: int, fs: int, *, per_minute: float) -> NDArray[np.float64]:
    """Sweat responses at random times, each with NeuroKit2's shape and a height near 1."""
    import neurokit2 as nk

    shape = nk.eda_simulate(duration=20, sampling_rate=fs, scr_number=1, drift=0, noise=0, random_state=0)
    onsets = (rng.random(seconds * fs) < per_minute / 60 / fs) * rng.lognormal(0, 0.5, seconds * fs)
    return np.convolve(onsets, (shape - shape[0]) / np.ptp(shape))[: seconds * fs]


def _wristband(
    rng: np.random.Generator, traits: NDArray[np.float64], arousal: float, seconds: int
) -> dict[str, Signal]:
    import neurokit2 as nk

    pulse, gain, sweat, warmth, restless = traits
    n = {name: seconds * fs for name, fs in WRIST_RATES.items()}
    moving = np.exp(0.4 * restless + 0.6 * arousal + wander(rng, n["ACC"], 5 * WRIST_RATES["ACC"]))
    beats = nk.ppg_simulate(
        duration=seconds,
        sampling_rate=WRIST_RATES["BVP"],
        heart_rate=float(np.clip(70 + 7 * pulse + 16 * arousal, 50, 130)),
        motion_amplitude=0.2,
        powerline_amplitude=0,
        drift=0.1,
        random_state=int(rng.integers(2**31)),
    )
    responses = skin_conductance(rng, seconds, WRIST_RATES["EDA"], per_minute=1.5 * math.exp(1.2 * arousal))
    values = {
        "ACC": 20 + np.round(moving * wander(rng, n["ACC"], 2) + rng.normal(0, 0.6, n["ACC"])) / 3,
        "BVP": 60 * math.exp(0.3 * gain) * (beats - beats.mean()) + np.repeat(moving, 2) * wander(rng, n["BVP"], 4),
        "EDA": math.exp(0.6 * sweat) * (1 + 0.4 * arousal + 0.15 * responses) + rng.normal(0, 0.003, n["EDA"]),
        "TEMP": np.round(33 + warmth - 0.4 * arousal + 0.1 * wander(rng, n["TEMP"], 120), 2),
    }
    return {f"wrist {name}": Signal(values[name], fs) for name, fs in WRIST_RATES.items()}


def simulate_wesad(*, people: int = 15, seed: int = 0) -> list[Segment]:
    """Return simulated segments in the form of load_wesad(). A person is the same however many are asked for."""
    segments = []
    for person in range(whole(people, "people")):
        rng = np.random.default_rng([whole(seed, "seed", least=0), person])
        traits, reaction = rng.normal(size=5), rng.uniform(0.4, 1.4)
        for condition in CONDITIONS:
            arousal = reaction * AROUSAL[condition] + rng.normal(0, 0.12)
            segments.append(
                Segment(f"sim{person + 1}", condition, _wristband(rng, traits, arousal, DURATIONS_S[condition]))
            )
    return segments


@_explained
def simulate_wesad_stages(segments: Sequence[Segment]) -> dict[str, list[Stage]]:
    """Return a timetable like wesad_stages() for simulated people. Every second one has amusement before stress."""
    return {
        person: [(name, at, at + DURATIONS_S[name]) for name, at in _STARTS_S[number % 2].items()]
        for number, person in enumerate(dict.fromkeys(segment.subject for segment in segments))
    }
