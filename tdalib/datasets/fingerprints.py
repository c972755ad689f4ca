"""Whether a data set's loaded signals and labels are the committed run's, in whichever form its files came.

A hash of the numbers would change with their last bits, which differ between processors, and so would a hash of rounded
ones now and then. So a person's labels, lengths and gaps are hashed, and their numbers are added up with fixed random
weights. Two such sums agree if they differ by less than 1e-12 of the sum of the terms' sizes: thousands of times what
rounding does, and less than one step of a sensor in one sample.

To store the fingerprints of a data folder as the committed ones: python -m tdalib.datasets.fingerprints DIR
"""

import csv
import hashlib
import itertools
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tdalib.datasets.used import SETS, Loaded
from tdalib.errors import InputError
from tdalib.files import write_atomically

STORED = Path(__file__).with_name("fingerprints.csv")
TOLERANCE = 1e-12


class Print(NamedTuple):
    """One person's fingerprint."""

    labels: str
    total: float
    scale: float


Fingerprint = dict[str, Print]  # by person, in the order of loading


def fingerprint(loaded: Loaded) -> Fingerprint:
    """Return the fingerprint of (person, label, numbers) triples."""
    prints = {}
    for person, triples in itertools.groupby(loaded, lambda triple: triple[0]):
        labels, total, scale = hashlib.sha256(), 0.0, 0.0
        generator = np.random.PCG64(0)  # NumPy promises its raw stream, unlike those of its distributions
        for _, label, numbers in triples:
            values = np.asarray(numbers, dtype=np.float64).ravel()
            known = np.isfinite(values)
            labels.update(f"{label} {len(values)}\n".encode() + np.packbits(known).tobytes())
            draws = (generator.random_raw(len(values)) >> np.uint64(11)) / 2.0**52 - 1
            terms = (draws + np.copysign(1, draws))[known] * values[known]  # no weight is near 0
            total, scale = total + float(terms.sum()), scale + float(np.abs(terms).sum())
        prints[person] = Print(labels.hexdigest()[:16], total, scale)
    return prints


def committed_fingerprint(name: str) -> Fingerprint:
    with STORED.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name]
    return {row["person"]: Print(row["labels"], float(row["total"]), float(row["scale"])) for row in rows}


def compare(found: Fingerprint, expected: Fingerprint) -> str:
    """Return in words the first difference between two fingerprints, or "" if they agree."""
    if lacking := [person for person in expected if person not in found]:
        return f"it lacks {lacking[0]}" + f" and {len(lacking) - 1} more" * (len(lacking) > 1)
    if extra := [person for person in found if person not in expected]:
        return f"it also has {extra[0]}" + f" and {len(extra) - 1} more" * (len(extra) > 1)
    for person, (labels, total, scale) in expected.items():
        if found[person].labels != labels:
            return f"the labels, lengths or gaps of {person} differ"
        if not abs(found[person].total - total) <= TOLERANCE * scale:
            return f"the values of {person} differ"
    return "" if list(found) == list(expected) else "its people come in another order"


def first_difference(name: str, own_folder: Path, expected: Fingerprint | None = None) -> str:
    """Return how the set in its own folder differs from a fingerprint (default: the committed one), or ""."""
    try:
        found = fingerprint(SETS[name].load(own_folder))
    except (InputError, OSError) as error:
        return str(error)
    return compare(found, committed_fingerprint(name) if expected is None else expected)


def store_fingerprints(folder: Path, file: Path = STORED) -> None:
    """Write the fingerprints of a data folder, which must have every set."""
    lines = ["set,person,labels,total,scale"]
    for name, (find, load) in SETS.items():
        if (own_folder := find(folder)) is None:
            raise InputError(f"{folder} has no {name}. The fingerprints of all sets are stored together.")
        prints = fingerprint(load(own_folder))
        lines += [f"{name},{person},{one.labels},{one.total!r},{one.scale:.3g}" for person, one in prints.items()]
    write_atomically(file, "\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name a data folder: python -m tdalib.datasets.fingerprints DIR")
    try:
        store_fingerprints(Path(sys.argv[1]))
    except InputError as error:
        sys.exit(f"Error: {error}")
    print(f"Wrote {STORED}")
