"""A user's own study: a table that names each recording's file, subject and label."""

import hashlib
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._arguments import NeedsArgument, as_path, means_events
from tdalib.io._table.column_names import plain_name
from tdalib.io.channel import Channel
from tdalib.io.signal_files import find_file, read_channel
from tdalib.io.tables import _read_cells, _Wanted, _with_numbers
from tdalib.signals.recording import Segment, Signal

MAX_ROWS, MAX_LABELS = 5000, 20
MAX_TOTAL_SAMPLES = 500_000_000  # 4 GB in memory

_REQUIRED = ("file", "subject", "label")
_NOT_LABELS = ("nan", "n/a", "#n/a", "null", "-", "?")
_SEPARATORS = "|;,+"  # between the names in `column`; the first of these that a cell has is the one that splits it


@dataclass(frozen=True, eq=False)
class Study:
    """`segments` has one item a recording. `rows` has one for each channel of each, indexed by its manifest line."""

    segments: list[Segment]
    rows: pd.DataFrame

    def __post_init__(self) -> None:
        has_segments = isinstance(self.segments, list | tuple) and len(self.segments) > 0
        if not has_segments or not isinstance(self.rows, pd.DataFrame):
            raise InputError("A Study needs a list of segments and a table of rows. Make one with load_study().")

    @property
    def subjects(self) -> NDArray[np.str_]:
        return np.array([segment.subject for segment in self.segments])

    @property
    def labels(self) -> NDArray[np.str_]:
        return np.array([segment.condition for segment in self.segments])

    @property
    def sessions(self) -> NDArray[np.intp]:
        """A number for each recording. Those that were recorded together, under one label, share it."""
        return self.rows.groupby("recording")["session_number"].first().to_numpy()

    @property
    def signals(self) -> dict[str, list[Signal]]:
        """Each channel's signals, one for each recording."""
        return {name: [segment.channels[name] for segment in self.segments] for name in self.segments[0].channels}


def _one_spelling(cells: pd.Series) -> pd.Series:
    """Cells that differ only in letter case, spacing or width all take the first one's spelling."""
    keys = cells.map(lambda cell: " ".join(unicodedata.normalize("NFKC", cell).casefold().split()))
    return cells.groupby(keys).transform("first")


def read_manifest(path: str | Path) -> pd.DataFrame:
    """Return a manifest's rows by line number: file, subject, label, column, fs, start_s, end_s, session and events.

    Where the manifest has "events" for its fs, `events` is True and `fs` is 1.
    """
    path, text, numbers = as_path(path), [*_REQUIRED, "column"], ["fs", "start_s", "end_s"]
    cells, sheet = _read_cells(path, _Wanted([*text, "session"], numbers, _REQUIRED))
    events = cells["fs"].map(means_events).astype(bool)
    table = _with_numbers(cells.assign(fs=cells["fs"].mask(events, "")), numbers, sheet)
    table = table[[*text, *numbers, "session"]].assign(fs=table["fs"].mask(events, 1.0), events=events)
    if len(table) > MAX_ROWS:
        raise InputError(f"{path.name} has {len(table):,} rows, and the limit is {MAX_ROWS:,}. Join or drop some.")
    for name in ("subject", "label", "session"):
        table[name] = _one_spelling(table[name])
    table["start_s"] = table["start_s"].fillna(0)
    for wrong, problem in (
        (table["label"].str.lower().isin(_NOT_LABELS), "the label is missing. Fill it in, or remove the row"),
        (table["subject"].str.lower().isin(_NOT_LABELS), "the subject is missing. Fill it in, or remove the row"),
        (table["fs"] <= 0, "fs must be above 0, or empty"),
        ((table["start_s"] < 0) | (table["end_s"] <= table["start_s"]), "start_s must be 0 or more, and below end_s"),
    ):
        if wrong.any():
            raise InputError(f"{path.name}, line {wrong.idxmax()}: {problem}.")
    return table


def _is_outcome(table: pd.DataFrame) -> bool:
    """Whether the labels are five or more different numbers, too many or too rare to be classes."""
    people = table.groupby("label")["subject"].nunique()
    numeric = np.isfinite(pd.to_numeric(people.index.str.replace(",", "."), errors="coerce")).all()
    return bool(numeric and len(people) >= 5 and (people.min() < 2 or len(people) > MAX_LABELS))


def _first_few(items: list[str]) -> str:
    return ", ".join(items if len(items) <= 5 else [*items[:5], "..."])


