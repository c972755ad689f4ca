"""EDF, EDF+ and BDF: a header of text fields of fixed width, then records with a run of samples from each channel.

The header is read here, since libraries return raw counts without a word where they cannot parse a channel's range.
"""

import itertools
import math
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io._table.decoding import mend
from tdalib.io._table.numbers import EITHER_WAY, number
from tdalib.io.source import Track, Tracks, as_format, cut_short

_KIND = "EDF"
_BLOCK = 256  # bytes of header, for the file and again for each channel
_RANGES = ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
_FIELDS = {"label": 16, "sensor": 80, "unit": 8, **dict.fromkeys(_RANGES, 8), "filters": 80, "samples": 8}
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")


class _Records(NamedTuple):
    path: Path
    offset: int
    records: int
    edges: list[int]  # where in a record each channel's bytes begin, and where the last end
    sample_bytes: int

    def of(self, channel: int) -> NDArray[np.uint8]:
        """A channel's bytes, with a row for each record."""
        whole = np.memmap(self.path, np.uint8, "r", self.offset, (self.records, self.edges[-1]))
        return np.array(whole[:, self.edges[channel] : self.edges[channel + 1]])


def _text(field: bytes) -> str:
    text = field.lstrip(b"\0").partition(b"\0")[0]  # a program in C leaves whatever was in memory after its text
    return mend(re.sub(rb"[\1-\x1f]", b" ", text).decode(errors="surrogateescape"), "The header").strip()


def _number(text: str, what: str, file: str, *, is_count: bool = False) -> float:
    """A field's number, with either decimal mark. In a count, the mark of 32,767 is one of thousands."""
    value = number(text, "," if "," in text else ".")
    if value is None or not math.isfinite(value):
        raise InputError(f'{file} has "{text}" for its {what}, which is no number. It is damaged, or is not EDF.')
    return float(re.sub("[.,]", "", text)) if is_count and value % 1 and EITHER_WAY.fullmatch(text) else value


def _read_header(path: Path) -> tuple[bytes, list[dict[str, str]]]:
    """The file's own part of the header, and each channel's fields."""
    with path.open("rb") as file:
        top = file.read(_BLOCK)
        if len(top) < _BLOCK and top.startswith((b"0   ", b"\xffBIOSEMI")):
            raise cut_short(path.name, "it stops within its header")
        count = int(_number(_text(top[252:]), "number of channels", path.name))
        if path.stat().st_size < _BLOCK * (count + 1):
            raise cut_short(path.name, "it stops within its header")
        fields = {name: [_text(file.read(width)) for _ in range(count)] for name, width in _FIELDS.items()}
    return top, [{name: texts[at] for name, texts in fields.items()} for at in range(count)]


def _find_records(path: Path, top: bytes, channels: list[dict[str, str]], notes: list[str]) -> _Records:
    sample_bytes = 3 if top[0] == 255 or top[192:].startswith((b"24BIT", b"BDF+")) else 2
    lengths = [int(_number(one["samples"], "samples in a record", path.name, is_count=True)) for one in channels]
    if min(lengths) < 0 or not any(lengths):
        raise InputError(f"{path.name} states that its records have no samples. Export it again.")
    edges = [0, *itertools.accumulate(sample_bytes * length for length in lengths)]
    size, offset, stated_offset = path.stat().st_size, _BLOCK * (len(channels) + 1), number(_text(top[184:192]), ".")
    stated = number(_text(top[236:244]), ".") or -1  # a recorder writes -1 until it has finished
    if stated_offset and offset < stated_offset < size:  # a padded header, if the records then fit
        count, spare = divmod(size - stated_offset, edges[-1])
        offset = int(stated_offset) if not spare and (count == stated or (size - offset) % edges[-1]) else offset
    count, spare = divmod(size - offset, edges[-1])
    if not count:
        raise cut_short(path.name, "it has no whole record")
    if count < stated:
        notes.append(f"It is cut short: {count:,} of the {stated:,.0f} records that its header states were read.")
    elif count > stated > 0:
        notes.append(f"Its header states {stated:,.0f} records, but it has {count:,}. All were read.")
    elif spare:
        notes.append("It ends with part of a record, which was left out.")
    return _Records(path, offset, count, edges, sample_bytes)


