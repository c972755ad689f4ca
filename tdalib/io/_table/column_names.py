"""The names of columns and channels: their units, and finding the one that a user means."""

import numbers
import re
import unicodedata
from collections.abc import Sequence

from tdalib.errors import InputError
from tdalib.io._arguments import NeedsArgument
from tdalib.io._table.decoding import UNREADABLE

Column = str | int | None

_TIME = (
    "(up|run|sys)?times?|time_?stamps?|date_?time|date|elapsed|clock|unix|utc"
    "|zeit|temps|tiempo|tijd|tid|czas|время|时间|時間"
)
_BASE_UNIT = (
    r"(?:[mµμunkcd]|milli|micro|kilo)?"
    r"(?:s|secs?|seconds?|v|volts?|g|hz|pa|ohms?|Ω|m|siemens|gauss|rad|deg(?:rees?)?|bar|lux)"
    r"|min(?:utes?)?|h(?:ours?)?|bpm|rpm|mmhg|cmh2o|°.?|deg(?:rees?)?[ _]?[cf]|celsius"
    r"|%|\w*units?|counts|adu|nu|a\.?u\.?"
)
_UNIT = re.compile(
    rf"(?:{_BASE_UNIT})(?:\^?-?[23²³])?|\w+ ?[/*·] ?\(?(?:{_BASE_UNIT})(?:\^?[23²³])?\)?"
    r"|[(\[].*[)\]]|[-–=_ ]*|[h:ms.f]*:[h:ms.f]*|[ymd/.-]{8,}.*",
    re.IGNORECASE,
)


def is_unit(cell: str) -> bool:
    """Whether a cell could be in a row of units: "mV", "m/(s^2)", "hh:mm:ss", anything in brackets, or a dash."""
    return bool(_UNIT.fullmatch(cell))


def plain_name(name: str) -> str:
    """A name without its letter case and punctuation.

    >>> plain_name(" Start (s)")
    'start_s'
    """
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold().replace("%", " percent ")).strip("_")


def words_of(name: str) -> str:
    """A plain name, with its words set apart where they were run together.

    >>> words_of("sinceBootMs"), words_of("timems")
    ('since_boot_ms', 'time_ms')
    """
    words = plain_name(re.sub("(?<=[a-z]{2})(?=[A-Z])", "_", name))
    return re.sub("^(t|time)(?=[mun]s$|secs?$)", r"\1_", words)


def has_time_word(name: str, *, surely: bool = False) -> bool:
    """Whether a name has a word for time; if `surely`, one that cannot also mean a temperature or a pace."""
    return bool(re.search(rf"(^|_)({_TIME if surely else f'{_TIME}|t|ts|tempo'})(_|$)", words_of(name)))


def _without_unit(name: str) -> str:
    return plain_name(re.sub(r"[(\[].*", "", name))


def listed(names: Sequence[str], positions: Sequence[int] | None = None) -> str:
    shown = [names[at] or str(at) for at in (range(len(names)) if positions is None else positions)]
    return ", ".join(shown if len(shown) <= 30 else [*shown[:30], "..."])


def find_column(column: Column, names: Sequence[str], file: str, *, signals: Sequence[int] | None = None) -> int:
    """Return the position that a name or a 0-based position stands for; for None, that of the only signal.

    A name matches exactly, else in any letter case and punctuation, else without its unit in brackets.
    """
    signals = range(len(names)) if signals is None else signals
    if column is None:
        if len(signals) == 1:
            return signals[0]
        if not signals:
            raise InputError(f"{file} has no column of numbers that could be a signal. It has: {listed(names)}.")
        raise NeedsArgument(
            f"{file} has {len(signals)} signals: {listed(names, signals)}. Pass one of them as column=."
        )
    if isinstance(column, str):
        for spelling, wanted in ((str, column), (plain_name, plain_name(column)), (_without_unit, plain_name(column))):
            matches = [at for at, name in enumerate(names) if wanted and spelling(name) == wanted]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise NeedsArgument(
                    f'{file} has more than one column "{column}", at positions {", ".join(map(str, matches))}. '
                    "Pass a position as column=."
                )
        if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", column.strip()):  # from a manifest, a position comes as text
            advice = "Pass one of them as column=." if any(names) else "Pass a position, as the file has no header."
            if UNREADABLE in "".join(names):
                advice += " Some names are in an unknown encoding: save the file in UTF-8, or pass a position."
            raise NeedsArgument(f'{file}: no column "{column}". It has: {listed(names)}. {advice}')
        column = int(float(column))
    if isinstance(column, bool) or not isinstance(column, numbers.Integral):
        raise InputError(f"column must be a name or a 0-based position, not {column!r}.")
    if not 0 <= column < len(names):
        raise InputError(f"{file} has no column {column}. Its positions run from 0 to {len(names) - 1}.")
    return int(column)
