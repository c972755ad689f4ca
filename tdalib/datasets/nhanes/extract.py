"""The study's 100 people, taken from PAXRAW_D.zip as it arrives, and written in a small form for the loader."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from stream_unzip import UnzipError, stream_unzip

from tdalib.datasets.nhanes._listed import listed_first
from tdalib.datasets.nhanes.xport import SIZES, candidates, choose_people, stream_monitor
from tdalib.errors import InputError


def _unzipped(blocks: Iterator[bytes]) -> Iterator[bytes]:
    try:
        for name, _, content in stream_unzip(blocks):
            if name.lower().endswith(b".xpt"):
                yield from content
                return
            for _ in content:
                pass
    except UnzipError as error:
        raise InputError(f"PAXRAW_D.zip is not a whole zip file ({type(error).__name__}).") from None
    raise InputError("PAXRAW_D.zip holds no .xpt file.")


def write_extract(blocks: Iterator[bytes], folder: Path, sizes: Mapping[str, int] = SIZES) -> None:
    """Write participants.csv and accel/ into a folder that has BMX_D.xpt and DEMO_D.xpt.

    The zip's blocks are read no further than the chunk of rows in which the last person ends.
    """
    groups = listed_first(candidates(folder / "BMX_D.xpt", folder / "DEMO_D.xpt"))
    cohort = choose_people(stream_monitor(_unzipped(blocks), "PAXRAW_D.zip"), "PAXRAW_D.zip", groups, sizes)
    (folder / "accel").mkdir(exist_ok=True)
    for name, counts in zip(cohort.names, cohort.signals, strict=True):
        minutes = np.flatnonzero(~np.isnan(counts))
        rows = pd.DataFrame({"PAXN": minutes + 1, "PAXINTEN": counts[minutes].astype(np.int64)})
        rows.to_csv(folder / "accel" / f"accel-{name}.txt", sep="\t", index=False)
    pd.DataFrame({"SEQN": cohort.names, "group": cohort.groups}).to_csv(folder / "participants.csv", index=False)
