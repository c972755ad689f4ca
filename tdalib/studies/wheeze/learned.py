"""The learned detector: one model scores each frame of a recording, and another a clip that is already cut out.

The numbers of the one that comes with tdalib are in learned.json, with their credit and the command that makes them.
"""

import functools
import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import ndimage, signal

from tdalib._arrays import Floats
from tdalib.errors import InputError, _explained, positive
from tdalib.signals.whitening import HOP, RATE
from tdalib.studies.wheeze._boosted_trees import BoostedTrees
from tdalib.studies.wheeze.frames import RECIPE, SPAN, Framing, as_sound
from tdalib.studies.wheeze.measures import NOISE_PEAK, clip_features, features_by_stretch
from tdalib.studies.wheeze.network import Network

FrameModel = BoostedTrees | Network  # a file saved by tdalib 0.1 holds a network

MODEL_FILE = Path(__file__).with_name("learned.json")
WHEEZE_COLUMNS = ["start_s", "end_s", "frequency_hz", "score"]
_COLUMNS = ["time_s", "score", "frequency_hz", "peak"]
_SHOULDER = 2 / 3  # a wheeze reaches as far as the score stays above this share of its top
_FLICKER = 2.0  # how far noise moves the `peak` of a faint tone
_LEAST_FRAMES = 4
_SMOOTH = 9  # frames: 0.36 s, a short wheeze
_NEARBY = 301  # frames: 12 s, or a few breaths
_ALONE = 0.65  # what is left of a score when nothing nearby sounds like a wheeze


def _raw_scores(model: FrameModel, features: pd.DataFrame) -> Floats:
    times, pitches, peaks = (features[name].to_numpy() for name in ("time_s", "frequency_hz", "peak"))
    return np.column_stack([times, model.predict(features) * np.isfinite(pitches), pitches, peaks])


def _smoothed(model: FrameModel, table: Floats) -> pd.DataFrame:
    if isinstance(model, Network):  # a saved network's threshold was chosen for this rule
        scores = ndimage.convolve1d(table[:, 1], np.ones(5) / 5, mode="nearest")
        nearby = ndimage.percentile_filter(scores, 90, min(_NEARBY, len(scores)))
        table[:, 1] = scores * np.interp(nearby, [0, 0.5], [_ALONE, 1])
    else:
        table[:, 1] = ndimage.convolve1d(table[:, 1], np.ones(_SMOOTH) / _SMOOTH, mode="nearest")
    return pd.DataFrame(table, columns=_COLUMNS, copy=False)


@_explained
def learned_frames(model: FrameModel, features: pd.DataFrame) -> pd.DataFrame:
    """Return the time_s, score, frequency_hz and peak of each row of frame_features.

    The score is the model's, or 0 in silence, averaged over nine frames. A Network's is averaged over five, and loses
    up to a third unless a tenth of the 12 s around it scores high too.
    """
    return _smoothed(model, _raw_scores(model, features))


def _hills(scores: Floats, threshold: float) -> list[tuple[int, int, float]]:
    """The first frame, last frame and top of each hill that has no higher point above its shoulders."""
    padded = np.pad(scores, 1)
    tops, found = signal.find_peaks(padded, height=threshold, prominence=0)
    own = found["prominences"] > (1 - _SHOULDER) * padded[tops]
    bases = padded[tops[own]], found["left_bases"][own], found["right_bases"][own]
    _, _, lefts, rights = signal.peak_widths(padded, tops[own], 1 - _SHOULDER, bases)
    # A set, since two tops of equal height share one hill.
    return sorted({(int(np.ceil(a)) - 1, int(b) - 1, top) for a, b, top in zip(lefts, rights, bases[0], strict=True)})


