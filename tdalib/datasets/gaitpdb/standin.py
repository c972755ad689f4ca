"""A simulated stand-in for the foot forces. Its groups differ because they are made to: it says nothing of people."""

import numpy as np
import pandas as pd

from tdalib.datasets.gaitndd.standin import _wander
from tdalib.datasets.gaitpdb.loader import _LISTED, _RATE, _ForceRecords
from tdalib.errors import whole

_TYPICAL = {"control": (0.022, 1.25), "PD": (0.03, 1.05)}  # invented: the variability of a stride (s), and speed (m/s)
_LENGTH_S, _STRIDES = 120, 200


def _walk(rng: np.random.Generator, spread_s: float) -> pd.DataFrame:
    time = np.arange(_LENGTH_S * _RATE) / _RATE
    rhythm = np.cumsum((1.1 * rng.lognormal(0, 0.07) + spread_s * _wander(rng, _STRIDES, 0.7)).clip(0.7)) - 3
    weight_n, forces = rng.uniform(550, 950), {}
    for foot, beats in {"left": rhythm, "right": (rhythm[1:] + rhythm[:-1]) / 2}.items():
        strikes = beats + rng.normal(0, 0.3 * spread_s, len(beats))
        stances = 0.65 * np.diff(strikes) + rng.normal(0, 0.3 * spread_s, len(beats) - 1)
        stride = np.searchsorted(strikes, time) - 1
        phase = np.pi * ((time - strikes[stride]) / stances[stride]).clip(0, 1)
        humps = np.sin(phase) + 0.3 * np.sin(3 * phase)  # one as the heel lands, and one as the toes push off
        forces[foot] = (weight_n * 1.2 * humps + rng.normal(0, 3, len(time))).clip(0)
    return pd.DataFrame(forces, pd.Index(time, name="time"))


def simulate_gaitpdb(*, seed: int = 0) -> _ForceRecords:
    """Return 105 simulated walks of two minutes in the real groups' sizes, as the force under each foot."""
    rng = np.random.default_rng([whole(seed, "seed", least=0), 2])  # apart from the first cohort's stream
    forces, people = {}, {}
    for name, group in _LISTED.items():
        spread_s, speed = _TYPICAL[group]
        forces[name] = _walk(rng, spread_s * rng.lognormal(0, 0.3))
        people[name] = (group, name[:2], float(rng.integers(50, 81)), speed * rng.lognormal(0, 0.15), None)
    columns = ["group", "study", "age", "speed_m_s", "same_as"]
    return _ForceRecords(forces, pd.DataFrame.from_dict(people, orient="index", columns=columns).rename_axis("record"))
