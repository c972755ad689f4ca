"""Labelled stretches of a lung sound: SPRSound's JSON, ICBHI's text, and Audacity's label tracks."""

import json
import math
import re
from pathlib import Path

import pandas as pd

from tdalib.errors import InputError
from tdalib.io._arguments import as_path
from tdalib.io._table.decoding import decode, find_separator, split_rows
from tdalib.io._table.numbers import parse_number

MAX_LABEL_BYTES = 5 * 2**20
_ICBHI = {(0, 0): "Normal", (1, 0): "Crackle", (0, 1): "Wheeze", (1, 1): "Wheeze+Crackle"}
Row = tuple[str, float, float, str]  # where in the file, start_s, end_s, kind


def _from_json(text: str, name: str) -> list[Row]:
    try:
        events = json.loads(text)["event_annotation"]
        if not isinstance(events, list) or not all(isinstance(event["type"], str) for event in events):
            raise TypeError
        return [
            (f"event {number}", float(event["start"]) / 1000, float(event["end"]) / 1000, event["type"])
            for number, event in enumerate(events, 1)
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not valid JSON. Copy the file again.") from None
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(
            f'{name} needs a list "event_annotation", each item with "start" and "end" in milliseconds and a "type".'
        ) from None


def _from_text(text: str, name: str) -> list[Row]:
    separator = find_separator(text)
    lines = split_rows(text, name, separator)
    if all(len(cells) < 3 for _, cells in lines):  # columns set apart by spaces
        lines, separator = split_rows(text, name, " "), " "
    rows: list[Row] = []
    for line, cells in lines:
        filled = [cell for cell in cells if cell]
        numbers = [parse_number(cell, decimal_comma=separator != ",") for cell in filled]
        # Titles and headers have no number. Audacity gives a label's frequencies on a line of their own.
        remark = filled[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", filled[0])  # but not #DIV/0!
        if filled[0] == "\\" or remark or (not rows and all(map(math.isnan, numbers))):
            continue
        if len(filled) == 4 and (numbers[2], numbers[3]) in _ICBHI:
            kind = _ICBHI[int(numbers[2]), int(numbers[3])]
        elif len(filled) >= 3 and math.isnan(numbers[2]) and (len(filled) == 3 or separator == " "):
            kind = " ".join(filled[2:])
        else:
            raise InputError(
                f"{name}, line {line}: write the start and end in seconds, and then either a label such as Wheeze, "
                "or ICBHI's two flags of 0 or 1 for crackles and wheezes."
            )
        rows.append((f"line {line}", numbers[0], numbers[1], kind))
    if lines and not rows:
        raise InputError(f"{name} has no line with a start and an end in seconds, and a label. Check the file.")
    return rows


def read_labels(path: str | Path) -> pd.DataFrame:
    """Return the start_s, end_s and kind of each labelled event, in order of time. Kinds are in Title Case."""
    path = as_path(path)
    try:
        if path.stat().st_size > MAX_LABEL_BYTES:
            raise InputError(f"{path.name} is larger than {MAX_LABEL_BYTES >> 20} MB, the limit for a file of labels.")
        text = decode(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    rows = (_from_json if path.suffix.lower() == ".json" else _from_text)(text, path.name)
    for where, start, end, _ in rows:
        if not 0 <= start <= end < math.inf:
            raise InputError(f"{path.name}, {where}: the start and end must be numbers from 0 up, the start first.")
    events = sorted((start, end, " ".join(kind.split()).title()) for _, start, end, kind in rows)
    return pd.DataFrame(events, columns=["start_s", "end_s", "kind"]).astype(
        {"start_s": float, "end_s": float, "kind": str}
    )


def musical(events: pd.DataFrame) -> pd.DataFrame:
    """Return the events with a continuous, pitched sound: wheezes, with or without crackles, stridor and rhonchi."""
    if not isinstance(events, pd.DataFrame) or list(events.columns).count("kind") != 1:
        raise InputError('events must be a table with a column "kind", as read_labels() returns.')
    if not all(isinstance(kind, str) for kind in events["kind"]):
        raise InputError('events has a "kind" that is missing or is not text. Label that event, or drop it.')
    kinds = events["kind"].astype(str)
    return events[kinds.str.contains("wheez|stridor|rhonch", case=False) & ~kinds.str.match(r"no[nt]?\b", case=False)]