def _is_interrupted(records: _Records, annotations: int, record_s: float) -> bool:
    """In EDF+, each record's annotations open with the time at which it starts."""
    starts = [float(bytes(row).partition(b"\x14")[0].replace(b",", b".")) for row in records.of(annotations)]
    return bool((np.abs(np.diff(starts) - record_s) > 1e-4 * record_s).any())


def _values(records: _Records, at: int, gain: float, offset: float, dtype: str = "<i4") -> NDArray[np.float64]:
    raw = records.of(at).reshape(-1, records.sample_bytes)
    padded = np.zeros((len(raw), 4), np.uint8)
    padded[:, -records.sample_bytes :] = raw  # in the high bytes, so that the sign is kept
    return ((padded.view(dtype)[:, 0] >> 8 * (4 - records.sample_bytes)) + offset) * gain


def _beyond_range(low: float, high: float, values: NDArray[np.float64]) -> list[str]:
    share = np.mean(np.abs(values - (low + high) / 2) > abs(high - low)) if len(values) else 0
    return (
        [f"{share:.0%} of its values lie far outside its stated range, so the scale may be wrong."]
        if share > 0.01
        else []
    )


def _track(records: _Records, at: int, fields: dict[str, str], record_s: float, notes: list[str]) -> Track:
    per_record = (records.edges[at + 1] - records.edges[at]) // records.sample_bytes
    load = partial(_values, records, at, 1.0, 0.0)
    track = Track(fields["label"], per_record / record_s, per_record * records.records, load, notes=notes)
    where = f'{records.path.name}, channel "{track.name}",'
    try:
        low, high, least, most = (_number(fields[key], key, where, is_count="digital" in key) for key in _RANGES)
    except InputError as error:
        return track._replace(fault=str(error))
    if low == high or least == most:
        return track._replace(notes=[*notes, "Its physical or digital range is empty, so the values are raw counts."])
    gain, levels = (high - low) / (most - least), 256**records.sample_bytes
    is_unsigned = least >= 0 and levels / 2 < most < levels
    if is_unsigned:
        notes = [*notes, f"Its digital range runs to {most:,.0f}, so the samples were read without a sign."]
    elif abs(most - least) > levels:
        notes = [*notes, "Its digital range is wider than its samples can be, so the scale may be wrong."]
    load = partial(_values, records, at, gain, high / gain - most, "<u4" if is_unsigned else "<i4")
    return track._replace(load=load, unit=fields["unit"], notes=notes, check=partial(_beyond_range, low, high))


def open_file(path: Path) -> Tracks:
    """A file's channels, in physical units."""
    notes: list[str] = []
    with as_format(path, _KIND):
        top, channels = _read_header(path)
        annotations = [at for at, one in enumerate(channels) if one["label"] in _ANNOTATIONS]
        if len(annotations) == len(channels):
            raise InputError(
                f"{path.name} has no signal, only annotations such as sleep stages. Name the recording itself."
            )
        record_s = _number(_text(top[244:252]), "duration of a record", path.name)
        if record_s <= 0:
            raise InputError(f"{path.name} states {record_s:g} s for the duration of a record. Export it again.")
        records = _find_records(path, top, channels, notes)
        if top[195:197] == b"+D" and annotations and _is_interrupted(records, annotations[0], record_s):
            raise InputError(f"{path.name} is an interrupted recording (EDF+D). Export each stretch on its own.")
    tracks = [_track(records, at, one, record_s, notes) for at, one in enumerate(channels) if at not in annotations]
    return Tracks(_KIND, path, tracks)
