from pathlib import Path
from types import SimpleNamespace

import pytest

from tdalib import files


@pytest.fixture
def held(monkeypatch):
    """Return a function that makes the next renames fail, as they do on Windows while a virus scanner reads."""
    replace = Path.replace

    def hold(times):
        refusals = iter(range(times))

        def flaky(source, target):
            if next(refusals, None) is not None:
                raise PermissionError("in use")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", flaky)

    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: None))
    return hold


def test_a_file_that_is_held_for_a_moment_is_written(tmp_path, held):
    held(3)
    files.write_atomically(tmp_path / "a.txt", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "new")]


def test_a_file_that_stays_held_is_an_error_and_keeps_its_content(tmp_path, held):
    (tmp_path / "a.txt").write_text("old")
    held(100)
    with pytest.raises(PermissionError):
        files.write_atomically(tmp_path / "a.txt", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
