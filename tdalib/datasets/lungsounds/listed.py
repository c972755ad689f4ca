"""Which of SPRSound's thousands of recordings notebook 03 uses."""

from pathlib import Path

import pandas as pd


def listed_recordings() -> pd.DataFrame:
    """Return a row for each recording, by its name.

    `part` is its part of the 2022 release: "train", "inter_test" or "intra_test". `first` marks the recordings on which
    the wheeze score was first designed. `wav` and `json` are the SHA-256 of its two files.

    >>> listed = listed_recordings()
    >>> len(listed), int(listed["first"].sum())
    (513, 134)
    """
    return pd.read_csv(Path(__file__).with_name("sprsound.csv"), comment="#", index_col="name", dtype={"first": bool})
