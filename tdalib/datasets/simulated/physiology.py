"""Simulated breathing and ECG from NeuroKit2, as in Karan (2022, section 4.1.1)."""

import zlib
from collections.abc import Sequence

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray

from tdalib.errors import InputError, _explained, one_of, positive, whole
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples

RATES = {"RESP": (4, 60), "ECG": (30, 200)}  # a minute
SAMPLING_HZ = (25, 1000)
DURATIONS_S = (10, 3600)
# NeuroKit2 draws beat intervals from a normal distribution, and loops for ever on one that is not positive.
DEVIATIONS_FROM_ZERO = 7


def _within(value: float, name: str, limits: tuple[float, float]) -> None:
    if not limits[0] <= positive(value, name) <= limits[1]:
        raise InputError(f"{name}={value:g} is outside what is simulated reliably. Use {limits[0]} to {limits[1]}.")


def _record(kind: str, rate: float, deviation: float, seconds: float, fs: int, seed: int) -> NDArray[np.float64]:
    import neurokit2 as nk

    common = {"sampling_rate": fs, "noise": 0, "random_state": seed}
    duration = int(np.ceil(seconds))
    while True:  # NeuroKit2 makes whole beats and breaths, which can fall short of the duration
        if kind == "ECG":
            values = nk.ecg_simulate(duration=duration, heart_rate=rate, heart_rate_std=deviation, **common)
        else:
            values = nk.rsp_simulate(duration=duration, respiratory_rate=rate, **common)
        if len(values) >= samples(seconds, fs):
            return np.asarray(values[: samples(seconds, fs)], dtype=np.float64)
        duration += 10


@_explained
def simulate_people(
    kind: str, rates: Sequence[float], *, seconds: float, fs: int, deviation: float = 1, seed: int = 0, draw: str = ""
) -> list[Signal]:
    """Return one noiseless "RESP" or "ECG" record for each of `rates` (a minute), simulated on every core.

    `deviation` is that of the heart rate. Each record's random numbers follow from all of its settings, its place in
    `rates`, the seed and `draw`, so two conditions never share them unless they are the same in all of these.
    """
    one_of(kind, "kind", RATES)
    fs = whole(fs, "fs")
    _within(fs, "fs", SAMPLING_HZ)
    _within(seconds, "seconds", DURATIONS_S)
    positive(deviation, "deviation")
    for rate in rates:
        _within(rate, "rate", RATES[kind])
        if kind == "ECG" and deviation > rate / DEVIATIONS_FROM_ZERO:
            raise InputError(
                f"A heart-rate deviation of {deviation:g} at {rate:g} beats a minute can make NeuroKit2 hang. "
                f"Use at most {rate / DEVIATIONS_FROM_ZERO:.1f}."
            )
    seed = whole(seed, "seed", least=0)
    seeds = [zlib.crc32(f"{kind} {rate:g} {deviation:g} {i} {seed} {draw}".encode()) for i, rate in enumerate(rates)]
    records = Parallel(n_jobs=-1)(
        delayed(_record)(kind, rate, deviation, seconds, fs, own) for rate, own in zip(rates, seeds, strict=True)
    )
    return [Signal(values, fs) for values in records]


def _outline(values: NDArray[np.float64]) -> str:
    """A sketch of a record, so coarse that processors agree on it. The offset keeps round numbers off its steps."""
    picked = values[np.linspace(0, len(values) - 1, 64).astype(int)]
    return str(np.floor(10 * picked / (np.abs(values).max() or 1) + 1 / np.pi).astype(int).tolist())


@_explained
def add_noise(signal: Signal, *, noise: float, seed: int = 0, draw: str | None = None) -> Signal:
    """Add the noise that NeuroKit2's simulators add, so that one slow simulation serves every level.

    It is the sum of three components, at 5, 10 and 100 Hz, of which NeuroKit2 keeps those that are at most a tenth of
    the sampling rate. At 50 Hz that leaves slow wander only.

    The random numbers follow from `seed` and `draw`, a name for this record's noise, such as "person 3, calm". Without
    a name, the record's rough outline serves, so that different records still get different noise.
    """
    import neurokit2 as nk

    if noise == 0:
        return signal
    if signal.fs < 50:
        raise InputError(f"NeuroKit2 adds no noise at {signal.fs:g} Hz. Use fs of 50 or more, or noise=0.")
    name = _outline(signal.values) if draw is None else str(draw)
    own = [whole(seed, "seed", least=0), zlib.crc32(name.encode())]
    noisy = nk.signal_distort(
        signal.values,
        sampling_rate=signal.fs,
        noise_amplitude=positive(noise, "noise"),
        noise_frequency=[5, 10, 100],
        noise_shape="laplace",
        random_state=np.random.default_rng(own),
        silent=True,
    )
    return Signal(noisy, signal.fs)
