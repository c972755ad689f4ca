"""Dates and clock times in any common spelling, as seconds.

Cells that differ only in their digits share a shape, such as 00/00/0000 00:00:00. A column has a handful of shapes, so
each is worked out once and then applied to all of its cells as a matrix of digits.
"""

import datetime
import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError

DAY_S = 86_400
_LONGEST = 80  # characters
_MONTHS = (  # how their names begin in English, German, French, Spanish and Italian
    "jan|jän|ene|gen", "feb|fév", "mar|mär|mrz", "apr|avr|abr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|déc|dic",
)  # fmt: skip
_CLOCK = re.compile(
    r"(?<!0)(?:(?P<hour>0+):)?(?P<minute>0+):(?P<second>00?)(?:[.,:](?P<fraction>0+))?(?!0)"
    r"(?:\s?(?P<half>[ap])\.?m\b\.?)?"
    r"(?:\s?(?P<zone>z\b|(?:utc|gmt)?(?P<sign>[+-])(?P<zone_hour>00):?(?P<zone_minute>00)?(?!0)|[a-z]{1,3}t\b|utc))?"
    r"(?:\s?\[[a-z][\w/+-]*\])?"  # the zone's name, as Java writes it
)
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?")
_DATES = [
    re.compile(rf"[\s'\[]*{pattern}[\st_,'\]]*")
    for pattern in (
        r"(?P<year>0000)([-/.])(?P<month>00?)\2(?P<day>00?)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[t _])",
        r"(?P<day>00?)\. ?(?P<month>00?)\. ?(?P<year>00|0000)",
        r"(?P<either>)(?P<day>00?)[-/](?P<month>00?)[-/](?P<year>00|0000)",
        r"(?P<day>00?)(?:st|nd|rd|th)?[-./ ]*(?P<name>[^\W\d]{3,})[-./, ]*(?P<year>00|0000)",
        r"(?P<name>[^\W\d]{3,})[-./ ]*(?P<day>00?)(?:st|nd|rd|th)?[-./, ]+(?P<year>00|0000)",
        r"(?P<elapsed>0+) days?",
        r"",
    )
]


class _Shape(NamedTuple):
    spans: dict[str, tuple[int, int]]
    month: int  # if it is named
    half: str | None  # "a" or "p"
    sign: int  # of the time zone


@functools.lru_cache(maxsize=4096)
def _understand(shape: str) -> _Shape | None:
    shape = _WEEKDAY.sub(lambda match: " " * len(match[0]), shape.lower())
    clock = _CLOCK.search(shape)
    rest = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :] if clock else shape
    date = next(filter(None, (pattern.fullmatch(rest) for pattern in _DATES)), None)
    if not date or not (clock or "year" in date.groupdict() or "elapsed" in date.groupdict()):
        return None
    name = date.groupdict().get("name", "")
    month = next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), 0)
    if name and not month:
        return None
    spans = {
        field: match.span(field)
        for match in filter(None, (date, clock))
        for field, text in match.groupdict().items()
        if text is not None
    }
    return _Shape(spans, month, clock["half"] if clock else None, -1 if clock and clock["sign"] == "-" else 1)


def fields_of(cell: str) -> set[str]:
    """Which of "year", "hour", "second" and so on a cell spells; none if it is no date or time."""
    shape = _understand(re.sub("[0-9]", "0", cell)) if len(cell) <= _LONGEST else None
    return set(shape.spans) if shape else set()


