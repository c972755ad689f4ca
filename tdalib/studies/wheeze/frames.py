"""Scoring each frame of a sound by the loop that a tone traces among long sliding windows.

This is the method of Emrani, Gentimis and Krim (2013) with their own suggestion of more dimensions, on whitened
sound. Every 40 ms, a frame of 80 ms gives 64 windows of 40 ms each, as points on a sphere. The frame's score is the
lifetime of their longest loop: about 0.1 for noise, and up to √3 for a pure tone. docs/wheeze.md has the rules.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from tdalib._arrays import Floats, Ints
from tdalib._jit import on_every_core
from tdalib.errors import LARGEST_VALUE, InputError, _explained, as_series, positive, whole
from tdalib.signals import whitening
from tdalib.signals.whitening import FRAME, HOP, RATE, Spectra
from tdalib.topology.window_loops import MAX_POINTS, longest_loops

SPAN = 320  # samples in the middle of a frame that its windows cover: 80 ms
LOWEST_RATE, HIGHEST_RATE = 2000, 768_000
FRAME_COLUMNS = ["time_s", "score", "frequency_hz", "amplitude"]
_STANDS_OUT = 5  # times the median height; noise does that in one bin of 2**25
_BLOCK = 100  # at most this many frames, 4 s, share a background and are in memory together
_INTACT = 0.4  # of a sampling rate: above that, a recorder's filter against aliasing starts to cut


@dataclass(frozen=True)
class DetectorSettings:
    """The score's settings. The defaults are the method; the others are for finding out which step matters."""

    low_hz: float = 100
    high_hz: float = 1200
    smooth_hz: float | None = 170  # the width of the background's median across frequency. None: no such step
    tilt_hz: float | None = 340  # the same for what is left of each frame's own background
    dim: int = 160  # coordinates of a window
    delay: int = 1  # samples at 4 kHz between them
    points: int = 64  # windows of a frame
    unit_length: bool = True

    def __post_init__(self) -> None:
        if not positive(self.low_hz, "low_hz") + 100 <= positive(self.high_hz, "high_hz") <= RATE / 2:
            raise InputError(f"The band must be at least 100 Hz wide, and end at {RATE // 2} Hz or below.")
        for name, width in (("smooth_hz", self.smooth_hz), ("tilt_hz", self.tilt_hz)):
            if width not in (None, 0) and positive(width, name) > RATE:
                raise InputError(f"{name} can be at most {RATE}, not {width}.")
        for name, least in (("dim", 2), ("delay", 1), ("points", 4)):
            object.__setattr__(self, name, whole(getattr(self, name), name, least=least))
        if self.dim * self.delay >= SPAN:
            raise InputError(f"dim times delay must be less than {SPAN}, for a window to slide within its frame.")
        if self.points > MAX_POINTS:
            raise InputError(f"points can be at most {MAX_POINTS}, not {self.points}.")

    @property
    def starts(self) -> Ints:
        """Where the windows begin in a frame's waveform."""
        slide = np.linspace(0, 2 * (SPAN - self.dim * self.delay), self.points)
        return FRAME - SPAN + slide.round().astype(np.int64)


RECIPE = DetectorSettings()
Measure = Callable[[Spectra, DetectorSettings], Floats]


@_explained
def waveforms(spectra: Spectra) -> Floats:
    """Each frame at 8 kHz: at 4 kHz a 1 kHz tone's windows would be four points, not a circle."""
    return fft.irfft(spectra, 2 * FRAME)


@_explained
def loop_lifetimes(spectra: Spectra, recipe: DetectorSettings) -> Floats:
    """The longest H1 bar among the windows of each frame."""
    settings: dict[str, Any] = {"dim": recipe.dim, "delay": 2 * recipe.delay, "unit_length": recipe.unit_length}
    return longest_loops(waveforms(spectra), recipe.starts, **settings)


def as_sound(x: ArrayLike, fs: float) -> NDArray[Any]:
    """Check a sound and its rate. Finite samples of any numeric type pass without being copied."""
    if not LOWEST_RATE <= (fs := positive(fs, "fs")) <= HIGHEST_RATE:
        raise InputError(
            f"fs is {fs:g} Hz, and finding wheezes needs {LOWEST_RATE:,} to {HIGHEST_RATE:,} Hz. "
            "Give the rate in samples per second, such as 8000."
        )
    plain = isinstance(x, np.ndarray) and not np.ma.isMaskedArray(x) and x.ndim == 1 and x.dtype.kind in "iuf"
    if (
        plain
        and len(sound := np.asarray(x))
        and -LARGEST_VALUE <= float(sound.min()) <= float(sound.max()) <= LARGEST_VALUE
    ):
        return sound
    return as_series(x, fs=fs)


