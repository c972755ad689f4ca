"""Scoring and finding wheezes by the loop that a tone traces among long sliding windows.

This is the method of Emrani, Gentimis and Krim (2013) with their own suggestion of more dimensions, on whitened
sound. Every 40 ms, a frame of 80 ms gives 64 windows of 40 ms each, as points on a sphere. The frame's score is the
lifetime of their longest loop: about 0.1 for noise, and up to √3 for a pure tone. docs/wheeze.md has the rules.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import fft, ndimage

from tdalib.errors import LARGEST_VALUE, InputError, as_series, positive, whole
from tdalib.signals import whitening
from tdalib.signals.whitening import FRAME, HOP, RATE, Spectra
from tdalib.topology.jit import on_every_core
from tdalib.topology.window_loops import MAX_POINTS, longest_loops

Floats = NDArray[np.float64]

THRESHOLD = 0.16  # chosen on the development half of the SPRSound patients; notebook 03 shows how
SPAN = 320  # samples in the middle of a frame that its windows cover: 80 ms
LOWEST_RATE, HIGHEST_RATE = 2000, 768_000
_FRAME_COLUMNS = ["time_s", "score", "frequency_hz", "amplitude"]
_STANDS_OUT = 5  # times the median height; noise does that in one bin of 2**25
_BLOCK = 100  # at most this many frames, 4 s, share a background and are in memory together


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
        if whole(self.dim, "dim", least=2) * whole(self.delay, "delay") >= SPAN:
            raise InputError(f"dim times delay must be less than {SPAN}, for a window to slide within its frame.")
        if whole(self.points, "points", least=4) > MAX_POINTS:
            raise InputError(f"points can be at most {MAX_POINTS}, not {self.points}.")

    @property
    def starts(self) -> NDArray[np.int64]:
        """Where the windows begin in a frame's waveform."""
        slide = np.linspace(0, 2 * (SPAN - self.dim * self.delay), self.points)
        return FRAME - SPAN + slide.round().astype(np.int64)


RECIPE = DetectorSettings()
Measure = Callable[[Spectra, DetectorSettings], Floats]


def waveforms(spectra: Spectra) -> Floats:
    """Each frame at 8 kHz: at 4 kHz a 1 kHz tone's windows would be four points, not a circle."""
    return fft.irfft(spectra, 2 * FRAME)


def loop_lifetimes(spectra: Spectra, recipe: DetectorSettings) -> Floats:
    """The longest H1 bar among the windows of each frame."""
    settings: dict[str, Any] = {"dim": recipe.dim, "delay": 2 * recipe.delay, "unit_length": recipe.unit_length}
    return longest_loops(waveforms(spectra), recipe.starts, **settings)


def _as_sound(x: ArrayLike, fs: float) -> NDArray[Any]:
    """Check a sound and its rate. Finite samples of any numeric type pass without being copied."""
    if not LOWEST_RATE <= positive(fs, "fs") <= HIGHEST_RATE:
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


def frame_scores(
    x: ArrayLike, *, fs: float, recipe: DetectorSettings = RECIPE, measure: Measure = loop_lifetimes
) -> pd.DataFrame:
    """Return a row for every 40 ms of a sound: time_s, score, and the frequency_hz and amplitude of its loudest tone.

    `measure` turns whitened spectra into scores, so that a rival can run on the very same frames.
    """
    sound = _as_sound(x, fs)
    if len(sound) / fs < SPAN / RATE:
        raise InputError(
            f"x lasts {1000 * len(sound) / fs:.3g} ms, and a score needs at least 80 ms. Pass a longer clip."
        )
    if recipe.low_hz + 50 > fs / 2:
        raise InputError(f"At {fs:g} Hz there is too little above low_hz={recipe.low_hz:g}. Lower it.")
    ratio = whitening.rate_ratio(fs)
    rate, length = fs * float(ratio), math.ceil(len(sound) * ratio)
    band = whitening.in_band(recipe.low_hz, min(recipe.high_hz, fs / 2))
    count = max(0, length - FRAME) // HOP + 1
    edges = np.linspace(0, count, math.ceil(count / _BLOCK) + 1).round().astype(int)
    table = np.empty((4, count))

    def score_blocks(blocks: slice) -> None:
        for first, last in zip(edges[:-1][blocks], edges[1:][blocks], strict=True):
            part, scale = whitening.at_working_rate(sound, ratio, first * HOP, min(length, (last - 1) * HOP + FRAME))
            spectra = whitening.frame_spectra(part)
            white = whitening.whiten(spectra, band, smooth_hz=recipe.smooth_hz, tilt_hz=recipe.tilt_hz)
            place, height = _tones(spectra, white, band)
            table[:, first:last] = (
                (np.arange(first, last) * HOP + min(length, FRAME) / 2) / rate,
                measure(white, recipe),
                place * rate / FRAME,
                height * scale * 4 / FRAME,
            )

    on_every_core(score_blocks, len(edges) - 1)
    return pd.DataFrame(table.T, columns=_FRAME_COLUMNS, copy=False)


