"""NHANES 2005-2006 (CDC): a week of minute counts from a monitor on the hip, each starting at midnight."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tdalib.datasets.locate import find_dataset
from tdalib.datasets.nhanes._listed import listed_first
from tdalib.datasets.nhanes.xport import WEEK, candidates, read_monitor
from tdalib.errors import InputError, _explained, whole
from tdalib.files import entries
from tdalib.io.cohorts import read_counts
from tdalib.io.tables import read_table
from tdalib.signals.cohort import Cohort

_OFFICIAL = ("paxraw_d.xpt", "bmx_d.xpt", "demo_d.xpt")


def find_nhanes(data_dir: str | Path | None = None) -> Path | None:
    """Return the folder of NHANES, or None if there is no sign of it."""
    return find_dataset("nhanes", data_dir, marker="[Pp][Aa][Xx][Rr][Aa][Ww]_[Dd].*")


def _read_week(path: Path, notes: list[str]) -> NDArray[np.float64]:
    counts, found = read_counts(path, ["PAXINTEN"])
    notes += found
    if len(counts) == WEEK:
        return counts
    minutes = read_counts(path, ["PAXN"])[0]  # rows are missing, and this column says which
    if not np.isin(minutes, np.arange(1, WEEK + 1)).all() or (np.diff(minutes) < 1).any():
        raise InputError(f"{path.name}: PAXN must rise within 1 to {WEEK}, the minutes of a week. Export it again.")
    week = np.full(WEEK, np.nan)
    week[minutes.astype(np.int64) - 1] = counts
    notes.append(f"{path.name}: {WEEK - len(counts):,} minutes have no row, and are left as gaps.")
    return week


def _from_extract(table: Path, accel: Path, sizes: dict[str, int]) -> Cohort:
    people = read_table(table, text=["seqn", "group"])
    people["group"] = people["group"].str.lower()
    for line, person in people[~people["group"].isin(sizes) | people["seqn"].duplicated()].iterrows():
        raise InputError(f'{table.name}, line {line}: list {person["seqn"]} once, with the group "obese" or "normal".')
    people = people[people.groupby("group").cumcount() < people["group"].map(sizes)]
    files = {name.partition(".")[0]: path for name, path in entries(accel).items()} if accel.is_dir() else {}
    if missing := [number for number in people["seqn"] if f"accel-{number}" not in files]:
        raise InputError(f"{accel} has no accel-{missing[0]}.txt, which {table.name} lists. Add it, or remove its row.")
    notes: list[str] = []
    signals = [_read_week(files[f"accel-{number}"], notes) for number in people["seqn"]]
    return Cohort(list(people["seqn"]), list(people["group"]), signals, [0] * len(people), notes)


@_explained
def load_nhanes(folder: str | Path, *, obese: int = 79, normal: int = 21) -> Cohort:
    """Return people with obesity and of normal weight: the listed hundred first. docs/obesity.md has the rules.

    The folder holds the official PAXRAW_D.XPT, BMX_D.XPT and DEMO_D.XPT, or participants.csv and accel/. From the
    latter come as many as it lists, up to the numbers asked for.
    """
    folder, sizes = Path(folder), {"obese": whole(obese, "obese"), "normal": whole(normal, "normal")}
    found = entries(folder) if folder.is_dir() else {}
    if "participants.csv" in found:
        return _from_extract(found["participants.csv"], found.get("accel", folder / "accel"), sizes)
    if "paxraw_d" in found and found["paxraw_d"].is_dir():  # unzipping made a folder
        found |= entries(found["paxraw_d"])
    if missing := [name.upper() for name in _OFFICIAL if name not in found]:
        advice = (
            "Unzip PAXRAW_D.zip." if missing == ["PAXRAW_D.XPT"] and "paxraw_d.zip" in found else "See docs/obesity.md."
        )
        raise InputError(f"{folder} has no participants.csv, and lacks {', '.join(missing)}. {advice}")
    monitor, body, demographics = (found[name] for name in _OFFICIAL)
    return read_monitor(monitor, listed_first(candidates(body, demographics)), sizes)