class Clock:
    """Gathers a column's cells block by block. Day and month are told apart at the end, when all dates are known.

    A bare 12:34 is hours and minutes unless `minutes_first`; with a fraction it is always minutes and seconds.
    """

    def __init__(self, where: str, *, minutes_first: bool = False) -> None:
        self._where, self._minutes_first = where, minutes_first
        self._seconds: list[NDArray[np.float64]] = []
        self._dates: list[NDArray[np.int32]] = []  # as yyyymmdd; 0 without a date
        self.fields: set[str] = set()

    @property
    def is_local(self) -> bool:
        """Whether the times are those of a wall clock, which summer time moves."""
        return not self.fields & {"zone", "elapsed"}

    def _refuse(self, cell: str, line: int) -> InputError:
        return InputError(
            f'{self._where}, line {line}: "{cell[:60]}" is not a time like those before it. Write it as '
            "2024-01-31 13:05:00, or remove the row."
        )

    def _read(self, shape: _Shape, digits: NDArray[np.uint32]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        def field(name: str) -> NDArray[np.float64]:
            start, end = shape.spans.get(name, (0, 0))
            return (digits[:, start:end] * 10.0 ** np.arange(end - start - 1, -1, -1)).sum(axis=1)

        hour, minute, second = field("hour"), field("minute"), field("second")
        if not shape.spans.keys() & {"hour", "fraction"} and ("year" in shape.spans or not self._minutes_first):
            hour, minute, second = minute, second, hour
        if shape.half:
            hour = hour % 12 + 12 * (shape.half == "p")
        start, end = shape.spans.get("fraction", (0, 0))
        seconds = (
            DAY_S * field("elapsed") + 3600 * hour + 60 * minute + second + field("fraction") / 10 ** (end - start)
        )
        seconds -= shape.sign * (3600 * field("zone_hour") + 60 * field("zone_minute"))
        year = field("year")
        if "year" in shape.spans:
            year += 2000 * (year < 100)
        return seconds, 10_000 * year + 100 * (shape.month or field("month")) + field("day")

    def add(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        if not cells:
            return
        if len(longest := max(cells, key=len)) > _LONGEST:
            raise self._refuse(longest, lines[cells.index(longest)])
        codes = np.array(cells, dtype=f"U{max(1, len(longest))}").view(np.uint32).reshape(len(cells), -1)
        digits = codes - np.uint32(ord("0"))
        shapes = np.where(digits < 10, np.uint32(ord("0")), codes).view(f"U{codes.shape[1]}")[:, 0]
        seconds, dates, left = np.empty(len(cells)), np.empty(len(cells), np.int32), np.ones(len(cells), bool)
        while left.any():
            first = int(left.argmax())
            shape = _understand(str(shapes[first]))
            if not shape or (self.fields and ("year" in shape.spans) != ("year" in self.fields)):
                raise self._refuse(cells[first], lines[first])
            alike = shapes == shapes[first]
            seconds[alike], dates[alike] = self._read(shape, digits if alike.all() else digits[alike])
            self.fields |= shape.spans.keys()
            left &= ~alike
        self._seconds.append(seconds)
        self._dates.append(dates)

    def _days(self, dates: list[int]) -> NDArray[np.int64]:
        """Days since the first date. Of two possible readings of 01/02/2024, one with successive days is taken."""
        readings = []
        for order in (1, -1) if "either" in self.fields else (1,):
            try:
                days = [
                    datetime.date(date // 10_000, *divmod(date % 10_000, 100)[::order]).toordinal() for date in dates
                ]
            except ValueError:
                continue
            readings.append(np.array(days) - days[0])
        if not readings:
            raise InputError(f"{self._where} has a date that does not exist, or mixes day/month with month/day.")
        if len(readings) == 2 and not np.array_equal(*readings):
            readings = [days for days in readings if np.abs(np.diff(days)).max() <= 1]
        if not readings:
            raise InputError(
                f"{self._where} has dates that could be day/month or month/day, and the gaps between them depend on "
                "which. Write them as 2024-01-31."
            )
        return readings[0]

    def seconds(self) -> NDArray[np.float64]:
        """Return every cell's time. Without dates, a clock that falls by most of a turn has passed midnight."""
        seconds, dates = np.concatenate(self._seconds), np.concatenate(self._dates)
        if "year" in self.fields:
            starts = np.r_[0, np.flatnonzero(np.diff(dates)) + 1]
            seconds += np.repeat(DAY_S * self._days(dates[starts].tolist()), np.diff(starts, append=len(dates)))
        elif "elapsed" not in self.fields:
            in_minutes = "hour" not in self.fields and (self._minutes_first or "fraction" in self.fields)
            turn, steps = 3600 if in_minutes else DAY_S, np.diff(seconds)
            direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
            seconds[1:] += direction * turn * np.cumsum(direction * steps < -turn / 2)
        return seconds
