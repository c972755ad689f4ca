"""Scoring a clip and finding the wheezes of a recording: by the loops alone, or by the model that learned from them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import ndimage

from tdalib._arrays import Floats
from tdalib.errors import _explained, one_of, positive
from tdalib.signals.whitening import FRAME, HOP, RATE
from tdalib.studies.wheeze import frames as _frames
from tdalib.studies.wheeze.frames import FRAME_COLUMNS, as_sound, frame_scores
from tdalib.studies.wheeze.learned import WHEEZE_COLUMNS, shipped_model

METHODS = ("loops", "learned")
THRESHOLD = 0.16  # of the loops; chosen on the development half of the 80 children on whom they were designed


def wheeze_score(x: ArrayLike, *, fs: float, method: str = "loops") -> float:
    """Return how wheeze-like a clip is, on its own. It should be one breath or part of one, and must last 80 ms.

    With method="loops" that is the mean over its frames of their longest loop's lifetime: 0 for silence, about 0.1 for
    noise, and more than 1 for a pure tone. With "learned" it runs from 0 to 1, and a wheeze is usually above 0.5.
    Both rest on means, so use detect_wheezes for a recording that wheezes only now and then.

    >>> tone = np.sin(2 * np.pi * 410 * np.arange(4000) / 8000)
    >>> wheeze_score(tone, fs=8000) > 1, wheeze_score(tone, fs=8000, method="learned") > 0.5
    (True, True)
    """
    if one_of(method, "method", METHODS) == "learned":
        return shipped_model().score(x, fs=fs)
    return float(frame_scores(x, fs=fs)["score"].mean())


def _onset(times: Floats, amplitudes: Floats, outside: float) -> float:
    """Where a run's tone reaches half the amplitude of its first frames; `outside` if it starts above that.

    A loud tone makes a loop as soon as it touches a frame, but is at half height when it reaches the middle.
    """
    half = amplitudes[:4].max() / 2
    first = int(np.argmax(amplitudes >= half))
    return float(np.interp(half, amplitudes[first - 1 : first + 1], times[first - 1 : first + 1])) if first else outside


@_explained
def join_frames(
    frames: pd.DataFrame, *, duration_s: float, threshold: float = THRESHOLD, min_duration_s: float = 0.15
) -> pd.DataFrame:
    """Turn the frame_scores of a sound that lasts duration_s into wheezes."""
    times, scores, pitches, amplitudes = frames[FRAME_COLUMNS].to_numpy().T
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
    return pd.DataFrame(found, columns=WHEEZE_COLUMNS, dtype=float)


def detect_wheezes(
    x: ArrayLike, *, fs: float, threshold: float | None = None, min_duration_s: float = 0.15, method: str = "loops"
) -> pd.DataFrame:
    """Return the wheezes of a whole recording, one a row: start_s, end_s, frequency_hz and score.

    With method="loops", a wheeze is a stretch of at least min_duration_s whose frames, by a running median of five,
    score `threshold` (by default 0.16) or more, and its score is their mean. With "learned", which makes fewer
    mistakes on children's lungs, it is a peak of the model's score, from 0 to 1, that reaches `threshold` (by default
    the model's own). Its frequency is the median of its frames' loudest tones, from 100 to 1,200 Hz. Any tone may
    count, a cry or a beep too.

    >>> t = np.arange(24000) / 8000
    >>> x = np.random.default_rng(0).normal(size=len(t)) + 2 * np.sin(2 * np.pi * 410 * t) * (abs(t - 1.5) < 0.5)
    >>> detect_wheezes(x, fs=8000).iloc[0, :3].round(1).tolist()
    [1.0, 2.0, 410.0]
    >>> detect_wheezes(x, fs=8000, method="learned").iloc[0, :3].round(1).tolist()
    [1.0, 2.0, 410.0]
    """
    if one_of(method, "method", METHODS) == "learned":
        return shipped_model().detect(x, fs=fs, threshold=threshold, min_duration_s=min_duration_s)
    sound = as_sound(x, fs)
    level = THRESHOLD if threshold is None else positive(threshold, "threshold")
    rule = {"threshold": level, "min_duration_s": positive(min_duration_s, "min_duration_s")}
    duration_s = len(sound) / positive(fs, "fs")
    if duration_s < rule["min_duration_s"]:  # too short to hold one
        return join_frames(frame_scores(np.zeros(FRAME), fs=RATE), duration_s=0, **rule)
    return join_frames(frame_scores(sound, fs=fs), duration_s=duration_s, **rule)


# Released as names of this module.
Recipe = DetectorSettings = _frames.DetectorSettings
RECIPE, SPAN, Measure = _frames.RECIPE, _frames.SPAN, _frames.Measure
LOWEST_RATE, HIGHEST_RATE = _frames.LOWEST_RATE, _frames.HIGHEST_RATE
loop_lifetimes, waveforms = _frames.loop_lifetimes, _frames.waveforms