def _design_faults(table: pd.DataFrame) -> list[str]:
    people = table.groupby("label", sort=False)["subject"].nunique()
    faults = []
    if table["subject"].nunique() < 2:
        faults.append(
            f'It has only one subject, "{table["subject"].iloc[0]}". Each subject is predicted from the others, so '
            "add recordings of more people."
        )
    elif _is_outcome(table):
        return []
    elif len(people) > 1 and (alone := people.index[people < 2].tolist()):
        named = _first_few([f'"{label}"' for label in alone])
        faults.append(
            f"A label needs at least two subjects, one to learn from and one to test, and these have one: {named}. "
            "Check their spelling, merge them with others, or remove their rows."
        )
    if len(people) < 2:
        faults.append(f'It has only one class, "{people.index[0]}". Add recordings with another label to tell from it.')
    if len(people) > MAX_LABELS:
        faults.append(f"It has {len(people)} labels, and the limit is {MAX_LABELS}. An outcome must be all numbers.")
    return faults


def _locate(folder: Path, name: str) -> Path | None:
    """A file by its name in the manifest, which may have been written on another system."""
    for spelling in dict.fromkeys([name, name.replace("\\", "/"), unicodedata.normalize("NFD", name)]):
        try:
            return find_file(folder / os.path.expanduser(spelling)).resolve()  # noqa: PTH111
        except (InputError, ValueError):
            continue
    return None


def _overlaps(table: pd.DataFrame) -> list[str]:
    """The same samples under two subjects would be in the training set and in the test set."""
    for _, rows in table.sort_values("start_s", kind="stable").groupby(["path", table["column"].map(plain_name)]):
        ends: dict[str, tuple[float, int]] = {}
        for line, subject, start_s, end_s in rows[["line", "subject", "start_s", "end_s"]].fillna(np.inf).to_numpy():
            if other := next((at for who, (end, at) in ends.items() if who != subject and end > start_s), None):
                return [f"Lines {other} and {line} give the same samples to two subjects. Correct or remove one."]
            ends[subject] = max(ends.get(subject, (0, 0)), (end_s, line))
    return []


def check_manifest(path: str | Path) -> pd.DataFrame:
    """Return read_manifest() with each file's `path`, or list all that stands in the way. No recording is opened."""
    path = as_path(path)
    if not os.path.isfile(path):  # noqa: PTH113 (Path's own raises on a name that is too long)
        raise InputError(
            f"There is no manifest file {path}. A manifest is a table with the columns file, subject and label."
        )
    table = read_manifest(path)
    found = {name: _locate(path.parent, name) for name in table["file"].unique()}
    table["path"] = [str(found[name] or "") for name in table["file"]]
    faults = _design_faults(table)
    if len(lost := table[table["path"] == ""].drop_duplicates("file")):
        named = _first_few([f'"{name}" (line {line})' for line, name in lost["file"].items()])
        faults.append(
            f"{len(lost)} of its files cannot be found: {named}. Names are taken from the "
            "manifest's own folder, unless they are absolute."
        )
    if faults := faults or _overlaps(table.reset_index(names="line")):
        raise InputError(f"{path.name} cannot be used. {' '.join(faults)}")
    return table


def _names_in(cell: str) -> list[str]:
    """The names that a cell of `column` may list. A separator in brackets is part of a unit.

    >>> _names_in("EDA (uS, raw), TEMP")
    ['EDA (uS, raw)', 'TEMP']
    """
    for separator in _SEPARATORS:
        parts = re.split(rf"\{separator}(?![^(\[]*[)\]])", cell)
        if len(parts) > 1 and (names := {plain_name(part): part.strip() for part in parts if part.strip()}):
            return list(names.values())
    return [cell]


def _one_row_a_channel(table: pd.DataFrame) -> pd.DataFrame:
    """Repeat a row for each name in its `column`, unless the file has a column of that whole name."""
    names = {}
    for path, cell in table.drop_duplicates("column")[["path", "column"]].to_numpy():
        names[cell] = _names_in(cell)
        if names[cell] != [cell] and _has_column(path, cell):
            names[cell] = [cell]
    return table.assign(column=[names[cell] for cell in table["column"]]).explode("column").astype({"column": str})


def _has_column(path: str, column: str) -> bool:
    try:
        read_channel(path, column=column, fs="events")  # any file can be read so, whatever its rate
    except InputError:
        return False
    return True


def _number_sessions(table: pd.DataFrame) -> pd.Series:
    """Recordings of one subject and label are one session if they name the same one or, naming none, the same file."""
    named = table["session"].mask(table["session"].str.lower().isin(["", *_NOT_LABELS]))
    first = table.assign(session=named).sort_values("channel", kind="stable").groupby("recording").first()
    keys = ["subject", "label", first["session"].fillna(""), first["path"].where(first["session"].isna(), "")]
    return table["recording"].map(first.groupby(keys, sort=False).ngroup())


