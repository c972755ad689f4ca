"""When each condition ran on the wristband's clock, from the times in a person's SX_quest.csv."""

import re
from pathlib import Path

import pandas as pd

from tdalib.errors import InputError
from tdalib.io._table.decoding import decode, find_separator, split_rows

# The questionnaires count from the start of the chest recording, which the wristband's precedes by these many seconds.
# They are the estimates of github.com/SrishtiRathi23/wearable-stress-reliability, at commit 2edb6dc1.
OFFSETS_S = {
    "S2": 1413.766, "S3": 1029.448, "S4": 1398.794, "S5": 1186.683, "S6": 1162.196, "S7": 1135.631, "S8": 1041.093,
    "S9": 918.777, "S10": 1193.701, "S11": 1120.718, "S13": 1192.563, "S14": 1289.571, "S15": 1142.574,
    "S16": 1294.432, "S17": 1178.203,
}  # fmt: skip
MARGIN_S = 10  # left out at each end, which gives the conditions the lengths of the pickles' labels
_CONDITIONS = {"base": "baseline", "tsst": "stress", "fun": "amusement", "medi1": "meditation", "medi2": "meditation"}
_MAX_BYTES = 2**20


def _seconds(cell: str, where: str) -> int:
    """Read minutes.seconds, which lost its trailing zero by passing through a spreadsheet.

    >>> _seconds("50.3", ""), _seconds("7.08", ""), _seconds("48", "")
    (3030, 428, 2880)
    """
    if not (match := re.fullmatch(r"([0-9]{1,3})(?:[.,]([0-5][0-9]?)0*)?", cell)):
        raise InputError(f'{where} is "{cell}", not minutes.seconds such as 7.08. Use the official file.')
    return 60 * int(match[1]) + int((match[2] or "").ljust(2, "0"))


def _rows(path: Path) -> list[list[str]]:
    """The cells of the rows ORDER, START and END."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path.name} is past the limit of 1 MB for a questionnaire. Use the official file.")
        text = decode(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    rows = [cells for _, cells in split_rows(text, path.name, find_separator(text))]
    named = [[cells[1:] for cells in rows if cells[0].strip("#: ").upper() == key] for key in ("ORDER", "START", "END")]
    if any(len(found) != 1 for found in named):
        raise InputError(f"{path.name} needs one row each of # ORDER, # START and # END. Use the official file.")
    return [found[0] for found in named]


def read_questionnaire(path: Path, subject: str) -> pd.DataFrame:
    """Return a table of subject, condition, start_s and end_s, in seconds from the start of the E4 recording."""
    if subject not in OFFSETS_S:
        raise InputError(f"The clock offset of {subject}'s wristband is unknown. Give the times in e4_segments.csv.")
    order, starts, ends = _rows(path)
    offset, stages = OFFSETS_S[subject], []
    for at, stage in enumerate(order):
        if condition := _CONDITIONS.get(re.sub(r"\s", "", stage.lower())):
            start, end = (
                _seconds("".join(row[at : at + 1]), f"{path.name}: the {edge} of {stage}")
                for edge, row in (("start", starts), ("end", ends))
            )
            stages.append((round(offset + start + MARGIN_S, 3), round(offset + end - MARGIN_S, 3), condition))
    table = pd.DataFrame(sorted(stages), columns=["start_s", "end_s", "condition"]).assign(subject=subject.lower())
    if not pd.Series(table[["start_s", "end_s"]].to_numpy().ravel()).is_monotonic_increasing:
        raise InputError(f"{path.name}: its conditions overlap, or one ends before it starts. Use the official file.")
    return table[["subject", "condition", "start_s", "end_s"]]
