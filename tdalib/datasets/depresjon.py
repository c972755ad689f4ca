"""Depresjon (Garcia-Ceja et al., MMSys 2018): minute counts from the wrists of depressed patients and of controls."""

import re
from pathlib import Path

from tdalib.datasets.locate import find_dataset
from tdalib.errors import InputError, _explained, whole
from tdalib.files import entries
from tdalib.io.cohorts import first_minute, read_counts
from tdalib.signals.cohort import Cohort

_GROUPS = {"condition": "depressed", "control": "control"}


def find_depresjon(data_dir: str | Path | None = None) -> Path | None:
    """Return the folder of Depresjon, or None if there is no sign of it."""
    return find_dataset("depresjon", data_dir, marker="condition/condition_*.csv*")


@_explained
def load_depresjon(folder: str | Path, *, people: int | None = None) -> Cohort:
    """Return the "depressed" and the "control" group, or the first `people` of each.

    Recordings differ in length and in their time of starting. The hour that summer time skips is a gap.
    """
    folder, most = Path(folder), None if people is None else whole(people, "people")
    found = entries(folder) if folder.is_dir() else {}
    if "condition" not in found and (folder / "data").is_dir():  # unzipped into a folder of its own
        found = entries(folder / "data")
    names, groups, paths = [], [], []
    for kind, group in _GROUPS.items():
        files = entries(found[kind]) if kind in found and found[kind].is_dir() else {}
        numbered = {
            int(m[1]): path for name, path in files.items() if (m := re.fullmatch(rf"{kind}_(\d+)\.csv(\.gz)?", name))
        }
        if not numbered:
            raise InputError(f"{folder} has no files like {kind}/{kind}_1.csv. Unzip depresjon.zip into it.")
        for number in sorted(numbered)[:most]:
            names.append(f"{kind}_{number}")
            groups.append(group)
            paths.append(numbered[number])
    read = [read_counts(path, ["activity"]) for path in paths]
    notes = [note for _, of_one in read for note in of_one]
    return Cohort(names, groups, [counts for counts, _ in read], [first_minute(path) for path in paths], notes)
