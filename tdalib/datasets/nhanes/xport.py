"""A cohort from NHANES's own SAS transport files: PAXRAW_D.XPT (3 GB, so read in chunks), BMX_D.XPT and DEMO_D.XPT."""

import io
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from tdalib.errors import InputError
from tdalib.signals.activity import DAY, non_wear
from tdalib.signals.cohort import Cohort

CHUNK_ROWS = 200_000
WEEK = 7 * DAY
SIZES = {"obese": 79, "normal": 21}  # the paper's groups
_CARD, _MAX_HEADER = 80, 2**16  # bytes; the format is made of 80-byte cards
_LAST_HEADER = b"HEADER RECORD*******OBS"
_MONITOR = ("SEQN", "PAXSTAT", "PAXCAL", "PAXN", "PAXINTEN")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, IndexError, TypeError, struct.error) as error:
        raise InputError(f"Cannot read {name} as NHANES's SAS transport file: {error}. Download it again.") from None


def _tables(file: BinaryIO, size: int, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
    if size % _CARD:
        raise ValueError("it is cut short")
    with pd.read_sas(file, format="xport", chunksize=CHUNK_ROWS) as reader:
        for chunk in reader:
            if missing := [column for column in columns if column not in chunk]:
                raise ValueError(f"it has no column {missing[0]}")
            yield chunk[list(columns)].round(6)  # pandas can read a zero as 5.4e-79, which would hide non-wear


def _chunks(path: Path, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
    with _reading(path.name), path.open("rb") as file:
        yield from _tables(file, path.stat().st_size, columns)


def stream_monitor(blocks: Iterator[bytes], name: str) -> Iterator[pd.DataFrame]:
    """Yield the rows of PAXRAW_D.XPT from its bytes as they come.

    pandas seeks to a file's end, so each batch of rows is given to it as a small file of its own, under the header.
    """
    waiting = bytearray()

    def take(size: int) -> bytes:
        while len(waiting) < size and (block := next(blocks, None)) is not None:
            waiting.extend(block)
        taken = bytes(waiting[:size])
        del waiting[:size]
        return taken

    header = take(_CARD)
    while not header[-_CARD:].startswith(_LAST_HEADER) and len(header) < _MAX_HEADER and (card := take(_CARD)):
        header += card
    with _reading(name), pd.read_sas(io.BytesIO(header + bytes(_CARD)), format="xport", iterator=True) as reader:
        batch = reader.record_length * _CARD * max(1, CHUNK_ROWS // _CARD)  # whole rows, and whole cards
    while rows := take(batch):
        with _reading(name):
            yield from _tables(io.BytesIO(header + rows), len(rows), _MONITOR)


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


def _each_person(chunks: Iterator[pd.DataFrame], name: str) -> Iterator[pd.DataFrame]:
    held = None
    for chunk in chunks:
        rows = chunk if held is None else pd.concat([held, chunk])
        if not rows["SEQN"].is_monotonic_increasing:
            raise InputError(f"{name} is not in order of SEQN, as the official file is. Download it again.")
        *complete, held = (person for _, person in rows.groupby("SEQN"))  # the last may go on in the next chunk
        yield from complete
    if held is not None:
        yield held


def read_monitor(path: Path, groups: Mapping[int, str], sizes: Mapping[str, int]) -> Cohort:
    """Return the people that choose_people() takes from PAXRAW_D.XPT."""
    return choose_people(_chunks(path, _MONITOR), path.name, groups, sizes)


def choose_people(
    chunks: Iterator[pd.DataFrame], name: str, groups: Mapping[int, str], sizes: Mapping[str, int]
) -> Cohort:
    """Return the first `sizes` people of each group whose week is usable. Reading stops when they are found.

    Usable: a reliable, calibrated device, with ten hours' wear on each of the first five days.
    """
    names: list[str] = []
    found: list[str] = []
    signals = []
    for rows in _each_person(chunks, name):
        number = int(rows["SEQN"].iloc[0])
        group = groups.get(number, "")
        if found.count(group) >= sizes.get(group, 0) or (rows[["PAXSTAT", "PAXCAL"]] != 1).any(axis=None):
            continue
        minutes = rows["PAXN"]
        if not minutes.between(1, WEEK).all() or minutes.duplicated().any():
            raise InputError(f"{name}: PAXN of person {number} does not count a week's minutes. Download it again.")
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
    raise InputError(f"{name} has too few usable people: {counted}. Ask for fewer, or download it again.")
