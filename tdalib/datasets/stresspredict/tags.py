"""From the presses of the wristband's button to the stages of a Stress-Predict session."""

import io
import itertools
import re
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from tdalib.errors import InputError, SignalWarning
from tdalib.files import entries
from tdalib.io._table.numbers import decimal_mark, number
from tdalib.io._table.sheets import TextSheet
from tdalib.signals.sessions import Stage

PROTOCOL = ("baseline", "stroop", "rest", "interview", "rest", "hyperventilation", "rest")
TASKS, CALM = PROTOCOL[1::2], ("baseline", "rest")

_HALF_DAY_S = 12 * 3600
_MAX_BYTES = 2**16
# Seconds from the recording's start, from the time log that Iqbal et al. (2022) publish with the recordings. S06 has no
# tag at either boundary, and a stray one in the interview. Where log and tag differ, the time between is left out.
_S06_STROOP, _S06_INTERVIEW_FROM, _S17_STROOP_FROM = (600.0, 960.0), 1320.0, 671.0
_MORE_TAGS_AFTERWARDS = ("S02", "S03", "S04")


def _is_tags(name: str) -> bool:
    return re.fullmatch(r"tags(_s\d+)?\.csv", PurePosixPath(name).name.lower()) is not None


def _tags_file(export: Path) -> bytes:
    def only(names: list[str]) -> str:
        if len(found := list(filter(_is_tags, names))) != 1:
            raise InputError(f"{export.name} needs one tags_SXX.csv, and has {len(found)}. Download it again.")
        return found[0]

    try:
        if export.is_dir():
            files = entries(export)
            with files[only(list(files))].open("rb") as loose:
                return loose.read(_MAX_BYTES + 1)
        with zipfile.ZipFile(export) as archive, archive.open(only(archive.namelist())) as packed:
            return packed.read(_MAX_BYTES + 1)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"Cannot read {export.name}: {error}. It may be cut short; download it again.") from None


def read_tags(export: Path) -> list[float]:
    """Return the Unix times in an export's tags_SXX.csv. Text above the first is passed over."""
    raw, name = _tags_file(export), f"{export.name}'s tags"
    if len(raw) > _MAX_BYTES:
        raise InputError(f"{name} are past the limit of {_MAX_BYTES >> 10} kB. The file should hold about seven times.")
    sheet = TextSheet(lambda: io.BytesIO(raw), name)
    rows = [(line, ",".join(filter(None, map(str.strip, cells)))) for line, cells in sheet.rows(1)]
    mark, tags = decimal_mark([text for _, text in rows], [], ";"), []
    for line, text in rows:
        time = number(text, mark)
        if time is not None and 1e8 < time < 4e9:
            tags.append(time)
        elif text and (tags or time is not None):
            raise InputError(f"{name}, line {line}: {text[:40]!r} is not a Unix time. Download the file again.")
    return tags


def stages_from_tags(subject: str, tags: list[float], *, began: float, duration_s: float) -> list[Stage]:
    """Return the seven stages, in seconds from the Unix time at which the recording began. Each ends at a tag.

    >>> stages_from_tags("S05", [1e9 + 60 * k for k in range(1, 8)], began=1e9, duration_s=500)[:2]
    [('baseline', 0.0, 60.0), ('stroop', 60.0, 120.0)]
    """
    ends = [tag - began + _HALF_DAY_S * (tag < began) for tag in tags]  # some were written on a 12-hour clock
    later_starts = {1: _S17_STROOP_FROM} if subject == "S17" else {}
    if subject == "S06" and len(ends) >= 2:
        ends, later_starts = [*_S06_STROOP, _S06_INTERVIEW_FROM, *ends[2:]], {2: ends[0]}
    if len(ends) < len(PROTOCOL):
        raise InputError(f"{subject} has {len(tags)} tags, too few for its seven stages. Leave this person out.")
    edges = [0.0, *ends[: len(PROTOCOL)]]
    stages = [(condition, later_starts.get(at, edges[at]), edges[at + 1]) for at, condition in enumerate(PROTOCOL)]
    times = [time for _, *span in stages for time in span]
    if times != sorted(times) or any(a >= b for a, b in itertools.pairwise(edges)) or times[-1] > duration_s + 1:
        raise InputError(
            f"{subject}'s tags are not in order within its recording of {duration_s:.0f} s: its stages would end at "
            f"{', '.join(f'{end:.0f}' for end in edges[1:])} s. Download its files again, or leave this person out."
        )
    if len(tags) > len(PROTOCOL) and subject not in _MORE_TAGS_AFTERWARDS:
        message = f"{subject} has {len(tags)} tags, and the first seven are used. Check that none of those is a stray."
        warnings.warn(message, SignalWarning, stacklevel=2)
    return stages
