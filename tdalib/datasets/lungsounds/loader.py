"""Labelled lung sounds: SPRSound (Zhang et al. 2022) and the ICBHI 2017 database (Rocha et al.)."""

import hashlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tdalib.datasets.locate import find_dataset
from tdalib.datasets.lungsounds.listed import listed_recordings
from tdalib.errors import InputError, _explained, whole
from tdalib.io.audio import read_audio
from tdalib.io.sound_labels import read_labels
from tdalib.signals.recording import Signal

_SPRSOUND = re.compile(r"\d+_[\d.]+_\d_p\d+_\d+")  # patient, age, sex, site, number
_ICBHI = re.compile(r"\d+_\w+_\w+_[sm]c_\w+")  # patient, recording, site, channels, device
_LATE_S = 0.5  # a label may run this far past the end of its sound
_NEARLY_ALL = 0.9  # of the listed recordings: SPRSound's authors still correct and rename a few


@dataclass(frozen=True, eq=False)
class LungRecording:
    """A sound and its labelled events, which have start_s, end_s and kind."""

    name: str
    patient: str
    sound: Signal
    events: pd.DataFrame


def _digest(patient: str) -> bytes:
    return hashlib.sha256(f"half {patient}".encode()).digest()


def in_development(patient: str) -> bool:
    """Whether a patient is in the half on which the detector's settings were chosen, by a hash of their number."""
    return _digest(patient)[0] % 2 == 0


def _find(name: str, data_dir: str | Path | None, marker: str) -> Path | None:
    parent = find_dataset("lungsounds", data_dir)
    return (find_dataset(name, parent, marker=marker) if parent else None) or find_dataset(
        name, data_dir, marker=marker
    )


def find_sprsound(data_dir: str | Path | None = None) -> Path | None:
    """Return SPRSound's folder, lungsounds/sprsound or sprsound, or None if the data folder has neither."""
    return _find("sprsound", data_dir, "[0-9]*_p[0-9]_*.wav")


def find_icbhi(data_dir: str | Path | None = None) -> Path | None:
    """Return ICBHI's folder, lungsounds/icbhi or icbhi, or None if the data folder has neither."""
    return _find("icbhi", data_dir, "[0-9]*_[sm]c_*.wav")


def _files(folder: Path, pattern: re.Pattern[str], suffix: str) -> dict[str, Path]:
    """Files at any depth, by their stems. Of two with one name, the first in order of path is taken."""
    paths = sorted(folder.rglob("*"), reverse=True)
    return {path.stem: path for path in paths if path.suffix.lower() == suffix and pattern.fullmatch(path.stem)}


def _some_patients(wheezes: dict[str, bool], count: int) -> set[str]:
    """Take patients in turn from each half, with and without wheezes, so that a few still make a study."""
    order = sorted(wheezes, key=_digest)
    kinds = itertools.product((True, False), repeat=2)
    queues = [[patient for patient in order if (wheezes[patient], in_development(patient)) == kind] for kind in kinds]
    return set([patient for turn in itertools.zip_longest(*queues) for patient in turn if patient][:count])


@_explained
def check_labels_fit(events: pd.DataFrame, sound: Signal, name: str) -> None:
    """Refuse labels that run well past the end of their sound."""
    if len(events) and events["end_s"].max() > sound.duration_s + _LATE_S:
        raise InputError(
            f"{name} ends at {sound.duration_s:.2f} s, and its labels run to {events['end_s'].max():.2f} s. "
            "The sound may be cut short, or the labels another file's or in another unit."
        )


def _load(
    folder: Path, pattern: re.Pattern[str], suffix: str, example: str, patients: int | None, listed: Sequence[str] = ()
) -> list[LungRecording]:
    sounds, labels = _files(folder, pattern, ".wav"), _files(folder, pattern, suffix)
    if listed and len(sounds.keys() & listed) >= _NEARLY_ALL * len(listed):
        sounds, labels = ({stem: files[stem] for stem in listed if stem in files} for files in (sounds, labels))
    if not sounds:
        raise InputError(f"{folder} has no recording named like {example}.wav. Unpack the data set into it.")
    for stem in sorted(sounds.keys() ^ labels.keys()):
        there, missing = (".wav", suffix) if stem in sounds else (suffix, ".wav")
        raise InputError(f"{stem}{there} has no {stem}{missing} under {folder}. Add it, or remove the other.")
    events = {stem: read_labels(labels[stem]) for stem in sorted(sounds)}
    patient = {stem: stem.split("_")[0] for stem in events}
    wheezing = {patient[stem] for stem in events if (events[stem]["kind"] == "Wheeze").any()}
    everyone = {name: name in wheezing for name in patient.values()}
    wanted = set(everyone) if patients is None else _some_patients(everyone, whole(patients, "patients"))
    recordings = []
    for stem in events:
        if patient[stem] in wanted:
            sound = read_audio(sounds[stem])
            check_labels_fit(events[stem], sound, sounds[stem].name)
            recordings.append(LungRecording(stem, patient[stem], sound, events[stem]))
    return recordings


@_explained
def load_sprsound(folder: str | Path, *, patients: int | None = None, everything: bool = False) -> list[LungRecording]:
    """Return the recordings under a folder, of all patients or of so many. WAV and JSON may be in separate folders.

    A folder with nine in ten of the 513 listed_recordings(), such as the whole set, gives only those, unless
    everything=True. Any other folder gives all that it has.
    """
    listed = [] if everything else list(listed_recordings().index)
    return _load(Path(folder), _SPRSOUND, ".json", "40138127_14.7_0_p4_140", patients, listed)


@_explained
def load_icbhi(folder: str | Path, *, patients: int | None = None) -> list[LungRecording]:
    """Return the recordings under a folder, of all patients or of so many. An event is a whole breath, in and out."""
    return _load(Path(folder), _ICBHI, ".txt", "103_2b2_Ar_mc_LittC2SE", patients)


@_explained
def cut_events(
    recordings: Sequence[LungRecording], *, min_duration_s: float = 0.08
) -> tuple[pd.DataFrame, list[Signal]]:
    """Return a table of the labelled events that last min_duration_s, and the clip of each."""
    rows, clips = [], []
    for recording in recordings:
        for start_s, end_s, kind in recording.events.itertuples(index=False):
            clip = recording.sound.between(start_s, end_s)
            if clip.duration_s >= min_duration_s:
                rows.append((recording.name, recording.patient, kind, start_s, clip.duration_s))
                clips.append(clip)
    table = pd.DataFrame(rows, columns=["recording", "patient", "kind", "start_s", "duration_s"])
    return table.assign(development=table["patient"].map(in_development).astype(bool)), clips