def _tones(spectra: Spectra, white: Spectra, band: slice) -> tuple[Floats, Floats]:
    """The place in bins, and the height, of each frame's loudest tone among those that stand out once whitened.

    The one that stands out most is often a faint overtone, up where there is no breath noise.
    """
    heights, clear = np.abs(spectra), np.abs(white)
    enough = np.minimum(clear.max(axis=1), _STANDS_OUT * np.median(clear[:, band], axis=1))
    top = (heights * ((clear >= enough[:, None]) & (clear > 0)))[:, 1:-1].argmax(axis=1) + 1
    left, middle, right = np.log(np.take_along_axis(heights, top[:, None] + [-1, 0, 1], axis=1) + 1e-300).T
    shift = (right - left) / np.maximum(4 * middle - 2 * left - 2 * right, 1e-12)  # the crest of a parabola
    heard = white.any(axis=1)
    return np.where(heard, top + shift.clip(-0.5, 0.5), np.nan), heard * np.exp(middle)


def _filled_with_hiss(spectra: Spectra, samples: int, fs: float, seed: int) -> Spectra:
    """Continue each frame's background past the top of a slowly sampled sound, with noise that is always the same.

    The narrower a band of noise, the more it is like a tone, and the shoulder of the recorder's filter is a peak once
    whitened. With the band filled, noise scores the same at every rate.
    """
    hertz, edge = whitening.FREQUENCIES, _INTACT * fs
    hiss = whitening.frame_spectra(np.random.default_rng(seed).normal(size=samples))
    level = np.median(np.abs(spectra[:, whitening.in_band(edge - 100, edge)]), axis=1) / np.median(np.abs(hiss))
    return spectra * (hertz <= fs / 2) + hiss * np.outer(level, np.interp(hertz, [edge, edge + 100], [0, 1]))


class Block(NamedTuple):
    """Up to 4 s of frames."""

    columns: Floats  # one row for each of the FRAME_COLUMNS
    spectra: Spectra  # in units of `scale`
    white: Spectra
    scale: float


class Framing:
    """A sound cut into frames, which are read and whitened one block at a time."""

    def __init__(self, x: ArrayLike, fs: float, recipe: DetectorSettings) -> None:
        self.sound, self.recipe = as_sound(x, fs), recipe
        fs = positive(fs, "fs")
        if len(self.sound) / fs < SPAN / RATE:
            raise InputError(
                f"x lasts {1000 * len(self.sound) / fs:.3g} ms, and a score needs at least 80 ms. Pass a longer clip."
            )
        if recipe.low_hz + 50 > fs / 2:
            raise InputError(f"At {fs:g} Hz there is too little above low_hz={recipe.low_hz:g}. Lower it.")
        self.ratio = whitening.rate_ratio(fs)
        self.rate, self.length = fs * float(self.ratio), math.ceil(len(self.sound) * self.ratio)
        self.fs, self.band = fs, whitening.in_band(recipe.low_hz, recipe.high_hz)
        self.count = max(0, self.length - FRAME) // HOP + 1
        edges = np.linspace(0, self.count, math.ceil(self.count / _BLOCK) + 1).round().astype(int)
        self.blocks = [slice(first, last) for first, last in itertools.pairwise(edges)]

    def read(self, block: slice, measure: Measure) -> Block:
        stop = min(self.length, (block.stop - 1) * HOP + FRAME)
        part, scale = whitening.at_working_rate(self.sound, self.ratio, block.start * HOP, stop)
        spectra = whitening.frame_spectra(part)
        if _INTACT * self.fs < self.recipe.high_hz:
            spectra = _filled_with_hiss(spectra, len(part), self.fs, block.start)
        white = whitening.whiten(spectra, self.band, smooth_hz=self.recipe.smooth_hz, tilt_hz=self.recipe.tilt_hz)
        place, height = _tones(spectra, white, self.band)
        times = (np.arange(block.start, block.stop) * HOP + min(self.length, FRAME) / 2) / self.rate
        columns = [times, measure(white, self.recipe), place * self.rate / FRAME, height * scale * 4 / FRAME]
        return Block(np.array(columns), spectra, white, scale)


def frame_scores(
    x: ArrayLike, *, fs: float, recipe: DetectorSettings = RECIPE, measure: Measure = loop_lifetimes
) -> pd.DataFrame:
    """Return a row for every 40 ms of a sound: time_s, score, and the frequency_hz and amplitude of its loudest tone.

    `measure` turns whitened spectra into scores, so that a rival can run on the very same frames.
    """
    framing = Framing(x, fs, recipe)
    table = np.empty((len(FRAME_COLUMNS), framing.count))

    def score_blocks(some: slice) -> None:
        for block in framing.blocks[some]:
            table[:, block] = framing.read(block, measure).columns

    on_every_core(score_blocks, len(framing.blocks))
    return pd.DataFrame(table.T, columns=FRAME_COLUMNS, copy=False)
