"""An opened file, whatever its format: it can list its channels, and read one."""

import contextlib
import importlib
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError
from tdalib.io._arguments import EVENTS, NeedsArgument
from tdalib.io._table.column_names import Column, find_column, plain_name
from tdalib.io._table.rate_rule import Stamps, by_the_clock
from tdalib.io.channel import Channel, MissingRate, agreed_rate, ask_for_rate
from tdalib.io.limits import require_within_limit

NO_RATE = "Its rate is not stated: pass fs=."


class Entry(NamedTuple):
    """One line of a file's list of channels."""

    column: str | int  # what to pass as column=
    unit: str = ""
    fs: float | None = None
    samples: int | None = None
    events: bool = False
    note: str = ""


class Source(Protocol):
    @property
    def kind(self) -> str:
        """The format's name, for people."""

    def read(self, column: Column, fs: float | None) -> Channel: ...

    def entries(self) -> list[Entry]: ...


def key_of(names: Sequence[str], at: int) -> str | int:
    """What to pass as column= for a position: its name, if that is its alone."""
    return names[at] if names[at] and names.count(names[at]) == 1 else at


def unalias(column: Column, names: Sequence[str], aliases: Sequence[str]) -> Column:
    """Return the position of the first column with `column` as its other name, unless that is some column's own."""
    wanted = plain_name(column) if isinstance(column, str) else ""
    others = list(map(plain_name, aliases))
    return others.index(wanted) if wanted and wanted in others and wanted not in map(plain_name, names) else column


def rate_of_events(fs: float | None, file: str) -> float:
    if fs not in (None, 1):
        raise NeedsArgument(f"{file} has one value for each event, and no rate, but fs={fs:g}. Leave fs out.")
    return 1.0


def entry_by_reading(
    read: Callable[[Column, float | None], Channel], column: str | int, unit: str = "", *, events: bool = False
) -> Entry:
    """Describe a channel that no header describes. One that cannot be read is listed with the reason."""
    try:
        try:
            channel = read(column, None)
        except MissingRate:
            return Entry(column, unit, None, len(read(column, EVENTS).values), note=NO_RATE)
    except InputError as error:
        return Entry(column, unit, note=str(error))
    if np.isnan(channel.values).all():
        return Entry(column, unit, note="It has no values.")
    return Entry(column, unit, None if events else channel.fs, len(channel.values), events, " ".join(channel.notes))


class Track(NamedTuple):
    """A channel that its file's header describes."""

    name: str
    fs: float | None
    samples: int
    load: Callable[[], ArrayLike]
    unit: str = ""
    events: bool = False
    alias: str = ""
    notes: Sequence[str] = ()
    stamps: Callable[[], Stamps] | None = None
    is_signal: bool = True  # else it only keeps its position in a table, as a column of times does
    fault: str = ""  # why it cannot be read, if its header shows that
    check: Callable[[NDArray[np.float64]], list[str]] = lambda values: []  # notes on values that belie the header


@dataclass(frozen=True)
class Tracks:
    """A file of such channels. `default` is read if none is named."""

    kind: str
    path: Path
    tracks: Sequence[Track]
    default: int | None = None

    def __post_init__(self) -> None:
        if not any(track.is_signal for track in self.tracks):
            raise InputError(f"{self.path.name} ({self.kind}) has no signal. Name the file that holds the samples.")

    def read(self, column: Column, fs: float | None) -> Channel:
        names, file = [track.name for track in self.tracks], self.path.name
        column = unalias(self.default if column is None else column, names, [track.alias for track in self.tracks])
        signals = [at for at, track in enumerate(self.tracks) if track.is_signal]
        track = self.tracks[find_column(column, names, file, signals=signals)]
        if track.fault:
            raise InputError(track.fault)
        require_within_limit(track.samples, file)
        stated = track.fs if track.fs and 0 < track.fs < np.inf else None
        rate = rate_of_events(fs, file) if track.events else agreed_rate(stated, fs, file) if stated else fs
        if rate is None and not track.stamps:
            raise ask_for_rate(file, "does not state its rate")
        with as_format(self.path, self.kind):
            values, stamps = np.array(track.load(), dtype=np.float64), track.stamps() if track.stamps else None
        notes = [*track.notes, *track.check(values)]
        if stamps and len(values):
            values, rate = by_the_clock(stamps, values, stated=stated, fs=fs, notes=notes)
        return Channel(values, rate or 1, track.name, tuple(notes))

    def _entry(self, at: int) -> Entry:
        track = self.tracks[at]
        if track.fault:
            return Entry(at, note=track.fault)
        if track.stamps:
            return entry_by_reading(self.read, at)
        note = " ".join(track.notes) or ("" if track.fs or track.events else NO_RATE)
        return Entry(at, "", track.fs or None, track.samples, track.events, note)

    def entries(self) -> list[Entry]:
        names = [track.name for track in self.tracks]
        return [
            self._entry(at)._replace(column=key_of(names, at), unit=track.unit)
            for at, track in enumerate(self.tracks)
            if track.is_signal
        ]


@dataclass(frozen=True)
class Reader:
    """A source made of two functions, for a format that is read without listing it first."""

    kind: str
    read_one: Callable[..., Channel]  # takes column= and fs=
    entries: Callable[[], list[Entry]]

    def read(self, column: Column, fs: float | None) -> Channel:
        return self.read_one(column=column, fs=fs)


@contextlib.contextmanager
def as_format(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a format's library raises into InputError."""
    try:
        yield
    except InputError:
        raise
    except EOFError:
        raise cut_short(path.name, "it ends in the middle of its data") from None
    except Exception as error:  # these libraries pass on whatever their parsing raises
        raise InputError(
            f"{path.name} cannot be read as {kind} ({str(error).strip()[:200] or type(error).__name__}). It is "
            "damaged, or in another format. Export or download it again."
        ) from None


def cut_short(file: str, why: str) -> InputError:
    return InputError(f"{file} is cut short: {why}. Copy or export it again.")


def unpacked_size(packed: bytes, *, most: int, wbits: int = zlib.MAX_WBITS) -> int:
    """How many bytes a deflated stream holds. Counting stops once it is past `most`, and nothing is kept."""
    inflater, size = zlib.decompressobj(wbits), 0
    for start in range(0, len(packed), 2**14):
        size += len(inflater.decompress(packed[start : start + 2**14]))
        if size > most or inflater.eof:
            break
    return size


def optional_library(module: str, path: Path, kind: str, *, extra: str) -> ModuleType:
    """Import a library that a plain installation lacks, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        library = module.split(".")[0]
        python = r".venv\Scripts\python" if sys.platform == "win32" else ".venv/bin/python"
        raise InputError(
            f'{path.name} is {kind}, which needs {library}, from tdalib\'s extra "{extra}". If you use run_all.py, '
            f"run this in the checkout: {python} -m pip install -c constraints.txt {library}. If you installed "
            f"tdalib with pip, run: pip install {library}"
        ) from None
