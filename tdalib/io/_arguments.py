"""The arguments that the readers share: their checks, and the errors that another argument would have avoided."""

import os
from collections.abc import Iterable
from pathlib import Path

from tdalib.errors import InputError, positive


class _Events(float):
    """The type of EVENTS. It counts as 1, the .fs of every series of events."""


EVENTS = _Events(1)  # fs="events" on its way through the readers; test for it with `is`


class NeedsArgument(InputError):
    """The file is sound, and another column= or fs= would read it."""


class RateMismatch(NeedsArgument):
    """A file is sampled at `found` Hz, and the caller stated `given`."""

    def __init__(self, file: str, found: float, given: float) -> None:
        super().__init__(file, found, given)
        self.file, self.found, self.given = file, found, given

    def __str__(self) -> str:
        return (
            f"{self.file} is sampled at {self.found:.6g} Hz, but fs={self.given:g}. Leave fs out: it states a rate, "
            "and does not resample."
        )


def means_events(fs: str) -> bool:
    return fs.strip().lower() == "events"


def as_rate(fs: object) -> float | None:
    if not isinstance(fs, str):
        return None if fs is None else positive(fs, "fs")
    if not means_events(fs):
        raise InputError(f'fs must be a positive number, in Hz and without quotes, or "events", not {fs!r}.')
    return EVENTS


def as_path(path: object, name: str = "path") -> Path:
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str):
        raise InputError(f"{name} must be the name of a file, not a {type(path).__name__}.")
    if not text or "\0" in text:
        raise InputError(f"{name} must be the name of a file, not {text[:60]!r}.")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's own raises on a name like ~draft.csv)


def as_names(names: object, name: str) -> list[str]:
    """Return one name, or several, as a list without repeats."""
    found = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not all(isinstance(one, str) and one.strip() for one in found):
        raise InputError(f"{name} must be a list of names, not {repr(names)[:60]}.")
    return list(dict.fromkeys(map(str, found)))
