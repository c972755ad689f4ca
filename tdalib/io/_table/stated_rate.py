"""The rate that a header states, as a frequency ("fs = 0.5 kHz") or as the time between samples ("4 ms")."""

import math
import re
from collections.abc import Sequence

from tdalib.io._table.even_sampling import simplest_rate
from tdalib.io._table.numbers import number

UNITS_S = {
    "ns|nanos(ec(ond)?s?)?": 1e-9,
    "[uμµ]s(ec)?|micros(ec(ond)?s?)?": 1e-6,
    "ms(ecs?)?|millis(ec(ond)?s?)?": 1e-3,
    "s|secs?|seconds?|sek(unden)?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "days?": 86_400.0,
}
_TIME_UNIT = "|".join(UNITS_S)
_UNIT = (
    rf"(?:k?hz|hertz|k?sps|(?:(?:samples?|k?sa?) ?)?(?:/|per ) ?(?:{_TIME_UNIT})|{_TIME_UNIT})(?![^\W_]| ?=|: ?-?\d)"
)
# These begin a unit that is not understood, such as "segundos" or "sample every 5 s". It must not pass for Hz.
_OTHER_UNIT = (
    r"se[ckg][ou]n|minu|mill?i|micro|h[eo]u?r|stund|std\b|[bcr]pm\b|mhz"
    r"|(?:\w+ )?(?:per|every|each) (?:\d|\w+\b(?<!channel))|(?:[a-z]+ ?)?/ ?\d"
)
_AMOUNT = r"\d+:\d\d:\d\d|\d+ ?/ ?\d+|\d{1,3}(?:[ '\xa0\u202f]\d{3})+(?!\d)|(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[+-]?\d+)?"
_STATEMENT = re.compile(
    r"\b(?:(?P<rate>sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate)"
    r"|sampl(?:e|ing)[ _]?(?:interval|period)|epoch[ _]?(?:length|period))"
    rf"[ _]?(?:[(\[]?(?:in )?(?P<before>{_UNIT}|hh:mm:ss)[)\]]?)?[\s\"':=,;]*"
    rf"(?P<amount>{_AMOUNT})(?:[\s(\[-]*(?:(?P<after>{_UNIT})|(?P<unknown>{_OTHER_UNIT})))?"
    r"(?P<more>(?:\t+\d[^\t]*)*)",
    re.IGNORECASE,
)
_HERTZ = re.compile(r"\(?(\d+(?:[.,]\d+)?) ?(k?hz|hertz|sps)\)?", re.IGNORECASE)
# A line with nothing but a name and a frequency. The name may be in another language, or less than explicit.
_SETTING = re.compile(
    r"\W*(?:[^\d,;\t]*(?:sampl|abtast|chantillon|muestre|campion|amostra|monster|サンプ|采样|取樣)[^\d,;\t]*"
    r"|(?:mess|data|output|acquisition|recording)?[ _]?(?:rate|frequen(?:cy|z)))"
    r"[\s\"':=,;]+(\d+(?:[.,]\d+)?)\s?(k?hz|her[tz]z?|hercios|ヘルツ|赫兹?)\W*",
    re.IGNORECASE,
)


def seconds_in(unit: str) -> float | None:
    """The length of a unit of time, such as "msec"; None if it is none."""
    return next((size for name, size in UNITS_S.items() if re.fullmatch(name, unit, re.IGNORECASE)), None)


def _value(amount: str, mark: str | None) -> float | None:
    if ":" in amount:
        hours, minutes, seconds = map(int, amount.split(":"))
        return 3600 * hours + 60 * minutes + seconds
    above, slash, below = amount.partition("/")
    return float(above) / (float(below) or math.inf) if slash else number(amount, mark)


def _per_second(step_s: float, amount: str) -> float:
    """A step with many digits is a rounded one: 0.00277778 s stands for 360 Hz."""
    digits = re.sub(r"\D", "", amount.lower().split("e")[0]).lstrip("0")
    return simplest_rate(step_s, 0.6 / int(digits) if len(digits) > 3 and not amount.isdigit() else 0)


def rate_from(amount: str, unit: str, mark: str | None = None) -> float | None:
    """Return the rate in Hz that an amount and its unit mean; None if they mean none.

    >>> rate_from("0.5", "kHz"), rate_from("10", "seconds"), rate_from("2.77778", "ms"), rate_from("120", "/min")
    (500.0, 0.1, 360.0, 2.0)
    """
    value, unit = _value(amount, mark), unit.strip().lower()
    if not value or not 1e-9 < value < 1e12:
        return None
    if size := 1.0 if ":" in amount else seconds_in(unit):
        return _per_second(value * size, amount)
    counted, *per = re.split(r"/|per ", unit)
    size = seconds_in(per[0].strip()) if per else 1.0 if re.fullmatch("k?(hz|sps)|hertz", unit) else None
    return value * (1000 if counted.startswith("k") else 1) / size if size else None


def is_about_rate(cells: Sequence[str]) -> bool:
    """Whether a row states a rate, in words or as "256 Hz" under each column."""
    used = [cell for cell in cells if cell]
    in_words = _STATEMENT.search("\t".join(cells)) or _SETTING.fullmatch(",".join(used)[:200])
    return bool(in_words) or (bool(used) and all(map(_HERTZ.fullmatch, used)))


def _rates_in(cells: Sequence[str], mark: str | None) -> list[float | None]:
    """Each rate in a row, with None for one that cannot be understood."""
    rates: list[float | None] = []
    for found in _STATEMENT.finditer("\t".join(cells)):
        unit = found["after"] or found["before"] or ("hz" if found["rate"] and not found["unknown"] else "")
        if not found["rate"] and not rate_from(found["amount"], unit, mark):  # as the epoch of raw data, which is 0
            continue
        others = (
            []
            if found["after"] or found["unknown"]
            else re.findall(r"\t([\d.,]+)(?=\t|$| ?k?hz)", found["more"], re.IGNORECASE)
        )
        rates += [rate_from(amount, unit, mark) for amount in (found["amount"], *others)]
    if not rates and all(_HERTZ.fullmatch(cell) for cell in cells if cell):
        rates = [rate_from(found[1], found[2], mark) for found in map(_HERTZ.fullmatch, cells) if found]
    return rates


def stated_rate(rows: Sequence[Sequence[str]], mark: str | None = None) -> float | None:
    """Return the rate in Hz that some rows state. If they state several, it is unknown which the samples have.

    `mark` is the decimal mark of the samples, which settles a rate such as 511,562.

    >>> stated_rate([["sampleRate = 5 seconds"]]), stated_rate([["Sample rate", "256", "32"]])
    (0.2, None)
    """
    settings = filter(None, (_SETTING.fullmatch(",".join(filter(None, cells))[:200]) for cells in rows))
    found = [rate for cells in rows for rate in _rates_in(cells, mark)]
    found = found or [rate_from(one[1], "khz" if one[2].lower() == "khz" else "hz", mark) for one in settings]
    rates = [rate or math.nan for rate in found]
    return rates[0] if rates and all(math.isclose(rate, rates[0], rel_tol=0.02) for rate in rates) else None
