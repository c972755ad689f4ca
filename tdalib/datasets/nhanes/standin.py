"""A simulated stand-in for a cohort that wore accelerometers. It says nothing about people."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from tdalib.errors import _explained, positive, whole
from tdalib.signals.activity import DAY
from tdalib.signals.cohort import Cohort


def _one_person(rng: np.random.Generator, days: int, level: float, night_wear: bool) -> NDArray[np.float64]:
    """Counts from one midnight on: a restless daytime, bouts of walking, nights, and spells without the device."""
    minutes = days * DAY
    wakes, lasts = rng.normal(420, 60), rng.normal(930, 50)
    since_waking = np.arange(DAY) - rng.normal(wakes, 35, (days, 1))
    phase = (since_waking % DAY / rng.normal(lasts, 45, (days, 1))).ravel()
    awake = phase < 1
    drive = lfilter([0.45], [1, -0.85], rng.normal(size=minutes)) + 0.9 * np.sin(np.pi * phase.clip(0, 1)) - 0.5
    counts = level * np.exp(drive + rng.normal(0, 0.8, minutes)) * (drive + rng.normal(0, 0.6, minutes) > -0.6)
    for start in rng.choice(np.flatnonzero(awake), rng.poisson(1.5 * days)):
        bout = counts[start : start + 3 + int(rng.exponential(10))]
        bout[:] = 14 * level * rng.lognormal(0, 0.2, len(bout))
    counts[~awake] *= 0.3 * night_wear * (rng.random(int(np.sum(~awake))) < 0.15)
    for start in rng.integers(0, minutes, rng.poisson(0.3 * days)):
        counts[start : start + rng.integers(60, 180)] = 0
    return counts.clip(0, 32767).round()


@_explained
def simulate_cohort(
    sizes: Mapping[str, int], *, days: int = 7, ratio: float = 0.8, wrist: bool = False, seed: int = 0
) -> Cohort:
    """Return groups of the given sizes. The first group moves `ratio` times as much as the others.

    By default the device is taken off at night and starts at midnight, as in NHANES. With `wrist` it stays on, and
    starts between 09:00 and 15:00.

    >>> simulate_cohort({"obese": 3, "normal": 2}, days=1).crop(1440).shape
    (5, 1440)
    """
    days, ratio = whole(days, "days"), positive(ratio, "ratio")
    groups = [group for group, size in sizes.items() for _ in range(whole(size, f"the size of {group}"))]
    signals, starts = [], []
    for number, group in enumerate(groups):
        rng = np.random.default_rng([whole(seed, "seed", least=0), number, int(wrist)])
        level = 170 * rng.lognormal(0, 0.35) * (ratio if group == groups[0] else 1)
        starts.append(30 * int(rng.integers(18, 31)) if wrist else 0)
        signals.append(_one_person(rng, days + 1, level, wrist)[starts[-1] :][: days * DAY])
    return Cohort([f"simulated {number + 1}" for number in range(len(groups))], groups, signals, starts)
