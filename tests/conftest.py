import os

import matplotlib
import pytest

from tdalib.topology import _ripser

matplotlib.use("Agg")
_ripser.stand_in_s = 0  # or, before the kernels are compiled, ripser would be compared with itself


@pytest.fixture(scope="session")
def real_data():
    """Return a function that gives a data set's folder, or skips the test."""
    from tdalib.datasets.locate import find_dataset

    def folder(name):
        found = find_dataset(name) if os.environ.get("TDALIB_DATA") else None
        return found or pytest.skip(f"needs the real {name} recordings: set TDALIB_DATA to a folder that has them")

    return folder


@pytest.fixture(scope="session")
def wesad(real_data):
    from tdalib.datasets.wesad.loader import load_wesad

    return load_wesad(real_data("wesad"), chest=False)


@pytest.fixture
def server():
    """A file server on the loopback address. See official_server.py."""
    from official_server import serving

    with serving() as running:
        yield running
