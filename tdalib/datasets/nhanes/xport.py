"""A cohort from NHANES's own SAS transport files: PAXRAW_D.XPT (3 GB, so read in chunks), BMX_D.XPT and DEMO_D.XPT."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tdalib.errors import InputError
from tdalib.signals.activity import DAY, non_wear
from tdalib.signals.cohort import Cohort

CHUNK_ROWS = 200_000
WEEK = 7 * DAY
_MONITOR = ("SEQN", "PAXSTAT", "PAXCAL", "PAXN", "PAXINTEN")


def _chunks(path: Path, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
    try:
        if path.stat().st_size % 80:
            raise ValueError("it is cut short")
        with path.open("rb") as file, pd.read_sas(file, format="xport", chunksize=CHUNK_ROWS) as reader:
            for chunk in reader:
                if missing := [column for column in columns if column not in chunk]:
                    raise ValueError(f"it has no column {missing[0]}")
                yield chunk[list(columns)].round(6)  # pandas can read a zero as 5.4e-79, which would hide non-wear
    except (OSError, ValueError, KeyError, IndexError, TypeError, struct.error) as error:
        raise InputError(
            f"Cannot read {path.name} as NHANES's SAS transport file: {error}. Download it again."
        ) from None


def candidates(body: Path, demographics: Path) -> dict[int, str]:
    """Return the group of everyone aged 40 to 60 and not pregnant who is "obese" or of "normal" weight, by SEQN."""
    people = pd.concat(_chunks(body, ["SEQN", "BMXBMI"])).merge(
        pd.concat(_chunks(demographics, ["SEQN", "RIDAGEYR", "RIDEXPRG"]))
    )
    people = people[people["RIDAGEYR"].between(40, 60) & (people["RIDEXPRG"] != 1)]
    return {
        int(number): "obese" if bmi >= 30 else "normal"
        for number, bmi in zip(people["SEQN"], people["BMXBMI"], strict=True)
        if bmi >= 30 or 18.5 <= bmi < 25
    }


def _each_person(path: Path) -> Iterator[pd.DataFrame]:
    held = None
    for chunk in _chunks(path, _MONITOR):
        rows = chunk if held is None else pd.concat([held, chunk])
        if not rows["SEQN"].is_monotonic_increasing:
            raise InputError(f"{path.name} is not in order of SEQN, as the official file is. Download it again.")
        *complete, held = (person for _, person in rows.groupby("SEQN"))  # the last may go on in the next chunk
        yield from complete
    if held is not None:
        yield held


def read_monitor(path: Path, groups: Mapping[int, str], sizes: Mapping[str, int]) -> Cohort:
    """Return the first `sizes` people of each group whose week is usable. Reading stops when they are found.

    Usable: a reliable, calibrated device, with ten hours' wear on each of the first five days.
    """
    names: list[str] = []
    found: list[str] = []
    signals = []
    for rows in _each_person(path):
        number = int(rows["SEQN"].iloc[0])
        group = groups.get(number, "")
        if found.count(group) >= sizes.get(group, 0) or (rows[["PAXSTAT", "PAXCAL"]] != 1).any(axis=None):
            continue
        minutes = rows["PAXN"]
        if not minutes.between(1, WEEK).all() or minutes.duplicated().any():
            raise InputError(
                f"{path.name}: PAXN of person {number} does not count a week's minutes. Download it again."
            )
        counts = np.full(WEEK, np.nan)
        counts[minutes.to_numpy(dtype=np.int64) - 1] = rows["PAXINTEN"]
        worn = ~non_wear(counts) & ~np.isnan(counts)
        if (worn.reshape(7, DAY)[:5].sum(axis=1) >= 600).all():
            names.append(str(number))
            found.append(group)
            signals.append(counts)
            if len(names) == sum(sizes.values()):
                return Cohort(names, found, signals, [0] * len(names))
    counted = ", ".join(f"{found.count(group)} of {size} {group}" for group, size in sizes.items())
    raise InputError(f"{path.name} has too few usable people: {counted}. Ask for fewer, or download it again.")
