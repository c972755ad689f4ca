"""WESAD (Schmidt et al. 2018), from the official pickles or from the wristband's own archives.

Both are prepared as in Karan (2022, section 4.2): the accelerometer's axes are averaged, and the chest signals go
from 700 to 100 Hz by keeping every seventh sample.
"""

import itertools
import re
from pathlib import Path

import numpy as np
import pandas as pd

from tdalib.datasets.locate import find_dataset
from tdalib.datasets.wesad.questionnaire import OFFSETS_S, read_questionnaire
from tdalib.errors import InputError, _explained, as_numbers, require_finite, whole
from tdalib.files import entries
from tdalib.io.array_pickle import load_arrays
from tdalib.io.devices.e4 import read_e4
from tdalib.io.segments import read_segments
from tdalib.signals.recording import Segment, Signal

CONDITIONS = ("baseline", "stress", "amusement")  # labels 1, 2 and 3
WRIST_RATES = {"ACC": 32, "BVP": 64, "EDA": 4, "TEMP": 4}
CHEST_CHANNELS = ("ACC", "ECG", "EMG", "EDA", "Temp", "Resp")
LABEL_RATE, CHEST_STEP = 700, 7
SEGMENTS_FILE = "e4_segments.csv"


def find_wesad(data_dir: str | Path | None = None) -> Path | None:
    """Return WESAD's folder, or None if the data folder has none."""
    return find_dataset("wesad", data_dir, marker="S[0-9]*/S[0-9]*")


def _cut(signal: Signal, start_s: float, end_s: float, source: str) -> Signal:
    if end_s > signal.duration_s + 1:  # the devices stop a moment apart
        raise InputError(
            f"{source} ends at {signal.duration_s:.0f} s, before a segment that runs to {end_s:.0f} s. "
            "The file may be cut short, or the segment's times wrong."
        )
    part = signal.between(start_s, end_s)
    require_finite(part.values, f"{source}, from {start_s:.0f} s,", fs=signal.fs)
    return part


@_explained
def read_wesad_pickle(path: Path, *, chest: bool = True) -> list[Segment]:
    """Return one person's baseline, stress and amusement from an official SX.pkl."""
    content = load_arrays(path)

    def array(*keys: str) -> np.ndarray:
        found = content
        for key in keys:
            if not isinstance(found, dict) or key not in found:
                raise InputError(f"{path.name} has no {'/'.join(keys)}. Use the file from the official archive.")
            found = found[key]
        values = as_numbers(found, f"{path.name}: {'/'.join(keys)}")
        if values.ndim not in (1, 2) or values.size == 0:
            raise InputError(f"{path.name}: {'/'.join(keys)} has shape {values.shape}, not (samples, axes).")
        return values.reshape(len(values), -1)

    signals = {
        f"chest {name.upper()}": Signal(array("signal", "chest", name)[::CHEST_STEP].mean(1), LABEL_RATE / CHEST_STEP)
        for name in (CHEST_CHANNELS if chest else ())
    }
    signals |= {f"wrist {name}": Signal(array("signal", "wrist", name).mean(1), fs) for name, fs in WRIST_RATES.items()}
    labels = array("label")[:, 0]
    changes = np.r_[0, np.flatnonzero(np.diff(labels)) + 1, len(labels)]
    return [
        Segment(
            path.stem.upper(),
            CONDITIONS[int(labels[first]) - 1],
            {
                name: _cut(x, first / LABEL_RATE, last / LABEL_RATE, f"{path.name}: {name}")
                for name, x in signals.items()
            },
        )
        for first, last in itertools.pairwise(changes)
        if labels[first] in (1, 2, 3)
    ]


@_explained
def read_wristband(source: str | Path) -> dict[str, Signal]:
    """Return the four channels of any Empatica E4 export, a zip or a folder, named and prepared as WESAD's are."""
    source = Path(source).expanduser()
    if not source.exists():
        raise InputError(f"There is no {source}. Name an Empatica E4 export: its zip, or the folder with BVP.csv.")
    channels = read_e4(source, list(WRIST_RATES))
    began = min(channel.start for channel in channels.values())
    if late := [name for name, channel in channels.items() if channel.start != began]:
        raise InputError(f"{source.name}: {late[0]}.csv starts later than the others. Use the files of one export.")
    if odd := [name for name, channel in channels.items() if channel.fs != WRIST_RATES[name]]:
        raise InputError(f"{source.name}: {odd[0]}.csv is not at an E4's {WRIST_RATES[odd[0]]} Hz. Resample it.")
    return {f"wrist {name}": Signal(channel.values.mean(axis=1), channel.fs) for name, channel in channels.items()}


