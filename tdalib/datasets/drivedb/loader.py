"""DriveDB (Healey and Picard 2005) as labelled segments, prepared as in Karan (2022, section 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tdalib.datasets.drivedb.markers import IllegibleMarkers, find_stages
from tdalib.datasets.drivedb.records import CHANNELS, MARKER, find_records, read_record
from tdalib.datasets.locate import find_dataset
from tdalib.errors import InputError, _explained, one_of
from tdalib.files import entries
from tdalib.io.segments import read_segments
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.resampling import resample

CONDITIONS = ("rest", "highway", "city")
FS = 16
# The thesis does not name its nine drives; these give its numbers of windows.
THESIS_DRIVES = ("05", "06", "07", "08", "10", "11", "12", "13", "15")
TWINS = {"drive13": "drive14", "drive14": "drive13"}  # one recording, published twice with different channels
ALWAYS_POSITIVE = ("foot GSR", "hand GSR", "HR")
SEGMENTS_FILE = "segments.csv"

_Stages = list[tuple[str, float, float]]  # condition, start_s, end_s


@dataclass(frozen=True, eq=False)
class Drives:
    segments: list[Segment]
    markers: dict[str, Signal] = field(default_factory=dict)
    stages: dict[str, list[tuple[str, float, float]]] = field(default_factory=dict)  # before trimming
    left_out: dict[str, str] = field(default_factory=dict)  # the reason, by drive
    dropouts_s: dict[tuple[str, str], float] = field(default_factory=dict)  # bridged, by drive and channel


def find_drivedb(data_dir: str | Path | None = None) -> Path | None:
    """Return DriveDB's folder, or None if the data folder has none."""
    return find_dataset("drivedb", data_dir, marker="drive[0-9][0-9]*.*")


def _alike(one: Signal, other: Signal) -> bool:
    """Whether two channels are one recording. Two publications of it may differ in rounding, or in a few samples."""
    if len(one.values) != len(other.values):
        return False
    return bool(np.isclose(one.values, other.values, rtol=0, atol=0.011, equal_nan=True).mean() > 0.9)


def _read_drive(name: str, records: dict[str, Path]) -> dict[str, Signal]:
    channels = read_record(records[name])
    if TWINS.get(name) in records:
        twin = read_record(records[TWINS[name]])
        shared = channels.keys() & twin.keys()
        if 2 * sum(_alike(channels[name], twin[name]) for name in shared) <= len(shared):
            raise InputError(
                f"{records[name].name} and {TWINS[name]} should be one recording, but differ. Fetch both again."
            )
        channels = twin | channels
    return channels


def _bridge(name: str, signal: Signal) -> tuple[np.ndarray, np.ndarray]:
    """Return the values with straight lines across dropouts, and where those were."""
    lost = ~np.isfinite(signal.values) | ((signal.values <= 0) & (name in ALWAYS_POSITIVE))
    kept = np.flatnonzero(~lost)
    return np.interp(np.arange(len(lost)), kept, signal.values[kept]) if len(kept) else signal.values, lost


def _cut(drives: Drives, name: str, file: str, record: dict[str, Signal], wanted: Sequence[str], trim_s: float) -> None:
    signals, dropouts = {}, {}
    for channel in wanted:
        values, lost = _bridge(channel, record[channel])
        if lost.mean() > 0.5:
            raise InputError(f"{file}: more than half of {channel} is missing. Leave out that drive or channel.")
        signals[channel] = Signal(resample(values, fs=record[channel].fs, to=FS), FS)
        dropouts[channel] = Signal(lost / record[channel].fs, record[channel].fs)
    whole = Segment(name, "", signals)
    for condition, start_s, end_s in drives.stages[name]:
        if end_s > whole.duration_s + 1:
            raise InputError(
                f"{file} ends at {whole.duration_s:.0f} s, before a segment that runs to {end_s:.0f} s. "
                "It may be truncated, or the segment's times wrong."
            )
        if start_s + trim_s < end_s:
            drives.segments.append(Segment(name, condition, whole.between(start_s + trim_s, end_s).channels))
            for channel, signal in dropouts.items():
                if seconds := float(signal.between(start_s + trim_s, end_s).values.sum()):
                    drives.dropouts_s[name, channel] = drives.dropouts_s.get((name, channel), 0) + seconds


