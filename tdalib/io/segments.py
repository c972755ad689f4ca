"""Tables that say who was in which condition, from when to when."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tdalib.errors import InputError
from tdalib.io._arguments import as_names, as_path
from tdalib.io.tables import read_table


def read_segments(path: str | Path, *, who: str, what: str, conditions: Sequence[str]) -> pd.DataFrame:
    """Return a checked table of subject, condition, start_s and end_s, in order of time, with text in lower case.

    `who` and `what` are the file's own names for the first two columns.
    """
    path, conditions = as_path(path), [name.lower() for name in as_names(conditions, "conditions")]
    if not (isinstance(who, str) and isinstance(what, str)) or who == what:
        raise InputError(f"who and what must be the names of two columns, not {who!r} and {what!r}.")
    table = read_table(path, text=[who, what], numbers=["start_s", "end_s"]).sort_values("start_s")
    table = pd.DataFrame({"subject": table[who].str.lower(), "condition": table[what].str.lower()}).join(
        table[["start_s", "end_s"]]
    )
    ends: dict[str, float] = {}
    for line, subject, condition, start_s, end_s in table.itertuples():
        where = f"{path.name}, line {line}"
        if condition not in conditions:
            raise InputError(f'{where}: no condition is called "{condition}". Use: {", ".join(conditions)}.')
        if not 0 <= start_s < end_s:
            raise InputError(f"{where}: start_s must be 0 or more, and less than end_s.")
        if start_s < ends.get(subject, 0):
            raise InputError(f"{where}: this segment overlaps another of {subject}. Correct or remove one.")
        ends[subject] = end_s
    return table
