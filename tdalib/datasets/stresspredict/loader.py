"""Stress-Predict (Iqbal et al., Sensors 22(21), 8135, 2022): an Empatica E4 worn through three tasks.

Its channels are named and prepared as WESAD's wrist, so that a model can pass from one set to the other.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from tdalib.datasets.locate import find_dataset
from tdalib.datasets.stresspredict.tags import read_tags, stages_from_tags
from tdalib.datasets.wesad.loader import read_wristband
from tdalib.errors import InputError, _explained, one_of, whole
from tdalib.files import entries
from tdalib.io.devices.e4 import read_e4
from tdalib.signals.recording import Segment
from tdalib.signals.sessions import Session

SUBJECTS = tuple(f"S{number:02}" for number in range(2, 19))  # those whose stages are checked against the time log


def find_stresspredict(data_dir: str | Path | None = None) -> Path | None:
    """Return Stress-Predict's folder, or None if the data folder has none."""
    return find_dataset("stresspredict", data_dir, marker="Raw_data/S[0-9]*")


def _exports(folder: Path, depth: int = 2) -> dict[str, Path]:
    """Each person's folder or zip: here, in Raw_data/, or in the folder that the repository's archive unpacks to."""
    inside = entries(folder)
    found = {
        name[:3].upper(): path
        for name, path in sorted(inside.items(), reverse=True)  # so that a folder wins over its zip
        if re.fullmatch(r"s\d\d", name.removesuffix(".zip")) and path.is_dir() != name.endswith(".zip")
    }
    for name, path in inside.items():
        if not found and depth and path.is_dir() and re.match(r"raw_data$|stress-?predict", name):
            found = _exports(path, depth - 1)
    return dict(sorted(found.items()))


def _session(subject: str, export: Path) -> Session:
    recording, began = Segment(subject, "", read_wristband(export)), read_e4(export, ["EDA"])["EDA"].start
    stages = stages_from_tags(subject, read_tags(export), began=began, duration_s=recording.duration_s)
    return Session(recording, stages)


@_explained
def load_stresspredict_sessions(
    folder: str | Path, *, people: int | None = None, subjects: Sequence[str] | None = None
) -> list[Session]:
    """Return the whole exports, with their stages, of the first `people` (default: all) of `subjects`.

    By default the subjects are those of S02 to S18 who are there. Others, such as "S19", must be named.
    """
    folder = Path(folder).expanduser()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Pass the one that holds Raw_data, or S02.zip, S03.zip and so on.")
    exports = _exports(folder)
    if subjects is None:
        chosen = [subject for subject in SUBJECTS if subject in exports]
    else:
        named = [subjects] if isinstance(subjects, str) else subjects
        chosen = list(dict.fromkeys(one_of(subject, "subject", exports) for subject in named if exports))
    if not chosen:
        raise InputError(
            f"{folder} has none of the people wanted, neither as Raw_data/S02/ nor as S02.zip. "
            "Download Stress-Predict into it, or remove it to simulate."
        )
    chosen = chosen if people is None else chosen[: whole(people, "people")]
    return [_session(subject, exports[subject]) for subject in chosen]


def load_stresspredict(
    folder: str | Path, *, people: int | None = None, subjects: Sequence[str] | None = None
) -> list[Segment]:
    """Return each person's seven stages, in the form of load_wesad(). See load_stresspredict_sessions()."""
    sessions = load_stresspredict_sessions(folder, people=people, subjects=subjects)
    return [segment for session in sessions for segment in session.segments()]
