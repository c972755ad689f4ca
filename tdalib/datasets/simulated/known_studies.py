"""Small simulated studies whose truth is known, for measuring how often a report is wrong.

People differ from each other, and a person's sessions from each other, whatever the label. That is what makes false
findings: pieces of one session are alike, and so are the sessions of one person.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, lfilter
from scipy.special import ndtri

from tdalib._arrays import Floats
from tdalib.signals.recording import Signal
from tdalib.signals.surrogates import phase_randomised

Source = Callable[[np.random.Generator, int, Floats, int], Floats]
"""Given a length, a session's three traits (each about standard normal) and its label (0 or 1), its samples."""


def _cycles(rng: np.random.Generator, count: int, trait: float) -> Floats:
    """The phase of a rhythm of about 14 samples a cycle, which wanders in speed."""
    return 2 * np.pi * (np.cumsum(0.07 * np.exp(0.15 * trait) * rng.normal(1, 0.3, count)) + rng.random())


def _recorded(rng: np.random.Generator, values: Floats, traits: Floats, noise: float = 0.1) -> Floats:
    return np.exp(0.2 * traits[1]) * values + rng.normal(0, noise * np.exp(0.3 * traits[2]), len(values))


def no_effect(rng: np.random.Generator, count: int, traits: Floats, label: int) -> Floats:
    """A rhythm on a slow drift. The label is not used."""
    return _recorded(rng, np.sin(_cycles(rng, count, traits[0])) + rng.normal(0, 0.03, count).cumsum(), traits)


def noise_floor(rng: np.random.Generator, count: int, traits: Floats, label: int) -> Floats:
    """Smooth Gaussian noise, under faint white noise that the label makes 1.5 times as strong.

    A Gaussian signal is all spectrum, so there is a difference to find, and none that needs topology.
    """
    values = lfilter(*butter(4, 0.15 * np.exp(0.25 * traits[0])), rng.normal(size=count + 200))[200:]
    floor = 0.05 * 1.5**label * np.exp(0.1 * traits[2])
    return np.exp(0.4 * traits[1]) * values / values.std() + rng.normal(0, floor, count)


def resonance_floor(rng: np.random.Generator, count: int, traits: Floats, label: int) -> Floats:
    """Gaussian noise with one broad spectral peak, under white noise that the label makes 1.3 times as strong."""
    poles = [1, -2 * 0.93 * np.cos(0.3 * np.exp(0.3 * traits[0])), 0.93**2]
    values = lfilter([1], poles, rng.normal(size=count + 200))[200:]
    return np.exp(0.3 * traits[1]) * (values / values.std() + rng.normal(0, 0.1 * 1.3**label, count))


def waveform(rng: np.random.Generator, count: int, traits: Floats, label: int) -> Floats:
    """A noisy rhythm whose weak third harmonic the label turns over: blunt crests or sharp, with one spectrum."""
    phase = _cycles(rng, count, traits[0])
    return _recorded(rng, np.sin(phase) + (-1) ** label * 0.1 * np.sin(3 * phase), traits, noise=0.3)


def order_alone(rng: np.random.Generator, count: int, traits: Floats, label: int) -> Floats:
    """A noisy rhythm or, for label 1, the same values in another order that has nearly the same spectrum."""
    values = _recorded(rng, np.sin(_cycles(rng, count, traits[0])), traits, noise=0.3)
    if not label:
        return values
    sizes, in_order, other = np.abs(np.fft.rfft(values)), np.sort(values), phase_randomised(values, seed=rng)
    for _ in range(20):  # impose the spectrum and the values in turn
        other = np.fft.irfft(sizes * np.exp(1j * np.angle(np.fft.rfft(other))), count)
        other = in_order[other.argsort().argsort()]
    return other


def upside_down(rng: np.random.Generator, count: int, traits: Floats, label: int) -> Floats:
    """A rhythm with a dip in each crest or, for label 1, a bump in each trough.

    Its values are given a symmetric distribution, so turning it over changes neither that nor its spectrum. One
    ordinary number, the skewness of its second difference, still sees it.
    """
    phase = _cycles(rng, count, traits[0])
    order = (np.sin(phase) + 0.6 * np.cos(2 * phase) + rng.normal(0, 0.05, count)).argsort().argsort()
    return _recorded(rng, (-1) ** label * ndtri((order + 0.5) / count), traits, noise=0.05)


@dataclass(frozen=True)
class Design:
    """`groups` gives the number of people with each label or, if it has one number, those who have both."""

    source: Source
    groups: tuple[int, ...]
    pieces: int = 1  # the rows that each session is cut into
    length: int = 512  # samples in a row
    fs: float = 8


def simulate_study(design: Design, *, seed: int) -> tuple[list[Signal], list[int], list[int], list[int]]:
    """Return a study's signals, with the label, the subject and the session of each."""
    rng, rows = np.random.default_rng(seed), []
    within = len(design.groups) == 1
    plans = [(0, 1) if within else (label,) for label, size in enumerate(design.groups) for _ in range(size)]
    for person, labels in enumerate(plans):
        own = rng.normal(size=3)
        for label in labels:
            values = design.source(rng, design.pieces * design.length, 0.8 * own + 0.6 * rng.normal(size=3), label)
            pieces = np.split(values, design.pieces)
            rows += [(Signal(piece, design.fs), label, person, 2 * person + label) for piece in pieces]
    signals, all_labels, subjects, sessions = map(list, zip(*rows, strict=True))
    return signals, all_labels, subjects, sessions


def _change_within(seed: int, *, effect: float) -> tuple[list[Signal], list[int], list[int]]:
    """Sixteen people with both labels. They differ widely in level, and label 1 raises it by `effect` times the SD
    of a person's sessions."""
    rng, design = np.random.default_rng([seed, 1]), Design(no_effect, (16,), length=256)
    signals, labels, people, _ = simulate_study(design, seed=seed)
    levels = rng.normal(0, 10, 16)[people] + rng.normal(size=32) + effect * np.array(labels)
    return [Signal(one.values + level, one.fs) for one, level in zip(signals, levels, strict=True)], labels, people


def _sized_by(sizes: Floats, seed: int) -> list[Signal]:
    """A signal of no_effect() for each person, multiplied by exp(0.3 size)."""
    signals = simulate_study(Design(no_effect, (len(sizes), 0), length=256), seed=seed)[0]
    return [Signal(np.exp(0.3 * size) * one.values, one.fs) for one, size in zip(signals, sizes, strict=True)]


def _with_outcome(seed: int, *, effect: float) -> tuple[list[Signal], Floats]:
    """Thirty people, and an outcome whose correlation with a factor of their signal's size is `effect`."""
    sizes, rest = np.random.default_rng([seed, 1]).normal(size=(2, 30))
    return _sized_by(sizes, seed), effect * sizes + np.sqrt(1 - effect**2) * rest


def _confounded(seed: int, *, effect: float) -> tuple[list[Signal], NDArray[np.intp], Floats]:
    """Two groups of 15, and their ages, which differ by 1.5 SD. Size follows age, and the label by `effect`."""
    labels = np.arange(30) % 2
    ages = 1.5 * labels + np.random.default_rng([seed, 1]).normal(size=30)
    return _sized_by(ages + effect * labels, seed), labels, 45 + 12 * ages
