"""The five real studies in the one form that compare_with_controls() takes. A set that is not at hand is simulated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tdalib._arrays import Floats
from tdalib.datasets import drivedb, lungsounds, wesad
from tdalib.signals.downsampling import downsample
from tdalib.signals.outliers import replace_outliers
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.resampling import resample
from tdalib.signals.windows import samples
from tdalib.studies import gait, obesity
from tdalib.studies.gait._checks import CONTROL

Folder = str | Path | None

_SOUND_HZ, _CLIP_S, _CLIPS_OF_A_KIND = 4000, 0.32, 4
_STRESS_HZ, _WINDOW_S = 16, 60


@dataclass(frozen=True, eq=False)
class _Task:
    question: str
    item: str  # what one is, in words
    origin: str
    given: dict[str, Any]  # the arguments of compare_with_controls()

    @property
    def simulated(self) -> bool:
        return self.origin.startswith("simulated")


def _origin(name: str, folder: Path | None, people: Sequence[str], who: str) -> str:
    source = f"real {name} recordings" if folder else f"simulated stand-in for {name}"
    return f"{source}, {len(set(people))} {who}"


def _obesity(data_dir: Folder, full: bool, seed: int) -> _Task:
    recorded, _, origin = obesity.choose_cohort(data_dir, seed=seed)
    minutes = 7000 if full else 1440
    cohort = obesity.included(recorded, minutes=minutes)
    counts = np.nan_to_num(cohort.crop(minutes))  # the monitor also counts nothing while it is not worn
    given = {"series": counts, "labels": list(cohort.groups), "people": list(cohort.names), "fs": 1 / 60}
    return _Task("obese or normal weight", f"{minutes:,} minutes of activity", origin, given)


def _wheeze(data_dir: Folder, full: bool, seed: int) -> _Task:
    """Clips are of one length, since shortness alone betrays a wheeze."""
    if folder := lungsounds.find_sprsound(data_dir):
        recordings = lungsounds.load_sprsound(folder, patients=None if full else 12)
    else:
        recordings = lungsounds.simulate_lungsounds(patients=80 if full else 12, seed=seed)
    events, clips = lungsounds.cut_events(recordings, min_duration_s=_CLIP_S)
    events = events[events["kind"].isin(["Normal", "Wheeze"])].groupby(["patient", "kind"]).head(_CLIPS_OF_A_KIND)
    sounds, length = (_at_rate(clips[number], _SOUND_HZ) for number in events.index), samples(_CLIP_S, _SOUND_HZ)
    series, people = [x[max(0, len(x) - length) // 2 :][:length] for x in sounds], list(events["patient"])
    given = {"series": series, "labels": list(events["kind"]), "people": people, "fs": _SOUND_HZ}
    return _Task(
        "wheeze or normal", f"{_CLIP_S} s of one breath", _origin("SPRSound", folder, people, "patients"), given
    )


def _gait(data_dir: Folder, seed: int) -> _Task:
    cohort, origin = gait.choose_cohort(data_dir, seed=seed)
    people, walks = gait.walkers(cohort, ["ALS", "HD", "PD"])
    series = [np.column_stack([replace_outliers(walk[name].to_numpy()) for name in walk]) for walk in walks.values()]
    labels = ["control" if group == CONTROL else "patient" for group in people["group"]]
    given = {"series": series, "labels": labels, "people": list(people.index), "fs": 1}
    given |= {"covariates": people[["age"]]} if people["age"].notna().all() else {}
    return _Task("patient or control", "a walk's six series of intervals", f"{origin}, {len(people)} people", given)


def _at_rate(signal: Signal, fs: float) -> Floats:
    return (downsample if signal.fs > fs else resample)(signal.values, fs=signal.fs, to=fs)


def _minutes(segments: Sequence[Segment], full: bool, label: Callable[[str], str]) -> dict[str, Any]:
    """Whole minutes that do not overlap, with every channel at one rate."""
    rows, length = [], _WINDOW_S * _STRESS_HZ
    for segment in segments if full else [part.middle(2 * _WINDOW_S) for part in segments]:
        channels = [_at_rate(signal, _STRESS_HZ) for signal in segment.channels.values()]
        for start in range(0, min(map(len, channels)) - length + 1, length):
            item = np.column_stack([channel[start : start + length] for channel in channels])
            rows.append((item, label(segment.condition), segment.subject))
    return pd.DataFrame(rows, columns=["series", "labels", "people"]).to_dict("list") | {"fs": _STRESS_HZ}


def _wesad(data_dir: Folder, full: bool, seed: int) -> _Task:
    folder, people = wesad.find_wesad(data_dir), 15 if full else 6
    if folder:
        segments = wesad.load_wesad(folder, people=people, chest=False)
    else:
        segments = wesad.simulate_wesad(people=people, seed=seed)
    given = _minutes(segments, full, lambda condition: "stress" if condition == "stress" else "no stress")
    origin = _origin("WESAD", folder, given["people"], "people")
    return _Task("stress or not", "a minute of four wrist channels", origin, given)


def _drivedb(data_dir: Folder, full: bool, seed: int) -> _Task:
    folder, drives = drivedb.find_drivedb(data_dir), drivedb.THESIS_DRIVES[: None if full else 5]
    if folder:
        data = drivedb.load_drivedb(folder, drives=drives, channels=["RESP"])
    else:
        data = drivedb.simulate_drivedb(people=len(drives), channels=["RESP"], seed=seed)
    given = _minutes(data.segments, full, str)
    origin = _origin("DriveDB", folder, given["people"], "drives")
    return _Task("rest, highway or city", "a minute of breathing", origin, given)


def load_tasks(data_dir: Folder = None, *, full: bool = True, seed: int = 0) -> dict[str, _Task]:
    """Return each study by name. Without `full`, they have fewer people or shorter recordings.

    A study has its `question`, what an `item` is, its `origin`, whether it is `simulated`, and in `given` the arguments
    for compare_with_controls(). Of one child's wheezes, and of their normal breaths, the first four are taken.
    """
    return {
        "Obesity": _obesity(data_dir, full, seed),
        "Wheeze": _wheeze(data_dir, full, seed),
        "Gait": _gait(data_dir, seed),
        "WESAD": _wesad(data_dir, full, seed),
        "DriveDB": _drivedb(data_dir, full, seed),
    }
