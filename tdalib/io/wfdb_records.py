"""PhysioNet's WFDB records and beat annotations.

The wfdb package decodes the samples. Headers are read here, as header(5) describes them, since its parser drops the µ
of µV, and takes whatever it cannot match for the channel's name.
"""

import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.files import entries
from tdalib.io import limits
from tdalib.io._table.decoding import decode
from tdalib.io.source import Track, Tracks, as_format, cut_short

_KIND = "a WFDB record"
_BITS = {"8": 8, "80": 8, "310": 32 / 3, "311": 32 / 3, "212": 12, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32}
_BEAT_CODES = [*range(1, 14), 25, 30, 34, 35, 38, 41]  # N L R a V F J A S E j / Q, then B ? e n f r
_NORMAL = 1
_ANNOTATORS = (".atr", ".qrs", ".wqrs", ".sqrs", ".gqrs", ".qrsc")
_DEFAULT_FS, _DEFAULT_GAIN = 250.0, 200.0

_REAL = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_RECORD_LINE = re.compile(  # the time and date that may follow are not needed
    rf"(?P<name>.+?)\s+(?P<signals>\d+)(?:\s+(?P<fs>{_REAL})(?:/\S*)?(?:\s+(?P<frames>\d+)(?:\.0*)?(?:\s.*)?)?)?"
)
_SIGNAL_LINE = re.compile(
    r"(?:\S*[/\\])?(?P<file>[^/\\]+?)\s+"
    r"(?P<storage>(?P<format>\d+)(?:x(?P<per_frame>\d+))?(?::\d+)?(?:\+(?P<offset>\d+))?)"
    rf"(?:\s+(?P<gain>{_REAL})(?:\((?P<baseline>{_REAL})\))?(?:/(?P<unit>\S*(?: [^\W\d]\S*(?=(?:\s+-?\d+){{5}}))?))?"
    rf"(?P<converter>(?:\s+{_REAL}){{0,5}})(?:\s+(?P<name>.*))?)?"
)


class _Signal(NamedTuple):
    file: str
    storage: str  # the format, with its samples a frame, skew and offset
    format: str
    per_frame: int
    offset: int
    gain: float  # 0 if it is not calibrated
    baseline: float
    first_value: int
    checksum: int  # 0 if it is not stated
    unit: str
    name: str


class _Header(NamedTuple):
    path: Path
    fs: float
    frames: int  # 0 if it is not stated
    signals: list[_Signal]
    segments: list[tuple[str, int]]  # each one's name and frames


