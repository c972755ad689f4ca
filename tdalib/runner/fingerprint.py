"""What a sweep's result depends on, so that a finished point is kept until its code or its data changes."""

import functools
import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path

from tdalib._inputs import library_versions as library_versions  # released here
from tdalib._inputs import package_files
from tdalib.runner.notebooks import read


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


@functools.cache
def package_version() -> str:
    """A digest of the code that notebooks can call, its models and the published tables, whatever their line ends."""
    return digest(sorted(path.read_text(encoding="utf-8") for path in package_files()))


def notebook_version(path: Path) -> str:
    return digest([cell["source"] for cell in read(path)["cells"]])


def _files(path: Path, ignoring: Path) -> Iterator[Path]:
    if path.is_file():
        yield path
    seen = {ignoring}
    for folder, inner, names in os.walk(path, followlinks=True):
        seen.add(Path(folder).resolve())
        inner[:] = [
            name for name in inner if not name.startswith((".", "__")) and Path(folder, name).resolve() not in seen
        ]
        yield from (Path(folder, name) for name in names if not name.startswith("."))


def data_version(name: str, value: str, *, ignoring: Path) -> str:
    """A digest of the names, sizes and times of the files under a parameter's value, if that is a path."""
    path = Path(os.path.expanduser(value))  # noqa: PTH111 - this one accepts any text
    if not value or not os.path.exists(path):  # noqa: PTH110 - so does this
        return ""
    files = sorted({file for file in _files(path, ignoring) if file.exists()})
    return digest([(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files])