def _find_home(folder: Path) -> tuple[Path, dict[str, Path]]:
    """Return the folder that holds the records, and their files. PhysioNet's zip unpacks into a folder of its own."""
    for home in [folder, *(path for path in entries(folder).values() if path.is_dir())]:
        if records := find_records(home):
            return home, records
    raise InputError(f"{folder} has no drive with its data (drive05.dat and .hea, or drive05.csv). Add them.")


def _own_stages(folder: Path, home: Path) -> dict[str, _Stages]:
    """Return the stages that the user's segments.csv gives, by drive."""
    file = entries(folder).get(SEGMENTS_FILE) or entries(home).get(SEGMENTS_FILE)
    stages: dict[str, _Stages] = {}
    if file:
        table = read_segments(file, who="record", what="label", conditions=CONDITIONS)
        for name, row in zip(table["subject"], table.drop(columns="subject").to_numpy().tolist(), strict=True):
            stages.setdefault(name, []).append(tuple(row))
    return stages


def _add_drive(
    drives: Drives,
    name: str,
    records: dict[str, Path],
    stages: _Stages,
    wanted: Sequence[str],
    trim_s: float,
    *,
    by_name: bool,
) -> str | None:
    """Add one drive's segments, or return the reason to leave it out. Without `stages`, its markers give them."""
    if TWINS.get(name) in drives.stages:
        return f"it is the same recording as {TWINS[name]}, with which it was merged"
    record, file = _read_drive(name, records), records[name].name
    if lacking := [channel for channel in [*wanted, *([] if stages else [MARKER])] if channel not in record]:
        reason = f"{file} has no channel {' or '.join(lacking)}. It has: {', '.join(record)}"
        if by_name and lacking != [MARKER]:
            twin = f" Add {TWINS[name]}, the same recording, which has it." if name in TWINS else ""
            raise InputError(f"{reason}. Leave out that drive or channel.{twin}")
        return reason
    try:
        drives.stages[name] = stages or find_stages(record[MARKER])
    except IllegibleMarkers as error:
        return f"{file}: {error}"
    if MARKER in record:
        drives.markers[name] = record[MARKER]
    _cut(drives, name, file, record, wanted, trim_s)
    return None


@_explained
def load_drivedb(
    folder: str | Path,
    *,
    drives: Sequence[str | int] | None = THESIS_DRIVES,
    channels: Sequence[str] = CHANNELS,
    trim_s: float = 60,
    own_segments: bool = True,
) -> Drives:
    """Return the stages of each drive at 16 Hz, without their first trim_s seconds.

    `drives` are numbers such as "05"; None means all in the folder. Stages come from the folder's segments.csv for the
    drives that it lists (unless own_segments is False), and otherwise from the marker channel. A drive whose markers
    are not legible is left out, with the reason. One that lacks a channel is an error if it was asked for by name.
    """
    folder = Path(folder)
    if not folder.is_dir() or not 0 <= trim_s < np.inf or not channels:
        raise InputError(f"{folder} must be a folder, trim_s 0 or more, and channels not empty.")
    wanted = [one_of(name, "channel", CHANNELS) for name in dict.fromkeys(channels)]
    home, records = _find_home(folder)
    names = list(records) if drives is None else [f"drive{str(n).lower().removeprefix('drive'):0>2}" for n in drives]
    own = _own_stages(folder, home) if own_segments else {}

    result = Drives([])
    for name in dict.fromkeys(names):
        if name not in records:
            raise InputError(f"{folder.name} has no {name}.dat or {name}.csv. It has: {', '.join(records)}.")
        if reason := _add_drive(result, name, records, own.get(name, []), wanted, trim_s, by_name=drives is not None):
            result.left_out[name] = reason
    if not result.segments:
        reasons = "; ".join(result.left_out.values()) or "trim_s leaves nothing"
        raise InputError(f"No drive can be used: {reasons}. You can give the stages in {SEGMENTS_FILE}.")
    return result
