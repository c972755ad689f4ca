"""What the learned detector knows of a sound: some fifty measures of each frame, and their means around it.

One measure is the frame's longest loop. The others come from its spectrum. Each is a ratio or a frequency, so none
depends on the gain. A long sound is measured one stretch of up to 16 s at a time, which is about the length of the
recordings that the model learned from, and "the stretch" stands in for "the recording" throughout.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import fft, ndimage

from tdalib._arrays import Flags, Floats
from tdalib._jit import on_every_core
from tdalib.signals.whitening import FRAME, FREQUENCIES, Spectra, in_band
from tdalib.studies.wheeze._tone_measures import TONE_MEASURES, highest_bins, measure_tones, recurrence, ridges
from tdalib.studies.wheeze.frames import FRAME_COLUMNS, RECIPE, Block, DetectorSettings, Framing, loop_lifetimes

_BAND = in_band(100, 1200)
_HERTZ = FREQUENCIES[_BAND].astype(np.float64)
_LOWS = (100, 180, 280, 450, 750)  # where each of five bands begins, Hz
_CUTS = np.searchsorted(_HERTZ, _LOWS)
_BLOCKS = 4  # in a stretch
_FLOOR = 1e-7  # power counts down to 70 dB below the stretch's loudest frequency

_RIDGES = [f"ridge from {hz} Hz" for hz in _LOWS]
_ENERGIES = [f"energy from {hz} Hz" for hz in _LOWS]
_SLOPES = [f"slope at {hz} Hz" for hz in _LOWS[1:]]
_OF_TONE = ["loop", "peak", "excess", "unevenness", "ridge", "long ridge", *_RIDGES]
FRAME_MEASURES = [*_OF_TONE, "pitch", "wander", "ridge's share", "ridge's rise", "spikiness", *_SLOPES, *_ENERGIES]
CLIP_FEATURES = [name for name in FRAME_MEASURES if name not in _ENERGIES]  # a clip has no other breath to compare
_LONGER = ["novelty", "crest", "audible ridge", "audible rise", "audible wander", "flux", "likeness"]
_AVERAGED = {  # over so many frames
    5: [*FRAME_MEASURES, *TONE_MEASURES],
    11: ["loop", "excess", "ridge", "long ridge", *_RIDGES, "pitch", "wander", "ridge's rise", *_ENERGIES, *_LONGER],
    21: ["loop", "ridge", _ENERGIES[1], _ENERGIES[3]],
}
_AT_BEST = ["audible ridge", "audible rise", "crest"]
_OF_STRETCH = ["loop", "ridge", _RIDGES[1], _RIDGES[2], _RIDGES[4], *_AT_BEST]
_OF_STRETCH += ["novelty", "audible crest", "likeness", "flux"]
_ABOVE_USUAL = ["ridge", _RIDGES[1], _RIDGES[2]]
_CHANGING = [_ENERGIES[0], _ENERGIES[2], "ridge"]
_LAG, _LAGGED = 10, 9  # frames: a change is from the mean of nine, 0.4 s before or after
_COLUMNS = [*FRAME_COLUMNS, *FRAME_MEASURES, *TONE_MEASURES]
_MARGIN = max(max(_AVERAGED) // 2, _LAG + _LAGGED // 2)
FRAME_FEATURES = [f"{name}, {width * 0.04:.1f} s" for width, names in _AVERAGED.items() for name in names]
FRAME_FEATURES += [f"{name}, over {when}" for when in ("before", "after") for name in _CHANGING]
FRAME_FEATURES += [f"{name}, over usual" for name in _ABOVE_USUAL]
FRAME_FEATURES += [f"{name}, stretch" for name in _OF_STRETCH]
FRAME_FEATURES += [*(f"{name}, best of stretch" for name in _AT_BEST), "recurrence"]
NOISE_PEAK = 2.0  # about the `peak` of a frame of noise


def _spikiness(white: Spectra) -> Floats:
    """The log kurtosis of the middle of each whitened frame: high for a crackle or a click, and low for a tone."""
    power = fft.irfft(white)[:, FRAME // 4 : -FRAME // 4] ** 2
    return np.log((np.square(power).mean(axis=1) + 1e-30) / (power.mean(axis=1) ** 2 + 1e-30))


def _wander(hertz: Floats) -> Floats:
    """How far the loudest tone moves from one frame to the next, on a log scale, up to 100 Hz. Noise jumps about."""
    moves = np.abs(np.diff(hertz, prepend=hertz[min(1, len(hertz) - 1)]))
    return np.log1p(np.fmin(moves, 100))


def _of_loudness(power: Floats, level: Floats, floor: float, top: NDArray[np.intp], heard: Flags) -> dict[str, Floats]:
    """The measures of the spectrum before whitening. `top` is the bin of each frame's ridge."""
    frames = np.arange(len(power))
    energy = np.log(np.add.reduceat(power, _CUTS, axis=1) + floor)
    return {
        "ridge's share": level[frames, top] - level.max(axis=1),
        "ridge's rise": level[frames, top] - np.median(level[heard], axis=0)[top],
        **dict(zip(_SLOPES, np.diff(energy).T, strict=True)),
        **dict(zip(_ENERGIES, (energy - np.median(energy[heard], axis=0)).T, strict=True)),
    }


