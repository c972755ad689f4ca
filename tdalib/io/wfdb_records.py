"""PhysioNet's WFDB records and beat annotations, through the wfdb package."""

import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io import limits
from tdalib.io.source import Track, Tracks, as_format, cut_short

_KIND = "a WFDB record"
_BITS = {"8": 8, "80": 8, "310": 32 / 3, "311": 32 / 3, "212": 12, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32}
_BEAT_CODES = [*range(1, 14), 25, 30, 34, 35, 38, 41]  # N L R a V F J A S E j / Q, then B ? e n f r
_NORMAL = 1
_ANNOTATORS = (".atr", ".qrs", ".wqrs", ".sqrs", ".gqrs", ".qrsc")

_Part = tuple[Any, int | None, int]  # a segment's header, the channel's position in it if it is there, and its frames


def _frames_on_disk(folder: Path, header: Any, at: int) -> int | None:
    """How many frames the channel's signal file holds; None if it is compressed."""
    file = folder / header.file_name[at]
    if not file.is_file():
        raise InputError(
            f"{header.record_name}.hea describes {file.name}, which is missing. Put it in the same folder."
        )
    if header.fmt[at] not in _BITS:
        return None
    frame = sum(n or 1 for name, n in zip(header.file_name, header.samps_per_frame, strict=True) if name == file.name)
    size = file.stat().st_size - (header.byte_offset[at] or 0)
    return int(8 * size / (_BITS[header.fmt[at]] * frame) + 1e-9)


def _read_segment(header_path: Path, header: Any, at: int) -> NDArray[np.float64]:
    import wfdb

    folder, frames = header_path.parent, _frames_on_disk(header_path.parent, header, at)
    if frames is not None and frames < (header.sig_len or 0):
        raise cut_short(
            header.file_name[at], f"it has {frames:,} of the {header.sig_len:,} frames that its header states"
        )
    if header.sig_len != 0:
        return wfdb.rdrecord(str(header_path.with_suffix("")), channels=[at], smooth_frames=False).e_p_signal[0]
    # A length of 0 means that it is unknown, but wfdb takes it literally. It is given a copy with the true length.
    text = re.sub(
        r"(?m)^(\s*[^#\s]\S*\s+\S+\s+\S+\s+)0+\b", rf"\g<1>{frames}", header_path.read_text("latin-1"), count=1
    )
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "copy.hea").write_text(text, "latin-1")
        shutil.copyfile(folder / header.file_name[at], Path(scratch, header.file_name[at]))
        return wfdb.rdrecord(str(Path(scratch, "copy")), channels=[at], smooth_frames=False).e_p_signal[0]


def _read_segments(path: Path, names: list[str], parts: list[_Part], per_frame: int) -> NDArray[np.float64]:
    """Join a channel's segments, with NaN for those that lack it."""
    pieces = []
    for name, (header, at, frames) in zip(names, parts, strict=True):
        if at is None or not frames:
            pieces.append(np.full(frames * per_frame, np.nan))
            continue
        pieces.append(_read_segment(path.with_name(f"{name}.hea"), header, at)[: frames * per_frame])
        if (header.samps_per_frame[at] or 1) != per_frame or len(pieces[-1]) < frames * per_frame:
            raise InputError(
                f"{path.name}: segment {name} differs in its rate or length. Read each segment on its own."
            )
    return np.concatenate(pieces)


def _track_of_segments(path: Path, record: Any, position: int) -> Track:
    name = record.sig_name[position]

    def place(segment: Any) -> int | None:
        if segment is None or (record.layout != "fixed" and name not in segment.sig_name):
            return None
        return position if record.layout == "fixed" else segment.sig_name.index(name)

    parts = [(one, place(one), int(frames)) for one, frames in zip(record.segments, record.seg_len, strict=True)]
    present = [(one, at) for one, at, frames in parts if at is not None and frames]
    per_frame = (present[0][0].samps_per_frame[present[0][1]] or 1) if present else 1
    units = list(dict.fromkeys(one.units[at] or "" for one, at in present))
    notes = [f"Its segments have different units: {', '.join(units)}."] * (len(units) > 1)
    load = partial(_read_segments, path, record.seg_name, parts, per_frame)
    samples = per_frame * sum(frames for _, _, frames in parts)
    return Track(name or "", float(record.fs) * per_frame, samples, load, "".join(units[:1]), notes=notes)


def _track(path: Path, header: Any, at: int) -> Track:
    per_frame, frames = header.samps_per_frame[at] or 1, header.sig_len or _frames_on_disk(path.parent, header, at) or 0
    load = partial(_read_segment, path, header, at)
    return Track(
        header.sig_name[at] or "", float(header.fs) * per_frame, frames * per_frame, load, header.units[at] or ""
    )


def open_record(header_path: Path) -> Tracks:
    """A record's channels, in physical units, each at its own rate where a frame holds several of its samples."""
    import wfdb

    path = header_path.parent.resolve() / header_path.name
    with as_format(path, _KIND):
        header = wfdb.rdheader(str(path.with_suffix("")), rd_segments=True)
        track = _track_of_segments if isinstance(header, wfdb.MultiRecord) else _track
        return Tracks(_KIND, path, [track(path, header, at) for at in range(len(header.sig_name or []))])


def header_of(path: Path) -> Path | None:
    """The header beside a file, if it names that file as one of its signal files."""
    header = path.with_suffix(".hea")
    if header == path or not header.is_file():
        return None
    with header.open(encoding="latin-1") as file:
        return header if re.search(rf"(?m)^\s*{re.escape(path.name)}\s+\d", file.read(2**20)) else None


def is_annotation_file(path: Path, start: bytes) -> bool:
    """The format has no signature. It is binary, and has an annotator's ending or lies beside a record's header."""
    is_text = not re.search(rb"[\0-\x08]", start) or start.startswith(
        (b"\xff\xfe", b"\xfe\xff", b"\x1f\x8b", b"PK\3\4")
    )
    is_table = path.suffix.lower() in (".csv", ".tsv", ".txt", ".xls")
    return not is_text and not is_table and (path.suffix.lower() in _ANNOTATORS or path.with_suffix(".hea").is_file())


def _ticks_per_second(path: Path, remarks: list[str]) -> float:
    import wfdb

    if stated := re.search(r"## time resolution: (\d[\d.]*)", "\n".join(remarks)):
        return float(stated[1])
    if not path.with_suffix(".hea").is_file():
        raise InputError(
            f"{path.name} counts in samples, whose rate is in {path.stem}.hea. Put that in the same folder."
        )
    return float(wfdb.rdheader(str(path.parent.resolve() / path.stem)).fs)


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
        Track("NN", None, len(between_normal), lambda: between_normal, "s", events=True, notes=notes * bool(left_out)),
    ]
    return Tracks(kind, path, tracks, default=0)
