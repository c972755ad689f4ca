"""The rate that a header states, as a frequency ("fs = 0.5 kHz") or as the time between samples ("4 ms")."""

import math
import re
from collections.abc import Sequence

from tdalib.io._table.even_sampling import simplest_rate
from tdalib.io._table.numbers import number

_SECONDS = "se[ck]|secs|se[ckg][ou]n[dt][aeijos]{0,2}n?"  # as the languages of western Europe spell them
UNITS_S = {
    f"ns|nanos|(n|nano)({_SECONDS})": 1e-9,
    f"[uμµ]s|micros|([uμµ]|mi[ck]ro)({_SECONDS})": 1e-6,
    f"ms|millis|(m|mill?i)({_SECONDS})": 1e-3,
    f"s|{_SECONDS}": 1.0,
    "mins?|minuu?t[eio]?[ns]?": 60.0,
    "h|hrs?|hours?|heures?|horas?|stunden?|std": 3600.0,
    "days?": 86_400.0,
}
_TIME_UNIT = "|".join(UNITS_S)
_IN_WORDS = r"her[tcz]\w*|герц\w*|ヘルツ|赫兹?|헤르츠"
_FREQUENCY = rf"k|(?:k|kilo)?(?:hz|sps|гц|{_IN_WORDS})"
_UNIT = rf"(?:(?:(?:samples?|k?sa?) ?)?(?:/|per ) ?(?:{_TIME_UNIT})|{_FREQUENCY}|{_TIME_UNIT})(?![^\W_]| ?=|: ?-?\d)"
# These begin a unit that is not understood, such as "sample every 5 s". It must not pass for Hz.
_OTHER_UNIT = r"[bcr]pm\b|mhz|mega|(?:\w+ )?(?:per|every|each) (?:\d|\w+\b(?<!channel))|(?:[a-z]+ ?)?/ ?\d"
_AMOUNT = r"\d+:\d\d:\d\d|\d+ ?/ ?\d+|\d{1,3}(?:[ '\xa0\u202f]\d{3})+(?!\d)|(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[+-]?\d+)?"
_STATEMENT = re.compile(
    r"\b(?:(?P<rate>sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate|sfreq)"
    r"|sampl(?:e|ing)[ _]?(?:interval|period)|epoch[ _]?(?:length|period))"
    rf"[ _]?(?:[(\[]?(?:in )?(?P<before>{_UNIT}|hh:mm:ss)[)\]]?)?[\s\"':=,;]*"
    rf"(?P<amount>{_AMOUNT})(?:[\s(\[-]*(?:(?P<after>{_UNIT})|(?P<unknown>{_OTHER_UNIT})))?"
    r"(?P<more>(?:\t+\d[^\t]*)*)",
    re.IGNORECASE,
)
_HERTZ = re.compile(r"\(?(\d+(?:[.,]\d+)?) ?(k?hz|hertz|sps)\)?", re.IGNORECASE)
# A line with nothing but a name and an amount with its unit. The two together show whether it is the rate.
_SETTING = re.compile(
    rf"(?P<name>[^\d,;\t]*?)(?:[(\[](?P<before>{_UNIT})[)\]])?[\s\"':=,;]*"
    rf"(?P<amount>\d+(?:[.,]\d+)?)[\s,]?(?P<after>{_UNIT})?\W*",
    re.IGNORECASE,
)
_OF_SAMPLES = re.compile(
    r".*(?:\b(?:sampl|abtast|échantillon|muestre|campion|amostra|monster)|サンプ|采样|取樣)[^:=]*"
    r"|(?:mess|data|output|update|acquisition|recording)?[ _]?(?:rate|frequen(?:cy|z))|(?:recorded at)?",
    re.IGNORECASE,
)
_OF_A_FILTER = re.compile("filt|pass|cut|notch|band", re.IGNORECASE)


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
    size = seconds_in(per[0].strip()) if per else 1.0 if re.fullmatch(_FREQUENCY, unit) else None
    return value * (1000 if counted.startswith("k") else 1) / size if size else None


def _setting(cells: Sequence[str]) -> tuple[str, str] | None:
    """The amount and the unit in a row that gives a frequency, if its name is that of a sampling rate.

    Under a name in an unknown language, the frequency must be a high one, with its unit in words.
    """
    found = _SETTING.fullmatch(",".join(filter(None, cells))[:200])
    unit = found and (found["after"] or found["before"])
    if not found or not unit or seconds_in(unit) or unit in "kK" or _OF_A_FILTER.search(found["name"]):
        return None
    is_foreign = re.fullmatch(_IN_WORDS, unit, re.IGNORECASE) and re.match(r"\d{3}", found["amount"])
    is_named = _OF_SAMPLES.fullmatch(found["name"].strip("#%/ ")) and ("min" not in unit or "ampl" in found["name"])
    return (found["amount"], unit) if is_foreign or is_named else None


def is_about_rate(cells: Sequence[str]) -> bool:
    """Whether a row states a rate, in words or as "256 Hz" under each column."""
    used = [cell for cell in cells if cell]
    in_words = _STATEMENT.search("\t".join(cells)) or _setting(cells)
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
    found = [rate for cells in rows for rate in _rates_in(cells, mark)]
    found = found or [rate_from(*setting, mark) for setting in map(_setting, rows) if setting]
    rates = [rate or math.nan for rate in found]
    return rates[0] if rates and all(math.isclose(rate, rates[0], rel_tol=0.02) for rate in rates) else None
