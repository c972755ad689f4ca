"""From an empty folder to the committed run's signals, with the real recordings served in their official layouts."""

import pytest
from official_server import publish

from tdalib.datasets import SOURCES, fetch_missing, is_committed_data
from tdalib.datasets.used import SETS


@pytest.fixture
def data(real_data, name):
    return real_data("lungsounds" if name == "sprsound" else name).parent


@pytest.mark.parametrize("name", SETS)
def test_the_official_route_gives_the_committed_signals(server, data, name, tmp_path, capsys):
    sources = publish(server, data, [name])
    assert not is_committed_data(name, tmp_path)
    assert fetch_missing([name], tmp_path / "data", sources=sources) == {}
    assert "Trying" not in capsys.readouterr().out
    assert is_committed_data(name, tmp_path / "data")
    on_disk = sum(path.stat().st_size for path in tmp_path.rglob("*") if path.is_file())
    assert on_disk == pytest.approx(SOURCES[name].part.on_disk, rel=0.5 if name == "nhanes" else 0.02)
    if name == "wesad":
        assert sum(size for _, size in server.sent) == pytest.approx(SOURCES[name].part.size, rel=0.1)


@pytest.mark.parametrize("name", [name for name in SETS if name not in ("nhanes", "wesad")])
def test_the_second_route_gives_them_too(server, data, name, tmp_path, capsys):
    sources = publish(server, data, [name])
    first = sources[name].part.routes[0]
    del server.files[(first.listing or next(iter(first.files.values()))).removeprefix(server.url)]
    assert fetch_missing([name], tmp_path, sources=sources) == {}
    assert is_committed_data(name, tmp_path)
    assert "it answered 404" in capsys.readouterr().out
