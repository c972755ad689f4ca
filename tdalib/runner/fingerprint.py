"""What a sweep's result depends on, so that a finished point is kept until its code or its data changes."""

import contextlib
import functools
import hashlib
import importlib.metadata
import json
import os
from collections.abc import Iterator
from pathlib import Path

from tdalib import paths
from tdalib.errors import InputError
from tdalib.runner.notebooks import read


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


@functools.cache
def package_version() -> str:
    """A digest of the code that notebooks can call and of the published tables, whatever their line ends."""
    package = Path(paths.__file__).parent
    files = [path for path in package.rglob("*.py") if path.parent.name != "runner"] + [*paths.PUBLISHED.glob("*.csv")]
    return digest(sorted(path.read_text(encoding="utf-8") for path in files))


@functools.cache
def library_versions() -> list[str]:
    return sorted(f"{library.name} {library.version}" for library in importlib.metadata.distributions())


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


def _listed(manifest: Path) -> Iterator[Path]:
    """The recordings that a manifest names, each with its namesakes, as a WFDB header has its data file."""
    from tdalib.io.tables import read_table

    with contextlib.suppress(InputError, OSError):  # the notebook will say what is wrong with it
        for name in read_table(manifest, text=["file"])["file"].unique():
            path = manifest.parent / Path(name.replace("\\", "/")).expanduser()
            yield from (other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower())


def data_version(name: str, value: str, *, ignoring: Path) -> str:
    """A digest of the names, sizes and times of the files under a parameter's value, if that is a path."""
    path = Path(os.path.expanduser(value))  # noqa: PTH111 - this one accepts any text
    if not value or not os.path.exists(path):  # noqa: PTH110 - so does this
        return ""
    roots = [path, *(_listed(path) if name == "manifest" else [])]
    files = sorted({file for root in roots for file in _files(root, ignoring) if file.exists()})
    return digest([(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files])
