"""From an empty folder to the committed run's signals, with the real recordings served in their official layouts."""

import shutil

import numpy as np
import pytest
from official_server import publish

from tdalib.datasets import SOURCES, data_difference, fetch_missing, is_committed_data
from tdalib.datasets.by_notebook import SETS


@pytest.fixture
def data(real_data, name):
    return real_data("lungsounds" if name == "sprsound" else name).parent


@pytest.mark.parametrize("name", SETS)
def test_the_first_route_gives_the_committed_signals(server, data, name, tmp_path, capsys):
    sources = publish(server, data, [name])
    server.drop_every = None if name == "wesad" else 7  # its bytes are counted below
    assert not is_committed_data(name, tmp_path)
    assert fetch_missing([name], tmp_path / "data", sources=sources) == {}
    assert "Trying" not in capsys.readouterr().out
    assert is_committed_data(name, tmp_path / "data")
    on_disk = sum(path.stat().st_size for path in tmp_path.rglob("*") if path.is_file())
    assert on_disk == pytest.approx(SOURCES[name].part.on_disk, rel=0.02)
    if server.git and name in ("nhanes", "sprsound", "stresspredict"):
        assert len(server.sent) < 20
    if name == "wesad":
        assert sum(size for _, size in server.sent) == pytest.approx(SOURCES[name].part.size, rel=0.1)


@pytest.mark.parametrize("name", [name for name in SETS if name != "wesad"])
def test_the_second_route_gives_them_too(server, data, name, tmp_path, capsys):
    sources = publish(server, data, [name])
    first = sources[name].part.routes[0]
    server.git = False
    del server.files[(first.listing or next(iter(first.files.values()))).removeprefix(server.url)]
    assert fetch_missing([name], tmp_path, sources=sources) == {}
    assert is_committed_data(name, tmp_path)
    assert "it answered 404" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["gaitndd"])
def test_a_changed_person_is_fetched_and_named(server, data, name, tmp_path):
    shutil.copytree(data / name, tmp_path / "theirs" / name, copy_function=shutil.copyfile)
    strides = np.loadtxt(walk := tmp_path / "theirs" / name / "park3.ts")
    strides[:, 1] += 0.01
    np.savetxt(walk, strides, "%.4f", delimiter="\t")
    assert fetch_missing([name], tmp_path / "ours", sources=publish(server, tmp_path / "theirs", [name])) == {}
    said = data_difference(name, tmp_path / "ours")
    assert said.startswith("the values of park3 differ (strides: by about 0.00") and ";" not in said


@pytest.mark.parametrize("name", ["drivedb"])
def test_the_finer_emg_loads_to_the_very_numbers_of_the_copies(server, data, name, tmp_path):
    assert fetch_missing([name], tmp_path, sources=publish(server, data, [name])) == {}
    for fetched, copied in zip(*(SETS[name].load(folder / name) for folder in (tmp_path, data)), strict=True):
        assert fetched[:2] == copied[:2]
        np.testing.assert_array_equal(fetched[2], copied[2])
