"""A simulated stand-in for DriveDB, for runs without the data. It teaches the method and proves nothing."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tdalib.datasets.drivedb.loader import FS, Drives
from tdalib.datasets.drivedb.markers import ROUTE, find_stages
from tdalib.datasets.drivedb.records import CHANNELS
from tdalib.datasets.wesad.standin import skin_conductance, wander
from tdalib.errors import _explained, one_of, whole
from tdalib.signals.recording import Segment, Signal

DURATIONS_S = (900, 920, 480, 400, 440, 740, 900)  # about the route's
AROUSAL = {"rest": 0.0, "highway": 0.6, "city": 1.0}


def _stage(
    rng: np.random.Generator, traits: NDArray[np.float64], arousal: float, seconds: int
) -> dict[str, NDArray[np.float64]]:
    pulse, breath, depth, sweat, tension = traits
    n = seconds * FS
    rate = 72 + 7 * pulse + 9 * arousal + 3 * wander(rng, n, 5 * FS)
    beats = np.diff(np.floor(np.cumsum(rate) / 60 / FS), prepend=0)
    breaths = np.cumsum(15 + 2 * breath + 3 * arousal + 2 * wander(rng, n, 2 * FS)) / 60 / FS
    values = {
        "ECG": beats * rng.uniform(0.1, 0.25, n) + rng.normal(0, 0.02, n),
        "EMG": np.exp(-2 + 0.5 * tension + 0.7 * arousal + 0.6 * wander(rng, n, 3 * FS)) * rng.gamma(9, 1 / 9, n),
        "HR": np.round(np.repeat(rate[::FS], FS)),
        "RESP": 38
        + 3 * math.exp(0.2 * depth) * np.sin(2 * np.pi * breaths)
        + (0.1 + 0.2 * arousal) * wander(rng, n, 1),
    }
    for site in ("foot", "hand"):
        responses = skin_conductance(rng, seconds, FS, per_minute=math.exp(1.4 * arousal))
        values[f"{site} GSR"] = math.exp(1.6 + 0.4 * sweat) * (1 + 0.3 * arousal + 0.1 * responses) + rng.normal(
            0, 0.003, n
        )
    return values


@_explained
def simulate_drivedb(
    *, people: int = 9, channels: Sequence[str] = CHANNELS, trim_s: float = 60, seed: int = 0
) -> Drives:
    """Return simulated drives in the form of load_drivedb(). Drivers differ in their bodies and in their reactions."""
    drives = Drives([])
    for person in range(whole(people, "people")):
        name, rng = f"sim{person + 1}", np.random.default_rng([whole(seed, "seed", least=0), person])
        traits, reaction = rng.normal(size=5), rng.uniform(0.6, 1.3)
        durations = DURATIONS_S + rng.integers(-40, 40, len(ROUTE))
        marker = 10 + rng.normal(0, 0.05, (durations.sum() + 60) * FS)
        marker[FS * np.cumsum([30, *durations])] += rng.uniform(8, 60, len(ROUTE) + 1)
        drives.markers[name] = Signal(marker, FS)
        drives.stages[name] = find_stages(drives.markers[name])
        for condition, seconds in zip(ROUTE, durations.tolist(), strict=True):
            values = _stage(rng, traits, reaction * AROUSAL[condition] + rng.normal(0, 0.15), seconds)
            signals = {channel: Signal(values[one_of(channel, "channel", CHANNELS)], FS) for channel in channels}
            if trim_s < seconds:
                drives.segments.append(Segment(name, condition, signals).between(trim_s, seconds))
    return drives