@_explained
def find_export(folder: Path, subject: str) -> tuple[Path, pd.DataFrame] | None:
    """Return a person's E4 export and the times of its conditions, if WESAD's folder has both."""
    outer, inner = _listings(folder)
    source, times = _export(inner[subject.lower()], subject), _times(outer, inner)
    return (source, times[times["subject"] == subject.lower()]) if source and times is not None else None


def _listings(folder: Path) -> tuple[dict[str, Path], dict[str, Path]]:
    """The folder's entries, and those of the folder that the archive unpacks to inside it, or the same again."""
    outer = entries(folder)
    return outer, entries(outer["wesad"]) if "wesad" in outer and outer["wesad"].is_dir() else outer


def _times(outer: dict[str, Path], inner: dict[str, Path]) -> pd.DataFrame | None:
    if file := inner.get(SEGMENTS_FILE) or outer.get(SEGMENTS_FILE):
        return read_segments(file, who="subject", what="condition", conditions=[*CONDITIONS, "meditation"])
    sheets = {subject: entries(home).get(f"{subject.lower()}_quest.csv") for subject, home in _homes(inner).items()}
    if not sheets or not all(sheets.values()) or not sheets.keys() <= OFFSETS_S.keys():
        return None
    return pd.concat([read_questionnaire(path, subject) for subject, path in sheets.items() if path], ignore_index=True)


def _homes(inner: dict[str, Path]) -> dict[str, Path]:
    return {name.upper(): path for name, path in inner.items() if re.fullmatch(r"s\d+", name) and path.is_dir()}


def _export(home: Path, subject: str) -> Path | None:
    files = entries(home)
    return files.get(f"{subject.lower()}_e4_data.zip") or files.get(f"{subject.lower()}_e4_data")


def _from_export(subject: str, folder: Path, times: pd.DataFrame) -> list[Segment]:
    source = _export(folder, subject)
    if source is None:
        raise InputError(f"{folder} has neither {subject}.pkl nor {subject}_E4_Data.zip. Unpack WESAD again.")
    signals = read_wristband(source)
    rows = times[(times["subject"] == subject.lower()) & times["condition"].isin(CONDITIONS)]
    return [
        Segment(
            subject,
            row.condition,
            {
                name: _cut(x, row.start_s, row.end_s, f"{source.name}/{name.removeprefix('wrist ')}.csv")
                for name, x in signals.items()
            },
        )
        for row in rows.itertuples()
    ]


@_explained
def load_wesad(folder: str | Path, *, people: int | None = None, chest: bool = True) -> list[Segment]:
    """Return the baseline, stress and amusement of the first `people` (default: all), in order of their number.

    The pickles are used if everyone has one; otherwise the E4 archives, with the times in e4_segments.csv or,
    without that file, in the questionnaires. Channels are named like "wrist BVP". With chest=False the chest signals
    are left out.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Pass the one that holds S2, S3 and so on.")
    outer, inner = _listings(folder)
    homes = _homes(inner)
    if not homes:
        raise InputError(f"{folder} has no folders S2, S3 and so on. Unpack WESAD into it, or remove it to simulate.")
    subjects = sorted(homes, key=lambda name: int(name[1:]))
    chosen = subjects if people is None else subjects[: whole(people, "people")]
    pickles = {subject: entries(homes[subject]).get(f"{subject.lower()}.pkl") for subject in subjects}

    if all(pickles.values()):
        source = "its pickle's labels"
        loaded = {
            name: read_wesad_pickle(path, chest=chest) for name, path in pickles.items() if path and name in chosen
        }
    elif (times := _times(outer, inner)) is not None:
        source = SEGMENTS_FILE if SEGMENTS_FILE in outer | inner else "the questionnaire"
        loaded = {subject: _from_export(subject, homes[subject], times) for subject in chosen}
    else:
        lacking = ", ".join(f"{subject}.pkl" for subject, path in pickles.items() if not path)
        raise InputError(
            f"{folder} lacks {lacking}. Add the official pickles. Or, to use the E4 archives, add everyone's "
            f"SX_quest.csv or an {SEGMENTS_FILE} (see docs/stress.md)."
        )
    for subject, segments in loaded.items():
        if absent := set(CONDITIONS) - {segment.condition for segment in segments}:
            raise InputError(f"{subject} has no {min(absent)} in {source}. Add it, or move the folder {subject} away.")
    return [segment for segments in loaded.values() for segment in segments]
