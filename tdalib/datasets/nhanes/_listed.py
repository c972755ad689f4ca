"""Which of NHANES's adults notebook 02 uses. docs/obesity.md has the rules by which they were chosen."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd


def listed_people() -> pd.DataFrame:
    """Return each person's `group` and the `sha256` of their file in the public copy, by SEQN."""
    return pd.read_csv(Path(__file__).with_name("people.csv"), comment="#", index_col="SEQN")


def listed_first(groups: Mapping[int, str]) -> dict[int, str]:
    """Return the listed people, and those of `groups` who come after the last of their group.

    The list decides, so that a small difference in the official files changes nobody. Another survey's people, who are
    mostly not on it, are returned as they are.
    """
    listed = listed_people()["group"]
    if listed.index.isin(groups).mean() <= 0.5:
        return dict(groups)
    last = {group: number for number, group in listed.items()}
    return {number: group for number, group in groups.items() if number > last[group]} | listed.to_dict()


def write_participants(folder: Path) -> None:
    listed_people()["group"].to_csv(folder / "participants.csv")
