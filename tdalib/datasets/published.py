"""The papers' own numbers, from data/published."""

import pandas as pd

from tdalib.errors import one_of
from tdalib.paths import PUBLISHED


def published(name: str) -> pd.DataFrame:
    """Return a published table by its file's name.

    >>> published("karan2022_table_4_1").shape
    (15, 3)
    """
    names = sorted(path.stem for path in PUBLISHED.glob("*.csv"))
    return pd.read_csv(PUBLISHED / f"{one_of(name, 'name', names)}.csv", comment="#", encoding="utf-8")
