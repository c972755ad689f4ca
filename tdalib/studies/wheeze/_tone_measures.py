"""Measures that tell a tone in the breath from a hum, a click or a faint voice in the room.

Whitening shows every tone alike, however faint. A physician marks those that can be heard, and that come and go with
the breath. So these measures go back to the spectrum as it was recorded. Each array has a row for each frame.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from tdalib._arrays import Flags, Floats

_LOWS = (100, 180, 280, 450)  # where each of four bands begins, Hz
_HEARING = 0.25  # what a ridge gains in height by being e times as powerful
_FAR = 15  # frames: a tone 0.6 s away is another one

_AUDIBLE = ["ridge", "pitch", "rise", "crest", "novelty", "share", "hum", "octave", "wander", "peak", "loudness"]
TONE_MEASURES = [
    *(f"{name}{band}" for name in ("novelty", "crest") for band in ("", *(f" from {hz} Hz" for hz in _LOWS))),
    *(f"audible {name}" for name in _AUDIBLE),
    "flux",
    "likeness",
]


def _highest_near(sums: Floats) -> Floats:
    """The highest value within two bins of each. Slices do this several times faster than scipy's maximum filter."""
    padded = np.hstack([sums[:, [0, 0]], sums, sums[:, [-1, -1]]])
    pairs = np.maximum(padded[:, :-1], padded[:, 1:])
    return np.maximum(np.maximum(pairs[:, :-3], pairs[:, 2:-1]), padded[:, 4:])


def ridges(heights: Floats, reach: int) -> list[Floats]:
    """For each frame and bin, the mean height along the highest path through it, for 0 to `reach` frames each way.

    A path moves by at most two bins a frame, 400 Hz a second, so it follows a gliding tone and not the spikes of noise.
    """
    before, after, means = heights, heights, [heights]
    for frames in range(1, reach + 1):
        behind, ahead = _highest_near(before), _highest_near(after)
        before, after = heights + np.vstack([behind[:1], behind[:-1]]), heights + np.vstack([ahead[1:], ahead[-1:]])
        means.append((before + after - heights) / (2 * frames + 1))
    return means


def highest_bins(heights: Floats) -> NDArray[np.intp]:
    """Next to silence, different bins are equally high but for rounding, which must not pick the winner."""
    return (heights >= heights.max(axis=1, keepdims=True) - 1e-9).argmax(axis=1)


def _flanks(values: Floats, width: int, away: int) -> tuple[Floats, Floats]:
    """The means of `width` bins, centred `away` bins below each bin and above it."""
    padded = np.pad(ndimage.uniform_filter1d(values, width, axis=1), ((0, 0), (away, away)), "edge")
    return padded[:, : -2 * away], padded[:, 2 * away :]


def measure_tones(level: Floats, heights: Floats, paths: Floats, hertz: Floats, heard: Flags) -> dict[str, Floats]:
    """Return the TONE_MEASURES from the log power as recorded, the whitened heights, and their ridges.

    A bin's rise is over its own median in time, its crest is over the bins beside it, and its novelty is over both.
    The audible ridge is the best by height and power together.
    """
    rise = level - np.median(level[heard], axis=0)
    crest = level - np.maximum(*_flanks(level, 5, 7))
    novelty = (rise - np.add(*_flanks(rise, 9, 9)) / 2).clip(0)
    along = {"novelty": ridges(novelty, 2)[2], "crest": ridges(crest.clip(0), 2)[2]}
    measures = {name: values.max(axis=1) for name, values in along.items()}
    for name, values in along.items():
        by_band = np.maximum.reduceat(values, np.searchsorted(hertz, _LOWS), axis=1)
        measures |= {f"{name} from {hz} Hz": column for hz, column in zip(_LOWS, by_band.T, strict=True)}

    frames, top = np.arange(len(level)), highest_bins(paths + _HEARING * level)
    octave = np.searchsorted(hertz, 2 * hertz[top]).clip(max=len(hertz) - 1)
    power, loudest = level[frames, top], level.max(axis=1)
    low = (novelty - novelty.mean(axis=1, keepdims=True))[:, hertz < 570]
    return measures | {
        "audible ridge": paths[frames, top],
        "audible pitch": np.log(hertz[top]),
        "audible rise": rise[frames, top],
        "audible crest": crest[frames, top],
        "audible novelty": along["novelty"][frames, top],
        "audible share": power - loudest,
        "audible hum": np.median(heights[heard], axis=0)[top],
        "audible octave": paths[frames, octave],
        "audible wander": np.log1p(np.abs(np.diff(top, prepend=top[0])).clip(max=12)),
        "audible peak": power - np.quantile(level[heard], 0.9, axis=0)[top],
        "audible loudness": power - np.median(loudest[heard]),
        "flux": np.abs(np.diff(rise.mean(axis=1), prepend=rise[0].mean())),
        "likeness": np.append(0, (low[1:] * low[:-1]).mean(axis=1)),  # to the frame before
    }


def recurrence(log_pitches: Floats, heights: Floats) -> Floats:
    """For each frame, the mean height of the best 0.6 s of ridges at about its pitch, elsewhere in the stretch."""
    frames = np.arange(len(heights))
    alike = np.exp(-np.square((log_pitches[:, None] - log_pitches) / 0.15)) * (abs(frames[:, None] - frames) > _FAR)
    return np.sort(alike * heights, axis=1)[:, -_FAR:].mean(axis=1)
