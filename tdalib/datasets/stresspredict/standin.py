"""A simulated stand-in for Stress-Predict, for runs without the data. It teaches the method and proves nothing."""

import numpy as np

from tdalib.datasets.stresspredict.tags import PROTOCOL
from tdalib.datasets.wesad.standin import _wristband
from tdalib.errors import whole
from tdalib.signals.recording import Segment

DURATIONS_S = (640, 340, 310, 610, 310, 130, 300)  # about the protocol's
AROUSAL = {"baseline": 0.1, "stroop": 0.3, "rest": 0.1, "interview": 0.7, "hyperventilation": 0.4}


def simulate_stresspredict(*, people: int = 17, seed: int = 0) -> list[Segment]:
    """Return simulated segments in the form of load_stresspredict(). Nobody is also in WESAD's stand-in."""
    segments = []
    for person in range(whole(people, "people")):
        rng = np.random.default_rng([whole(seed, "seed", least=0), person, 1])
        traits, reaction = rng.normal(size=5), rng.uniform(0.4, 1.4)
        for condition, seconds in zip(PROTOCOL, DURATIONS_S, strict=True):
            arousal = reaction * AROUSAL[condition] + rng.normal(0, 0.2)
            segments.append(Segment(f"sim{person + 1}", condition, _wristband(rng, traits, arousal, seconds)))
    return segments