def _measure(blocks: list[Block], of_clip: bool) -> Floats:
    """The _COLUMNS of one stretch. A clip's model has no use for the TONE_MEASURES, which come last."""
    names = FRAME_MEASURES if of_clip else [*FRAME_MEASURES, *TONE_MEASURES]
    columns, white = np.hstack([block.columns for block in blocks]), np.vstack([block.white for block in blocks])
    heard = np.asarray(white.any(axis=1))
    if not heard.any():
        return np.column_stack([columns.T, np.zeros((len(white), len(names)))])
    scales = np.array([block.scale * block.white.any() for block in blocks])
    spectra = [block.spectra[:, _BAND] * scale for block, scale in zip(blocks, scales / scales.max(), strict=True)]
    clear = np.abs(white[:, _BAND]) ** 2
    heights = np.log1p(ndimage.convolve1d(clear, [0.25, 0.5, 0.25], axis=1))
    by_reach = ridges(heights, 5)
    paths = by_reach[2]
    top, power = highest_bins(paths), np.abs(np.vstack(spectra)) ** 2
    floor = _FLOOR * power[heard].mean(axis=0).max()
    level = np.log(ndimage.convolve1d(power, np.ones(3) / 3, axis=1) + floor)
    measures = {
        "loop": columns[FRAME_COLUMNS.index("score")],
        "peak": heights.max(axis=1),
        "excess": np.log1p(clear.mean(axis=1)),
        "unevenness": heights.std(axis=1),
        "ridge": paths.max(axis=1),
        "long ridge": by_reach[5].max(axis=1),
        **dict(zip(_RIDGES, np.maximum.reduceat(paths, _CUTS, axis=1).T, strict=True)),
        "pitch": np.log(_HERTZ[top]),
        "wander": _wander(columns[FRAME_COLUMNS.index("frequency_hz")]),
        "spikiness": _spikiness(white),
        **_of_loudness(power, level, floor, top, heard),
    }
    if not of_clip:
        measures |= measure_tones(level, heights, paths, _HERTZ, heard)
    return np.column_stack([*columns, *(measures[name] for name in names)])


def _read(framing: Framing, places: list[slice]) -> list[Block]:
    blocks: dict[int, Block] = {}

    def read(some: slice) -> None:
        blocks.update({place.start: framing.read(place, loop_lifetimes) for place in places[some]})

    on_every_core(read, len(places))
    return [blocks[place.start] for place in places]


def _stretches(framing: Framing, *, of_clip: bool = False) -> Iterator[Floats]:
    count = len(framing.blocks)
    for numbers in np.array_split(np.arange(count), math.ceil(count / _BLOCKS)):
        yield _measure(_read(framing, [framing.blocks[k] for k in numbers]), of_clip)


def _take(table: Floats, names: list[str]) -> Floats:
    return table[:, [_COLUMNS.index(name) for name in names]]


def _heard(table: Floats, names: list[str]) -> Floats:
    return _take(table, names)[np.isfinite(table[:, _COLUMNS.index("frequency_hz")])]


def _in_context(before: Floats, stretch: Floats, after: Floats) -> pd.DataFrame:
    around, inside = np.vstack([before, stretch, after]), len(before) + np.arange(len(stretch))
    heard = np.isfinite(stretch[:, _COLUMNS.index("frequency_hz")])
    counted = heard if heard.any() else ~heard

    def mean(names: list[str], width: int = 5, lag: int = 0) -> Floats:
        return ndimage.uniform_filter1d(_take(around, names), width, axis=0)[(inside + lag).clip(0, len(around) - 1)]

    pitches, heights = mean(["audible pitch", "audible ridge"]).T
    overall = [*_take(stretch, _OF_STRETCH)[counted].mean(axis=0), *np.quantile(mean(_AT_BEST)[counted], 0.9, axis=0)]
    kept = [*FRAME_COLUMNS, "peak"]
    columns = [
        _take(stretch, kept),
        *(mean(names, width) for width, names in _AVERAGED.items()),
        *(mean(_CHANGING) - mean(_CHANGING, _LAGGED, lag) for lag in (-_LAG, _LAG)),
        mean(_ABOVE_USUAL) - np.median(mean(_ABOVE_USUAL)[counted], axis=0),
        np.tile(overall, (len(stretch), 1)),
        recurrence(pitches, (heights - NOISE_PEAK).clip(0)),
    ]
    return pd.DataFrame(np.column_stack(columns), columns=[*kept, *FRAME_FEATURES])


def features_by_stretch(framing: Framing) -> Iterator[pd.DataFrame]:
    """Yield frame_features a stretch at a time. Running means reach across the joins."""
    stretches = _stretches(framing)
    current = next(stretches)
    before = current[:0]
    for following in stretches:
        yield _in_context(before, current, following[:_MARGIN])
        before, current = current[-_MARGIN:], following
    yield _in_context(before, current, current[:0])


def frame_features(x: ArrayLike, *, fs: float, recipe: DetectorSettings = RECIPE) -> pd.DataFrame:
    """Return a row for every 40 ms of a sound: the columns of frame_scores, its `peak`, and the FRAME_FEATURES."""
    return pd.concat(features_by_stretch(Framing(x, fs, recipe)), ignore_index=True)


def clip_features(x: ArrayLike, *, fs: float, recipe: DetectorSettings = RECIPE) -> pd.Series:
    """Return the mean of each of the CLIP_FEATURES over the frames that are not silent, or NaN if all are.

    Before them comes `score`, the clip's wheeze_score by the loops alone.
    The clip's length is not among them: wheezes are labelled shorter than normal breaths, and a model would use that.
    """
    framing, sums, count, loops = Framing(x, fs, recipe), np.zeros(len(CLIP_FEATURES)), 0, 0.0
    for stretch in _stretches(framing, of_clip=True):
        heard = _heard(stretch, CLIP_FEATURES)
        sums, count, loops = sums + heard.sum(axis=0), count + len(heard), loops + _take(stretch, ["score"]).sum()
    return pd.Series([loops / framing.count, *sums / (count or np.nan)], ["score", *CLIP_FEATURES])