def _where_tonal(peaks: Floats) -> tuple[int, int]:
    """The first and last frame of a hill's tone. The model's running means spread a loud tone far beyond its ends."""
    top = peaks.max()
    first, last = np.flatnonzero(peaks >= min(top - _FLICKER, (NOISE_PEAK + top) / 2))[[0, -1]]
    length = min(len(peaks), max(_LEAST_FRAMES, last - first + 1))
    first = min(max(0, (first + last + 1 - length) // 2), len(peaks) - length)
    return first, first + length - 1


@_explained
def join_peaks(
    frames: pd.DataFrame, *, duration_s: float, threshold: float, min_duration_s: float = 0.15
) -> pd.DataFrame:
    """Turn the learned_frames of a sound that lasts duration_s into wheezes, one for each hill of the score.

    A wheeze's score is the top of its hill. Lowering the threshold adds wheezes, and changes none of the others.
    """
    times, scores, pitches, peaks = (frames[name].to_numpy() for name in _COLUMNS)
    half_hop, found = HOP / RATE / 2, []
    for left, right, top in _hills(scores, threshold):
        first, last = np.add(left, _where_tonal(peaks[left : right + 1]))
        start = times[first] - half_hop if first else 0.0
        end = times[last] + half_hop if last < len(times) - 1 else duration_s
        own = slice(first, last + 1)
        heard = np.sort(pitches[own][(peaks[own] >= np.median(peaks[own])) & np.isfinite(pitches[own])])
        if end - start >= min_duration_s - 1e-9 and len(heard):
            found.append((start, end, heard[(len(heard) - 1) // 2], top))  # never a mean of two pitches
    return pd.DataFrame(np.reshape(found, (-1, 4)), columns=WHEEZE_COLUMNS)


def learned_clip_scores(model: Network, features: pd.DataFrame) -> Floats:
    """Return the model's score for each row of clip_features, or 0 for silence."""
    return np.nan_to_num(model.predict(features))


@dataclass(frozen=True)
class LearnedDetector:
    """The two models, the threshold chosen for the first, and where they come from."""

    credit: str
    rebuild: str
    threshold: float
    frames: FrameModel
    clips: Network

    def score(self, x: ArrayLike, *, fs: float) -> float:
        """Return the score of a clip, from 0 to 1."""
        return float(learned_clip_scores(self.clips, clip_features(x, fs=fs).to_frame().T)[0])

    def frame_scores(self, x: ArrayLike, *, fs: float) -> pd.DataFrame:
        """Return the learned_frames of a sound, with only a few stretches' features in memory at a time."""
        framing, done = Framing(x, fs, RECIPE), 0
        table = np.empty((framing.count, len(_COLUMNS)))
        for features in features_by_stretch(framing):
            table[done : done + len(features)] = _raw_scores(self.frames, features)
            done += len(features)
        return _smoothed(self.frames, table)

    def detect(
        self, x: ArrayLike, *, fs: float, threshold: float | None = None, min_duration_s: float = 0.15
    ) -> pd.DataFrame:
        """Return the wheezes of a whole recording, as detect_wheezes does."""
        sound = as_sound(x, fs)
        level = self.threshold if threshold is None else positive(threshold, "threshold")
        if level >= 1:
            raise InputError(f"The learned score runs from 0 to 1, so threshold must be below 1, not {level:g}.")
        duration_s, min_duration_s = len(sound) / positive(fs, "fs"), positive(min_duration_s, "min_duration_s")
        if duration_s < max(min_duration_s, SPAN / RATE):  # too short to hold one
            return pd.DataFrame(columns=WHEEZE_COLUMNS, dtype=float)
        frames = self.frame_scores(sound, fs=fs)
        return join_peaks(frames, duration_s=duration_s, threshold=level, min_duration_s=min_duration_s)

    def to_json(self) -> str:
        """Return the text of a model file, with each list of numbers on one line."""
        text = json.dumps(asdict(self), indent=1)
        return re.sub(r"\[\n[^\"\[]*?\]", lambda numbers: json.dumps(json.loads(numbers[0])), text) + "\n"

    @classmethod
    def from_json(cls, text: str) -> "LearnedDetector":
        stored = json.loads(text)
        kind = BoostedTrees if "leaves" in stored["frames"] else Network
        return cls(**stored | {"frames": kind(**stored["frames"]), "clips": Network(**stored["clips"])})


@functools.cache
def shipped_model() -> LearnedDetector:
    """Return the detector that comes with tdalib. It has seen all 160 children, so never judge it on them."""
    return LearnedDetector.from_json(MODEL_FILE.read_text(encoding="utf-8"))
