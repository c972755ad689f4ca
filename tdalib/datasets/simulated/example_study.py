"""A small simulated study, written out as a user would have it: a folder of files and a manifest."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import _explained
from tdalib.files import write_atomically, write_csv

FS, SECONDS, PEOPLE = 16, 90, 14
NOTCH = {"smooth": 0.0, "notched": 0.45}  # the height of a second crest in each cycle, beside the first
_FAINT = (6, 11)  # people whose notch is only a fifth as high


def _rhythm(rng: np.random.Generator, notch: float, hz: float, harmonic: float) -> NDArray[np.float64]:
    """A cycle that wanders in speed, on a slow drift, with noise."""
    count = FS * SECONDS
    turns = np.cumsum(hz * rng.uniform(0.85, 1.15) * rng.normal(1, 0.15, count)) / FS + rng.random()
    shape = np.sin(2 * np.pi * turns) + harmonic * np.sin(4 * np.pi * turns)
    shape += 2 * notch * np.exp(-(((turns % 1 - 0.62) / 0.07) ** 2))
    drift = np.cumsum(rng.normal(0, 0.03, count))
    return rng.uniform(0.8, 1.25) * shape + drift + rng.normal(0, rng.uniform(0.03, 0.12), count)


@_explained
def write_example(folder: Path) -> Path:
    """Write two recordings for each of 14 simulated people, always the same, and return the manifest's path.

    As in life, two people barely show the effect, one file has lost two seconds, one sensor has hit its ceiling, and
    one file is from a spreadsheet that writes semicolons and decimal commas.
    """
    rng, rows = np.random.default_rng(0), []
    for person in range(1, PEOPLE + 1):
        hz, harmonic = rng.uniform(0.5, 0.8), rng.uniform(0, 0.35)
        depth = 0.2 if person in _FAINT else 1
        for label, notch in NOTCH.items():
            name, values = f"simulated_{person:02}_{label}.csv", _rhythm(rng, depth * notch, hz, harmonic)
            if (person, label) == (3, "smooth"):
                values = np.minimum(values, np.quantile(values, 0.93))
            lines = [f"{sample / FS},{value:.4f}\n" for sample, value in enumerate(values)]
            if (person, label) == (2, "notched"):
                del lines[40 * FS : 42 * FS]
            text = "time_s,pulse\n" + "".join(lines)
            write_atomically(folder / name, text.translate(str.maketrans(",.", ";,")) if person == 4 else text)
            rows.append((name, f"P{person:02}", label))
    write_csv(folder / "recordings.csv", ["file", "subject", "label"], rows)
    return folder / "recordings.csv"
