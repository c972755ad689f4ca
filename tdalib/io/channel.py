"""What every file reader returns: one channel, with what had to be done to read it."""

from dataclasses import dataclass

from tdalib.errors import InputError
from tdalib.io._arguments import NeedsArgument, RateMismatch
from tdalib.signals.recording import Signal

RATE_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Channel(Signal):
    """A Signal from a file, with its name there, and a sentence for each fault that was found."""

    name: str = ""
    notes: tuple[str, ...] = ()


class MissingRate(NeedsArgument):
    """The file is sound, but only the caller can know its rate."""


def ask_for_rate(file: str, why: str) -> InputError:
    return MissingRate(f'{file} {why}. Pass fs=, in Hz, or fs="events" for a series of strides, beats or the like.')


def agreed_rate(found: float, given: float | None, file: str, *, error: float = 0.0) -> float:
    """Return the rate to use. A given one must agree with the file's, unless it is 1: one value for each event."""
    if given is None:
        return found
    if given != 1 and abs(given / found - 1) > max(RATE_TOLERANCE, error):
        raise RateMismatch(file, found, given)
    return given