def _real(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0


def _fields(pattern: re.Pattern[str], line: str, path: Path) -> re.Match[str]:
    if len(line) > 1000 or not (found := pattern.fullmatch(line)):
        raise InputError(f'{path.name} has a line that no WFDB header has: "{line[:80]}". Correct it, or export again.')
    return found


def _signal(line: str, path: Path) -> _Signal:
    found = _fields(_SIGNAL_LINE, line, path)
    converter = [_real(text) for text in (found["converter"] or "").split()]  # its bits, zero, first value and checksum
    zero = converter[1] if len(converter) > 1 else 0.0
    return _Signal(
        found["file"],
        found["storage"],
        found["format"],
        per_frame=int(found["per_frame"] or 0) or 1,
        offset=int(found["offset"] or 0),
        gain=_real(found["gain"]),
        baseline=_real(found["baseline"]) if found["baseline"] else zero,
        first_value=int(converter[2] if len(converter) > 2 else zero),
        checksum=int(converter[3]) if len(converter) > 3 else 0,
        unit=found["unit"] or "mV",
        name=found["name"] or "",
    )


def _beside(header: Path, name: str) -> Path:
    """A file that a header names. It may have been written in another folder, or where letter case is ignored."""
    file = header.with_name(re.split(r"[/\\]", name)[-1])
    found = file if file.is_file() else entries(header.parent).get(file.name.lower())
    if not found:
        raise InputError(f"{header.name} describes {file.name}, which is missing. Put it in the same folder.")
    return found


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        text = decode(file.read(2**24), path.name)
    first, *lines = [line for line in map(str.strip, text.split("\n")) if line and line[0] != "#"] or [""]
    record = _fields(_RECORD_LINE, first, path)
    if record["fs"] and _real(record["fs"]) <= 0:
        raise InputError(f"{path.name} states a rate of {record['fs']} Hz. Correct its first line.")
    header = _Header(path, _real(record["fs"]) or _DEFAULT_FS, int(record["frames"] or 0), [], [])
    segments = [found for line in lines if (found := re.fullmatch(r"([^.\s]+)\s+(\d+)", line))]
    if record["name"].endswith(f"/{len(segments)}"):
        return header._replace(segments=[(found[1], int(found[2])) for found in segments])
    if len(lines) < int(record["signals"]):
        raise cut_short(path.name, f"it describes {len(lines)} of its {record['signals']} signals")
    return header._replace(signals=[_signal(line, path) for line in lines[: int(record["signals"])]])


def _frames_on_disk(header: _Header, signal: _Signal) -> int:
    """How many frames a signal's file holds; if it is compressed, as many as the header states."""
    size = _beside(header.path, signal.file).stat().st_size - signal.offset
    if signal.format not in _BITS:
        return header.frames
    frame = sum(other.per_frame for other in header.signals if other.file == signal.file)
    return max(0, int(8 * size / (_BITS[signal.format] * frame) + 1e-9))


def _count_frames(header: _Header, signal: _Signal) -> int:
    found = _frames_on_disk(header, signal)
    if found < header.frames:
        raise cut_short(signal.file, f"it has {found:,} of the {header.frames:,} frames that its header states")
    return header.frames or found


def _read_signal(header: _Header, at: int) -> NDArray[np.float64]:
    """wfdb is given a plain header, of the one file and with a gain of 1, and so returns the counts."""
    import wfdb

    signal = header.signals[at]
    sharing = [other for other in header.signals if other.file == signal.file]
    lines = [f"plain {len(sharing)} 1 {_count_frames(header, signal)}"]
    lines += [f"plain.dat {one.storage} 1(0)/mV 0 0 {one.first_value} 0 0 s{n}" for n, one in enumerate(sharing)]
    position = sum(other.file == signal.file for other in header.signals[:at])
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "plain.hea").write_text("\n".join(lines) + "\n", "ascii")
        samples, link = _beside(header.path, signal.file), Path(scratch, "plain.dat")
        try:
            link.symlink_to(samples)
        except OSError:  # on Windows, links need a privilege
            shutil.copyfile(samples, link)
        record = wfdb.rdrecord(str(Path(scratch, "plain")), channels=[position], smooth_frames=False)
    return (record.e_p_signal[0] - signal.baseline) / (signal.gain or _DEFAULT_GAIN)


def _against_checksum(signal: _Signal, values: NDArray[np.float64]) -> list[str]:
    total = np.rint(values * (signal.gain or _DEFAULT_GAIN) + signal.baseline).sum()  # NaN if a sample is invalid
    if signal.checksum and (total - signal.checksum) % 2**16 > 0:
        return [
            "Its samples do not add up to the header's checksum. The file was changed, or the header is not its own."
        ]
    return []


def _track(header: _Header, at: int) -> Track:
    signal, notes = header.signals[at], []
    track = Track(signal.name, header.fs * signal.per_frame, 0, partial(_read_signal, header, at), signal.unit)
    try:
        frames = _count_frames(header, signal)
    except InputError as error:
        return track._replace(fault=str(error))
    if not signal.gain:
        notes.append(f"Its header states no gain, so WFDB's default of {_DEFAULT_GAIN:g} counts a unit was used.")
    if (spare := _frames_on_disk(header, signal) - frames) > max(header.fs, frames / 100):
        notes.append(f"{signal.file} holds {spare / header.fs:.4g} s more than its header states, which were left out.")
    return track._replace(samples=frames * signal.per_frame, notes=notes, check=partial(_against_checksum, signal))


def _track_of_segments(record: _Header, segments: list[_Header | None], position: int, name: str) -> Track:
    """Join a channel's segments, with NaN for those that lack it."""
    lengths = [frames for _, frames in record.segments]
    present: dict[int, tuple[_Header, int]] = {}
    for index, segment in enumerate(segments):
        names = [signal.name for signal in segment.signals] if segment else []
        if segment and lengths[index] and (lengths[0] or name in names):  # a first length of 0 marks a varying layout
            present[index] = segment, position if lengths[0] else names.index(name)
    signals = [segment.signals[at] for segment, at in present.values()]
    per_frame = signals[0].per_frame if signals else 1

    def piece(index: int) -> NDArray[np.float64]:
        samples = lengths[index] * per_frame
        if index not in present:
            return np.full(samples, np.nan)
        segment, at = present[index]
        values = _read_signal(segment, at)[:samples]
        if segment.signals[at].per_frame != per_frame or len(values) < samples:
            raise InputError(
                f"{record.path.name}: segment {segment.path.stem} differs in its rate or length. Read each on its own."
            )
        return values

    def load() -> NDArray[np.float64]:
        return np.concatenate([piece(index) for index in range(len(lengths))])

    units = list(dict.fromkeys(signal.unit for signal in signals))
    notes = [f"Its segments have different units: {', '.join(units)}."] if len(units) > 1 else []
    return Track(name, record.fs * per_frame, per_frame * sum(lengths), load, "".join(units[:1]), notes=notes)


