"""Whether a data set's loaded signals and labels are the committed run's, and if not, who differs and by how much.

A hash of the numbers would change with their last bits, which differ between processors, and so would a hash of rounded
ones now and then. So a person's labels, lengths and gaps are hashed, and their numbers are added up with fixed random
weights. Two such sums agree if they differ by less than 1e-12 of the sum of the terms' sizes: thousands of times what
rounding does, and less than one step of a sensor in one sample.

Each channel also has a sketch: four sums with random signs, each over the root of the count. Two sketches lie about as
far apart as the samples do, in root mean square, mostly within a factor of two. That tells how much a channel differs.
A channel that the committed run had in rounded form is held to its sketch alone.

To store the fingerprints of a data folder as the committed ones: python -m tdalib.datasets.fingerprints DIR
"""

import csv
import hashlib
import itertools
import json
import math
import sys
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from tdalib.datasets.by_notebook import _ROUNDED, SETS, Loaded
from tdalib.errors import InputError
from tdalib.files import write_csv

STORED = Path(__file__).with_name("fingerprints.csv")
TOLERANCE = 1e-12
_SUMS = 4
_DIGITS = 7  # of a sketch
_MOST_NAMED = 5  # people in a message


class Print(NamedTuple):
    """One person's fingerprint. A channel's sketch is its count of known values, their SD, and its sums."""

    labels: str
    total: float
    scale: float
    sketches: Mapping[str, list[float]] = MappingProxyType({})


Fingerprint = dict[str, Print]  # by person, in the order of loading


def _sketch(parts: list[np.ndarray]) -> list[float]:
    values = np.concatenate(parts)
    known = np.isfinite(values)
    count, filled = int(known.sum()), np.where(known, values, 0)
    bits = np.random.PCG64(1).random_raw(len(values)).astype(np.uint8)
    sums = [filled @ ((bits >> k & 1) * 2.0 - 1) / math.sqrt(count or 1) for k in range(_SUMS)]
    return [count, *(float(f"{number:.{_DIGITS}g}") for number in (values[known].std() if count else 0, *sums))]


def fingerprint(loaded: Loaded) -> Fingerprint:
    """Return the fingerprint of (person, label, numbers) triples. A label begins with the channel, up to any colon."""
    prints = {}
    for person, triples in itertools.groupby(loaded, lambda triple: triple[0]):
        labels, total, scale, channels = hashlib.sha256(), 0.0, 0.0, defaultdict(list)
        generator = np.random.PCG64(0)  # NumPy promises its raw stream, unlike those of its distributions
        for _, label, numbers in triples:
            values, channel = np.asarray(numbers, dtype=np.float64).ravel(), label.partition(":")[0]
            known = np.isfinite(values)
            labels.update(f"{label} {len(values)}\n".encode() + np.packbits(known).tobytes())
            channels[channel].append(values)
            if channel not in _ROUNDED:
                draws = (generator.random_raw(len(values)) >> np.uint64(11)) / 2.0**52 - 1
                terms = (draws + np.copysign(1, draws))[known] * values[known]  # no weight is near 0
                total, scale = total + float(terms.sum()), scale + float(np.abs(terms).sum())
        sketches = {channel: _sketch(parts) for channel, parts in channels.items()}
        prints[person] = Print(labels.hexdigest()[:16], total, scale, sketches)
    return prints


def committed_fingerprint(name: str) -> Fingerprint:
    with STORED.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name]
    return {
        row["person"]: Print(row["labels"], float(row["total"]), float(row["scale"]), json.loads(row["sketches"]))
        for row in rows
    }


def _channel_differences(found: Print, expected: Print) -> list[str]:
    said = []
    for channel in dict.fromkeys([*expected.sketches, *found.sketches] if expected.sketches else []):
        (count, _, *sums), (then, sd, *before) = (one.sketches.get(channel, [0, 0]) for one in (found, expected))
        name = channel or "values"
        if count != then:
            said.append(f"{name}: {count:,} values, not {then:,}")
            continue
        apart = math.dist(sums, before) / math.sqrt(_SUMS)
        if apart > _ROUNDED.get(channel, 0) + 10.0 ** (1 - _DIGITS) * max(map(abs, before)):
            share = f", or {float(f'{100 * apart / sd:.1g}'):g}% of the SD" if sd else ""
            said.append(f"{name}: by about {float(f'{apart:.1g}'):g} in root mean square{share}")
    return said


def _difference(person: str, found: Print, expected: Print) -> str:
    amounts = "; ".join(_channel_differences(found, expected))
    if found.labels != expected.labels:
        return f"the labels, lengths or gaps of {person} differ" + (f" ({amounts})" if amounts else "")
    if amounts or not abs(found.total - expected.total) <= TOLERANCE * expected.scale:
        slightly = " (by about a millionth of their size, or less)" if expected.sketches else ""
        return f"the values of {person} differ" + (f" ({amounts})" if amounts else slightly)
    return ""


def _some(people: list[str]) -> str:
    more = len(people) - 4 * _MOST_NAMED
    return ", ".join(people[: 4 * _MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def compare(found: Fingerprint, expected: Fingerprint) -> str:
    """Return in words who differs between two fingerprints and by how much, or "" if they agree."""
    said = []
    if lacking := [person for person in expected if person not in found]:
        said.append(f"it lacks {_some(lacking)}")
    if extra := [person for person in found if person not in expected]:
        said.append(f"it also has {_some(extra)}")
    both = [person for person in expected if person in found]
    differing = {person: how for person in both if (how := _difference(person, found[person], expected[person]))}
    said += list(differing.values())[:_MOST_NAMED]
    if rest := list(differing)[_MOST_NAMED:]:
        said.append(f"also different: {_some(rest)}")
    if not said and list(found) != list(expected):
        said.append("its people come in another order")
    return "; ".join(said)


def first_difference(name: str, own_folder: Path, expected: Fingerprint | None = None) -> str:
    """Return how the set in its own folder differs from a fingerprint (default: the committed one), or ""."""
    try:
        found = fingerprint(SETS[name].load(own_folder))
    except (InputError, OSError) as error:
        return str(error)
    return compare(found, committed_fingerprint(name) if expected is None else expected)


def store_fingerprints(folder: Path, file: Path = STORED) -> None:
    """Write the fingerprints of a data folder, which must have every set."""
    rows = []
    for name, (find, load) in SETS.items():
        if (own_folder := find(folder)) is None:
            raise InputError(f"{folder} has no {name}. The fingerprints of all sets are stored together.")
        for person, one in fingerprint(load(own_folder)).items():
            sketches = json.dumps(one.sketches, separators=(",", ":"))
            rows.append([name, person, one.labels, one.total, float(f"{one.scale:.3g}"), sketches])
    write_csv(file, ["set", "person", "labels", "total", "scale", "sketches"], rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name a data folder: python -m tdalib.datasets.fingerprints DIR")
    try:
        store_fingerprints(Path(sys.argv[1]))
    except InputError as error:
        sys.exit(f"Error: {error}")
    print(f"Wrote {STORED}")
