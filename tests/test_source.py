"""The digest that caches are named by changes with the code that is relied on, however it is imported."""

import pytest

from tdalib import _source

SWEEP = "tdalib.topology._kernels.sweep"


@pytest.fixture
def follows(monkeypatch):
    """Return a function that says whether a module's digest changes when another module is edited."""
    read, digest = _source._read, _source.source_digest.__wrapped__

    def follows(module, edited, *, source=None):
        sources = {module: source.encode()} if source else {}
        monkeypatch.setattr(_source, "_read", lambda name: sources.get(name) or read(name))
        before = digest(module)
        sources[edited] = read(edited) + b"#"
        return digest(module) != before

    return follows


def test_it_follows_imports_and_nothing_else(follows):
    assert follows("tdalib.studies.stress.windows", SWEEP)
    assert not follows("tdalib.datasets.wesad.loader", SWEEP)


def test_moving_a_module_rebuilds_no_kernel(follows):
    assert follows(SWEEP, "tdalib._jit") and not follows(SWEEP, "tdalib._moved")


def test_an_old_path_has_the_digest_of_the_module_that_it_names(follows):
    assert follows("tdalib.methods.stress", SWEEP)
    assert _source.source_digest("tdalib.methods.stress") == _source.source_digest("tdalib.studies.stress.windows")


@pytest.mark.parametrize(
    "source",
    [
        "from .subwindows import Subwindows",
        "from . import subwindows",
        "from ..topology.rips import rips",
        "from tdalib import rips",
        "from tdalib.features import subwindow_features",
        "from tdalib.methods import subwindows",
        "from tdalib.methods.subwindows import Subwindows",
        "import numpy, tdalib.topology.rips as kernel",
        "import tdalib",
        "def later():\n    from tdalib.topology import (\n        rips,\n    )",
    ],
)
def test_every_way_to_import_is_followed(follows, source):
    assert follows("tdalib.features.plain", SWEEP, source=source)


def test_one_name_from_a_folder_does_not_bring_the_whole_folder(follows):
    assert not follows("tdalib.features.plain", SWEEP, source="from tdalib import InputError")