def wheeze_score(x: ArrayLike, *, fs: float) -> float:
    """Return how wheeze-like a clip is, on its own: the mean over its frames of their longest loop's lifetime.

    Silence gives 0, noise about 0.1, and a pure tone more than 1. The clip should be one breath or part of one, and
    must last 80 ms. Since the score is a mean, use detect_wheezes for a recording that wheezes only now and then.

    >>> wheeze_score(np.sin(2 * np.pi * 410 * np.arange(4000) / 8000), fs=8000) > 1
    True
    """
    return float(frame_scores(x, fs=fs)["score"].mean())


def _onset(times: Floats, amplitudes: Floats, outside: float) -> float:
    """Where a run's tone reaches half the amplitude of its first frames; `outside` if it starts above that.

    A loud tone makes a loop as soon as it touches a frame, but is at half height when it reaches the middle.
    """
    half = amplitudes[:4].max() / 2
    first = int(np.argmax(amplitudes >= half))
    return float(np.interp(half, amplitudes[first - 1 : first + 1], times[first - 1 : first + 1])) if first else outside


def join_frames(
    frames: pd.DataFrame, *, duration_s: float, threshold: float = THRESHOLD, min_duration_s: float = 0.15
) -> pd.DataFrame:
    """Turn the frame_scores of a sound that lasts duration_s into wheezes."""
    times, scores, pitches, amplitudes = frames[_FRAME_COLUMNS].to_numpy().T
    # A running median bridges dips and drops blips, and leaves the edges where they are. It is over five frames,
    # unless that would drop what min_duration_s asks for.
    width = min(5, len(scores), round(min_duration_s * RATE / HOP)) | 1
    above = np.flatnonzero(ndimage.median_filter(scores, width, mode="mirror") >= threshold)
    half_hop, found = HOP / RATE / 2, []
    for run in np.split(above, np.flatnonzero(np.diff(above) > 1) + 1) if len(above) else []:
        start = _onset(times[run], amplitudes[run], times[run[0]] - half_hop if run[0] else 0.0)
        last = times[run[-1]] + half_hop if run[-1] < len(times) - 1 else duration_s
        end = _onset(times[run[::-1]], amplitudes[run[::-1]], last)
        if end - start >= min_duration_s - 1e-9:
            tonal = run[scores[run] >= min(threshold, scores[run].max())]
            pitch = np.quantile(pitches[tonal], 0.5, method="lower")  # one that was heard, never a mean of two
            found.append((start, end, pitch, scores[run].mean()))
    return pd.DataFrame(found, columns=["start_s", "end_s", "frequency_hz", "score"], dtype=float)


def detect_wheezes(
    x: ArrayLike, *, fs: float, threshold: float = THRESHOLD, min_duration_s: float = 0.15
) -> pd.DataFrame:
    """Return the wheezes of a whole recording, one a row: start_s, end_s, frequency_hz and score.

    A wheeze is a stretch of at least min_duration_s whose frames, by a running median of five, score `threshold` or
    more. Its frequency is the median of their loudest tones, from 100 to 1,200 Hz, and its score is their mean.
    Any tone counts, a cry or a beep too.

    >>> t = np.arange(24000) / 8000
    >>> x = np.random.default_rng(0).normal(size=len(t)) + 2 * np.sin(2 * np.pi * 410 * t) * (abs(t - 1.5) < 0.5)
    >>> detect_wheezes(x, fs=8000).iloc[0, :3].round(1).tolist()
    [1.0, 2.0, 410.0]
    """
    sound = _as_sound(x, fs)
    rule = {"threshold": positive(threshold, "threshold"), "min_duration_s": positive(min_duration_s, "min_duration_s")}
    if len(sound) / fs < min_duration_s:  # too short to hold one
        return join_frames(frame_scores(np.zeros(FRAME), fs=RATE), duration_s=0, **rule)
    return join_frames(frame_scores(sound, fs=fs), duration_s=len(sound) / fs, **rule)


Recipe = DetectorSettings  # its released name
