"""A simulated stand-in for the gait data set. Its groups differ because they are made to: it says nothing of people."""

import numpy as np
import pandas as pd

from tdalib.datasets.gaitndd.loader import GROUP_SIZES, GROUPS, SERIES, GaitRecords
from tdalib.errors import whole

# Invented: a group's typical stride (s), its variability (s), the exponent of its 1/f spectrum, and its ages.
_TYPICAL = {
    "control": (1.08, 0.022, 0.8, (20, 74)),
    "ALS": (1.30, 0.042, 0.5, (36, 70)),
    "HD": (1.14, 0.062, 0.2, (29, 71)),
    "PD": (1.12, 0.042, 0.6, (44, 80)),
}
_START_S, _END_S, _RATE, _LAP = 20, 300, 300, 55  # the sensors' rate in Hz; strides between two turns


def _wander(rng: np.random.Generator, count: int, exponent: float) -> np.ndarray:
    spectrum = np.fft.rfft(rng.normal(size=count))
    noise = np.fft.irfft(np.r_[0, spectrum[1:] / np.arange(1, len(spectrum)) ** (exponent / 2)], count)
    return noise / noise.std()


def _walk(rng: np.random.Generator, stride_s: float, spread_s: float, exponent: float) -> pd.DataFrame:
    count = int((_END_S - _START_S) / stride_s)
    rhythm = stride_s + spread_s * _wander(rng, count, exponent)
    rhythm[rng.integers(_LAP) :: _LAP] += rng.uniform(0.2, 0.5)
    columns: dict[str, np.ndarray] = {}
    for foot in ("left", "right"):
        stride = (rhythm + rng.normal(0, 0.4 * spread_s, count)).clip(0.5)
        swing = (0.35 * stride + rng.normal(0, 0.4 * spread_s, count)).clip(0.1, 0.48 * stride)
        stride, swing = np.round(stride * _RATE) / _RATE, np.round(swing * _RATE) / _RATE
        columns |= {f"{foot} stride": stride, f"{foot} stance": stride - swing, f"{foot} swing": swing}
    table = pd.DataFrame(columns, index=pd.Index(_START_S + columns["left stride"].cumsum(), name="elapsed"))
    return table[list(SERIES)].assign(**{"double support": (table["left stance"] - table["right swing"]).clip(0)})


def simulate_gaitndd(*, seed: int = 0) -> GaitRecords:
    """Return 64 simulated walks in the real groups' sizes: 1/f noise around a steady stride, with slow turns."""
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    strides, people = {}, {}
    for prefix, group in GROUPS.items():
        stride_s, spread_s, exponent, ages = _TYPICAL[group]
        for name in (f"{prefix}{number + 1}" for number in range(GROUP_SIZES[group])):
            own_stride_s, own_spread_s = stride_s * rng.lognormal(0, 0.07), spread_s * rng.lognormal(0, 0.35)
            strides[name] = _walk(rng, own_stride_s, own_spread_s, exponent)
            people[name] = {"group": group, "age": float(rng.integers(*ages, endpoint=True))}
    return GaitRecords(strides, pd.DataFrame.from_dict(people, orient="index").rename_axis("record"))