def _group_channels(table: pd.DataFrame) -> pd.DataFrame:
    """Number the recordings. Rows that differ only in their file and column are the channels of one."""
    keys = [table["subject"], table["label"], table["start_s"], table["end_s"].fillna(np.inf)]
    columns = table["column"].groupby(table["column"].map(plain_name)).transform("first")
    if columns.groupby(keys).nunique().max() == 1:
        return table.assign(recording=np.arange(len(table)), channel="signal")
    turn = columns.groupby([*keys, columns]).cumcount()
    table = table.assign(recording=columns.groupby([*keys, turn], sort=False).ngroup(), channel=columns)
    if (short := table.groupby("recording")["channel"].transform("size") < columns.nunique()).any():
        raise InputError(
            f"The manifest names the columns {', '.join(columns.unique())}, but the recording in line "
            f"{table['line'][short].iloc[0]} lacks some. Give every recording the same columns, or each a single one."
        )
    return table


def _cut(channel: Channel, start_s: float, end_s: float) -> tuple[Signal, list[str]]:
    if start_s >= channel.duration_s:
        raise InputError(f"start_s is {start_s:g}, but the recording ends at {channel.duration_s:g} s.")
    part = channel.between(start_s, min(np.nan_to_num(end_s, nan=np.inf), channel.duration_s))
    if np.isnan(part.values).all():
        raise InputError("there are no samples between start_s and end_s.")
    if end_s > channel.duration_s + 1 / channel.fs:
        return part, [*channel.notes, f"It ends at {channel.duration_s:g} s, before end_s."]
    return part, list(channel.notes)


def load_study(table: pd.DataFrame) -> Study:
    """Read the recordings of check_manifest(), each file and column once. Missing samples are NaN."""
    needed = ["path", "subject", "label", "column", "fs", "start_s", "end_s", "session"]
    if not isinstance(table, pd.DataFrame) or table.empty or not set(needed) <= set(table.columns):
        raise InputError("table must be rows of what check_manifest() returns. Call load_study(check_manifest(path)).")
    if table[["path", "subject", "label", "column", "start_s"]].isna().any(axis=None):
        raise InputError("table lacks a path, subject, label, column or start_s in some row. Fill it in, or drop it.")
    table = _one_row_a_channel(table).reset_index(names="line")
    if faults := _overlaps(table):  # again, since "a, b" and "b" share a column
        raise InputError(f"The manifest cannot be used. {faults[0]}")
    table = _group_channels(table)
    signals: dict[int, Signal] = {}
    notes: dict[int, str] = {}
    owners: dict[bytes, tuple[str, int]] = {}
    total = 0
    is_events = table["fs"].eq(1) & table.get("events", False)
    for (path, column, fs, events), rows in table.groupby(
        ["path", "column", table["fs"].fillna(0), is_events], sort=False
    ):
        line = rows["line"].iloc[0]
        try:
            channel = read_channel(path, column=column or None, fs="events" if events else fs or None)
            for row, line, subject, start_s, end_s in rows[["line", "subject", "start_s", "end_s"]].itertuples():
                signals[row], found = _cut(channel, start_s, end_s)
                notes[row], values = " ".join(found), signals[row].values
                owner, first = owners.setdefault(hashlib.sha256(values.data).digest(), (subject, line))
                if owner != subject and np.nanmax(values) > np.nanmin(values):
                    raise InputError(f"its samples are those of line {first}, of another subject. Remove the copy.")
                if (total := total + len(values)) > MAX_TOTAL_SAMPLES:
                    raise InputError(
                        f"the study passes the limit of {MAX_TOTAL_SAMPLES:,} samples. Shorten it by end_s."
                    )
        except InputError as error:
            hint = " In a manifest, column and fs are columns." if isinstance(error, NeedsArgument) else ""
            raise InputError(f"Line {line} of the manifest: {error}{hint}") from None
    channels = list(table["channel"].unique())
    segments = []
    for _, rows in table.groupby("recording"):
        where = dict(zip(rows["channel"], rows.index, strict=True))
        subject, label = rows.iloc[0][["subject", "label"]]
        segments.append(Segment(subject, label, {name: signals[where[name]] for name in channels}))
    table = table.assign(notes=pd.Series(notes), session_number=_number_sessions(table))
    return Study(segments, table.drop(columns="path").set_index("line"))
