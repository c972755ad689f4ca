"""WESAD's whole wristband exports. The labelled conditions are only about a third of each."""

import re
from pathlib import Path

import pandas as pd

from tdalib.datasets.wesad.loader import CONDITIONS, find_export, load_wesad, read_wristband
from tdalib.errors import InputError, _explained, whole
from tdalib.files import entries
from tdalib.signals.recording import Segment
from tdalib.signals.sessions import Session, Stage, as_sessions


def _exports(folder: Path) -> dict[str, tuple[Path, pd.DataFrame]]:
    """Everyone's export and its times, in order of their number; or nobody's, if somebody's is missing."""
    outer = entries(folder) if folder.is_dir() else {}
    inner = entries(outer["wesad"]) if "wesad" in outer and outer["wesad"].is_dir() else outer
    subjects = [name.upper() for name, path in inner.items() if re.fullmatch(r"s\d+", name) and path.is_dir()]
    found = {subject: find_export(folder, subject) for subject in sorted(subjects, key=lambda name: int(name[1:]))}
    timed = {
        name: export for name, export in found.items() if export and set(CONDITIONS) <= set(export[1]["condition"])
    }
    return timed if len(timed) == len(found) else {}


def _stages(times: pd.DataFrame) -> list[Stage]:
    return list(zip(times["condition"], times["start_s"], times["end_s"], strict=True))


@_explained
def wesad_stages(folder: str | Path) -> dict[str, list[Stage]]:
    """Return when each person's stages lie in their export. It is empty if the folder does not say for everybody."""
    return {subject: _stages(times) for subject, (_, times) in _exports(Path(folder)).items()}


@_explained
def load_wesad_sessions(folder: str | Path, *, people: int | None = None) -> list[Session]:
    """Return the whole exports, with their stages, of the first `people` (default: all).

    Without the exports or their times, a session is the person's labelled conditions end to end.
    """
    exports = list(_exports(Path(folder)).items())
    if not exports:
        return as_sessions(load_wesad(folder, people=people, chest=False))
    sessions = []
    for subject, (export, times) in exports if people is None else exports[: whole(people, "people")]:
        recording = Segment(subject, "", read_wristband(export))
        if times["end_s"][times["condition"].isin(CONDITIONS)].max() > recording.duration_s + 1:
            raise InputError(
                f"{export.name} ends at {recording.duration_s:.0f} s, before its stages do. Unpack it again."
            )
        sessions.append(Session(recording, _stages(times)))
    return sessions
