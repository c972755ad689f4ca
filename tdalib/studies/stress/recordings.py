"""The three data sets of notebook 07, each real if it is in the data folder, and otherwise simulated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tdalib.datasets import drivedb, wesad
from tdalib.datasets.stresspredict.loader import SUBJECTS, find_stresspredict, load_stresspredict_sessions
from tdalib.datasets.stresspredict.standin import simulate_stresspredict
from tdalib.datasets.stresspredict.tags import PROTOCOL
from tdalib.errors import InputError, _explained
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.resampling import resample
from tdalib.signals.sessions import Session, Stage, as_sessions

_NAMES = {"wesad": "WESAD", "drivedb": "DriveDB", "stresspredict": "Stress-Predict"}
_ALL_OF_WESAD, _FEWEST = 15, 3


@dataclass(frozen=True, eq=False)
class Recordings:
    """Every dictionary is by "wesad", "drivedb" and "stresspredict". DriveDB has no sessions."""

    sessions: dict[str, list[Session]]
    segments: dict[str, list[Segment]]  # the labelled stages
    stages: dict[str, dict[str, list[Stage]]]  # by person: when they ran, where that is known
    simulated: dict[str, bool]

    def origin(self, *names: str) -> str:
        """Say in words where some of the sets (default: all) come from. Those that are simulated come first."""
        parts = []
        for name in sorted(names or _NAMES, key=lambda name: not self.simulated[name]):
            count = len({part.subject for part in self.segments[name]})
            real = f"real {_NAMES[name]}{' wrist' if name == 'wesad' else ''} recordings"
            what = f"simulated stand-in for {_NAMES[name]}" if self.simulated[name] else real
            parts.append(f"{what}, {count} {'drives' if name == 'drivedb' else 'people'}")
        return "; ".join(parts)

    def wristbands(self) -> dict[str, list[Session]]:
        """Return the sessions as fit_stress_model() takes them."""
        titles = {name: f"simulated {title}" if self.simulated.get(name) else title for name, title in _NAMES.items()}
        return {titles[name]: found for name, found in self.sessions.items()}


def _in_two_orders(segments: Sequence[Segment]) -> list[Session]:
    """WESAD's stand-in as sessions, in which every second person has amusement before stress."""
    parts = {(part.subject, part.condition): part for part in segments}
    timetable = wesad.simulate_wesad_stages(segments)
    return as_sessions([parts[person, stage[0]] for person, stages in timetable.items() for stage in stages])


@_explained
def load_recordings(
    data_dir: str | Path | None = None,
    *,
    people: int = _ALL_OF_WESAD,
    kept_s: float | None = None,
    seed: int = 0,
    cache: Callable[[Any], Any] = lambda function: function,
) -> Recordings:
    """Load at most `people` of each set, or everybody if that is 15 or more.

    With kept_s, only that much from the middle of each stage is kept, and of the drivers only skin and breathing.
    `cache` wraps the slow simulations.
    """
    lab, car = wesad.find_wesad(data_dir), drivedb.find_drivedb(data_dir)
    second = find_stresspredict(data_dir)
    others = people if people < _ALL_OF_WESAD else len(SUBJECTS)
    sessions = {
        "wesad": wesad.load_wesad_sessions(lab, people=people)
        if lab
        else _in_two_orders(cache(wesad.simulate_wesad)(people=people, seed=seed)),
        "stresspredict": load_stresspredict_sessions(second, people=others)
        if second
        else as_sessions(cache(simulate_stresspredict)(people=others, seed=seed)),
    }
    for name, found in sessions.items():
        if len(found) < _FEWEST:
            raise InputError(
                f"{_NAMES[name]} has only {len(found)} people here, and the study needs {_FEWEST}. "
                f"Ask for more, or get the others with: python run_all.py --download {name}"
            )
    numbers, sensors = drivedb.THESIS_DRIVES[:people], ["hand GSR", "RESP"] if kept_s else drivedb.CHANNELS
    drives = (
        drivedb.load_drivedb(car, drives=numbers, channels=sensors)
        if car
        else drivedb.simulate_drivedb(people=len(numbers), channels=sensors, seed=seed)
    )

    def cut(segments: Sequence[Segment]) -> list[Segment]:
        return [part.middle(kept_s) if kept_s else part for part in segments]

    conditions = {"wesad": wesad.CONDITIONS, "stresspredict": PROTOCOL}
    segments = {
        name: cut([part for one in found for part in one.segments(conditions[name])])
        for name, found in sessions.items()
    }
    if kept_s:
        sessions = {name: as_sessions(parts) for name, parts in segments.items()}
    stages = {name: {one.subject: one.stages for one in found} for name, found in sessions.items()}
    return Recordings(
        sessions,
        segments | {"drivedb": cut(drives.segments)},
        stages | {"drivedb": {} if kept_s else drives.stages},
        {"wesad": not lab, "drivedb": not car, "stresspredict": not second},
    )


@_explained
def hands_as_wrists(drives: Sequence[Segment]) -> list[Segment]:
    """Return the drivers' hand skin conductance alone, under a wristband's name for it and at its 4 Hz."""
    hands = ((part, part.channels["hand GSR"]) for part in drives)
    return [
        Segment(part.subject, part.condition, {"wrist EDA": Signal(resample(hand.values, fs=hand.fs, to=4), 4)})
        for part, hand in hands
    ]