def open_record(header_path: Path) -> Tracks:
    """A record's channels, in physical units, each at its own rate where a frame holds several of its samples."""
    path = header_path.parent.resolve() / header_path.name
    with as_format(path, _KIND):
        header = _read_header(path)
        if not header.segments:
            return Tracks(_KIND, path, [_track(header, at) for at in range(len(header.signals))])
        segments = [None if name == "~" else _read_header(_beside(path, f"{name}.hea")) for name, _ in header.segments]
        layout = next((segment.signals for segment in segments if segment), [])
        return Tracks(
            _KIND, path, [_track_of_segments(header, segments, at, one.name) for at, one in enumerate(layout)]
        )


def header_of(path: Path) -> Path | None:
    """The header beside a file, if it names that file as one of its signal files."""
    header = path.with_suffix(".hea")
    if header == path or not header.is_file():
        return None
    with header.open(encoding="utf-8", errors="replace") as file:
        return header if re.search(rf"(?mi)^\s*(\S*[/\\])?{re.escape(path.name)}\s+\d", file.read(2**20)) else None


def is_annotation_file(path: Path, start: bytes) -> bool:
    """The format has no signature. It is binary, and has an annotator's ending or lies beside a record's header."""
    is_text = not re.search(rb"[\0-\x08]", start) or start.startswith(
        (b"\xff\xfe", b"\xfe\xff", b"\x1f\x8b", b"PK\3\4")
    )
    is_table = path.suffix.lower() in (".csv", ".tsv", ".txt", ".xls")
    return not is_text and not is_table and (path.suffix.lower() in _ANNOTATORS or path.with_suffix(".hea").is_file())


def _ticks_per_second(path: Path, remarks: list[str]) -> float:
    if stated := re.search(r"## time resolution: (\d[\d.]*)", "\n".join(remarks)):
        return float(stated[1])
    if not path.with_suffix(".hea").is_file():
        raise InputError(
            f"{path.name} counts in samples, whose rate is in {path.stem}.hea. Put that in the same folder."
        )
    return _read_header(path.with_suffix(".hea")).fs


def open_annotations(path: Path) -> Tracks:
    """The seconds from each beat to the next as "RR", and those between two normal beats as "NN"."""
    # wfdb.rdann() never returns from a file that opens with a remark unknown to it, so only its decoder is used.
    from wfdb.io.annotation import proc_ann_bytes

    kind = "WFDB annotations"
    if path.stat().st_size > limits.MAX_ANNOTATION_BYTES:
        raise InputError(
            f"{path.name} is past the limit of {limits.MAX_ANNOTATION_BYTES >> 20} MB for {kind}. Split it."
        )
    with as_format(path, kind):
        raw = path.read_bytes()
        if len(raw) % 2 or not raw.endswith(b"\0\0"):
            raise cut_short(path.name, f"it lacks the mark with which {kind} end")
        ticks, codes, *_, remarks = proc_ann_bytes(np.frombuffer(raw, np.uint8).reshape(-1, 2), None)
        beats = np.isin(codes, _BEAT_CODES)
        intervals = np.diff(np.array(ticks, dtype=np.int64)[beats]) / _ticks_per_second(path, remarks[:100])
    if not len(intervals):
        raise InputError(f"{path.name} has no signal: its annotations are not of beats. Name the record's .hea file.")
    if (intervals <= 0).any():
        raise InputError(f"{path.name} marks some beats twice or out of order, as for several leads. Keep one lead's.")
    normal = np.array(codes)[beats] == _NORMAL
    between_normal = intervals[normal[1:] & normal[:-1]]
    left_out = len(intervals) - len(between_normal)
    notes = [f"{left_out:,} intervals at other beats were left out, so neighbours are not always successive."]
    tracks = [
        Track("RR", None, len(intervals), lambda: intervals, "s", events=True, alias="IBI"),
        Track(
            "NN", None, len(between_normal), lambda: between_normal, "s", events=True, notes=notes if left_out else []
        ),
    ]
    return Tracks(kind, path, tracks, default=0)
