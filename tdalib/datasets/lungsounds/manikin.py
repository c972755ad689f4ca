"""Lung sounds of a training manikin: HLS-CMDS (Torabi et al.), whose files have their label in their name."""

from pathlib import Path

import pandas as pd

from tdalib.datasets.locate import find_dataset
from tdalib.datasets.lungsounds.loader import LungRecording
from tdalib.errors import _explained
from tdalib.io.audio import read_audio

_NAMES = "[FM]_[NW]_[LR][UML]A.wav"  # sex, normal or wheeze, site
_KINDS = {"N": "Normal", "W": "Wheeze"}


def find_manikin(data_dir: str | Path | None = None) -> Path | None:
    """Return the folder lungsounds/hls-cmds, or None if the data folder lacks it."""
    parent = find_dataset("lungsounds", data_dir)
    return find_dataset("hls-cmds", parent, marker=_NAMES) if parent else None


@_explained
def load_manikin(folder: str | Path) -> list[LungRecording]:
    """Return the normal and the wheezing recordings under a folder. Each is one event, since no times are given."""
    recordings = []
    for path in sorted(Path(folder).rglob(_NAMES)):
        sound = read_audio(path)
        events = pd.DataFrame({"start_s": [0.0], "end_s": [sound.duration_s], "kind": [_KINDS[path.stem[2]]]})
        recordings.append(LungRecording(path.stem, "manikin", sound, events))
    return recordings
