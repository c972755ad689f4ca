"""Which data sets each notebook uses, and what it loads from them, person by person."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from numpy.typing import ArrayLike

from tdalib.datasets.depresjon import find_depresjon, load_depresjon
from tdalib.datasets.drivedb.loader import find_drivedb, load_drivedb
from tdalib.datasets.gaitndd.loader import find_gaitndd, load_gaitndd
from tdalib.datasets.gaitpdb.loader import find_gaitpdb, load_gaitpdb
from tdalib.datasets.lungsounds.loader import find_sprsound, load_sprsound
from tdalib.datasets.nhanes.loader import find_nhanes, load_nhanes
from tdalib.datasets.stresspredict.loader import find_stresspredict, load_stresspredict_sessions
from tdalib.datasets.wesad.loader import find_export, find_wesad, load_wesad, read_wristband
from tdalib.errors import InputError
from tdalib.signals.cohort import Cohort
from tdalib.signals.recording import Segment

USED_BY: dict[str, tuple[str, ...]] = {
    "01": (),
    "02": ("nhanes", "depresjon"),
    "03": ("sprsound",),
    "04": ("gaitndd", "gaitpdb"),
    "05": ("wesad",),
    "06": ("drivedb",),
    "07": ("wesad", "drivedb", "stresspredict"),
    "10": ("nhanes", "sprsound", "gaitndd", "wesad", "drivedb"),
}
# Sets that a notebook can do without, and how the names begin of the only claims that rest on each.
_ONLY_FOR = {"gaitpdb": ("gait.second_cohort.", "gait.transfer.")}

Loaded = Iterator[tuple[str, str, ArrayLike]]  # whose it is, its label, and its numbers; a person's come together

# Channels that the committed run had in rounded form, with the step of the rounding. DriveDB's loader rounds the
# official EMG alike, but an exact half may have gone the other way.
_ROUNDED = {"EMG": 0.001}


def _cohort(cohort: Cohort) -> Loaded:
    for name, group, counts, start in zip(cohort.names, cohort.groups, cohort.signals, cohort.starts, strict=True):
        yield name, f"counts: {group} from minute {start:g}", counts


def _segments(segments: Iterable[Segment]) -> Loaded:
    for segment in segments:
        for channel, signal in sorted(segment.channels.items()):
            yield segment.subject, f"{channel}: {segment.condition} {signal.fs:g}", signal.values


def _wesad(folder: Path) -> Loaded:
    if "chest ECG" in load_wesad(folder, people=1)[0].channels:  # there is no need to read the other 13 GB
        raise InputError("it has the pickles, with chest signals, and the committed run had the wristbands' exports")
    for subject, segments in itertools.groupby(load_wesad(folder), lambda segment: segment.subject):
        yield from _segments(segments)
        if found := find_export(folder, subject):
            export, times = found
            yield from _segments([Segment(subject, "whole", read_wristband(export))])
            yield subject, "times: " + " ".join(times["condition"]), times[["start_s", "end_s"]]


def _stresspredict(folder: Path) -> Loaded:
    for session in load_stresspredict_sessions(folder):
        yield from _segments([session.recording])
        for condition, *times in session.stages:
            yield session.recording.subject, f"times: {condition}", times


def _sprsound(folder: Path) -> Loaded:
    for one in load_sprsound(folder):
        yield one.patient, f"sound: {one.name} {one.sound.fs:g}", one.sound.values
        yield one.patient, "events: " + ",".join(one.events["kind"]), one.events[["start_s", "end_s"]]


def _gaitndd(folder: Path) -> Loaded:
    records = load_gaitndd(folder)
    for name, strides in records.strides.items():
        person = records.people.loc[name]
        yield name, f"strides: {person['group']}", strides.reset_index()
        yield name, f"details: {person.get('sex')}", person.drop(["group", "sex"], errors="ignore").astype(float)


def _gaitpdb(folder: Path) -> Loaded:
    records = load_gaitpdb(folder)
    for name, forces in records.forces.items():
        person = records.people.loc[name]
        yield name, f"forces: {person['group']}", forces
        yield name, f"details: {person['sex']}", person[["age", "height_m", "weight_kg", "speed_m_s"]].astype(float)


class UsedSet(NamedTuple):
    find: Callable[[Path], Path | None]  # the set's own folder, in a data folder
    load: Callable[[Path], Loaded]


SETS = {
    "nhanes": UsedSet(find_nhanes, lambda folder: _cohort(load_nhanes(folder))),
    "depresjon": UsedSet(find_depresjon, lambda folder: _cohort(load_depresjon(folder))),
    "sprsound": UsedSet(find_sprsound, _sprsound),
    "gaitndd": UsedSet(find_gaitndd, _gaitndd),
    "gaitpdb": UsedSet(find_gaitpdb, _gaitpdb),
    "wesad": UsedSet(find_wesad, _wesad),
    "drivedb": UsedSet(find_drivedb, lambda folder: _segments(load_drivedb(folder).segments)),
    "stresspredict": UsedSet(find_stresspredict, _stresspredict),
}
