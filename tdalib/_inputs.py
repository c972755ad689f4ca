"""What a stored result depends on besides its arguments: the libraries, the package's files, and the files it read.

Python reports each file that it opens and each folder that it lists to an audit hook, whichever library asks.
"""

import contextlib
import functools
import importlib.metadata
import importlib.util
import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from tdalib import paths

PACKAGE = Path(__file__).resolve().parent
LOG_VARIABLE = "TDALIB_READ_LOG"
listeners: list[Callable[[str], object]] = []


@functools.cache
def library_versions() -> list[str]:
    return sorted(f"{library.name} {library.version}" for library in importlib.metadata.distributions())


def package_files() -> list[Path]:
    """The code that notebooks can call, its models and its tables."""
    files = [path for path in PACKAGE.rglob("[!.]*.*") if path.suffix in (".py", ".json", ".csv", ".txt")]
    return [path for path in files if path.parent.name not in ("runner", "_published")] + [
        *paths.PUBLISHED.glob("*.csv")
    ]


def is_installed(path: str) -> bool:
    """Whether a file belongs to Python, a library or tdalib, whose versions stand for it."""
    homes = (PACKAGE, Path(os.__file__).parent, "/proc", "/sys", "/dev")
    return path.startswith(tuple(f"{home}{os.sep}" for home in homes)) or f"-packages{os.sep}" in path


def _hear(event: str, details: tuple[Any, ...]) -> None:
    if not listeners or event not in ("open", "os.listdir", "os.scandir", "sqlite3.connect"):
        return
    with contextlib.suppress(TypeError, ValueError, OSError):  # such as a file's number in place of its name
        path = os.fsdecode(details[0])
        writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
        seeks_modules = event == "os.listdir" and sys._getframe(1).f_globals.get("__name__", "").startswith("importlib")
        if writes or seeks_modules or path.endswith((".nbi", ".nbc")):  # the last are Numba's cache
            return
        path = str(Path(importlib.util.source_from_cache(path) if path.endswith(".pyc") else path).absolute())
        if not is_installed(path + os.sep) and not Path(path).is_relative_to(paths.cache_folder().absolute()):
            for listener in tuple(listeners):
                listener(path)


def log_reads() -> None:
    """In a notebook's kernel: note each path in the file that the runner has named."""
    log = os.open(os.environ[LOG_VARIABLE], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    listeners.append(lambda path: os.write(log, os.fsencode(path) + b"\0"))


def stamps(read: Iterable[str], began_ns: int | None = None) -> dict[str, Any]:
    """Return the names in each folder, and the size and times of each file, unless it has changed since began_ns."""
    found: dict[str, Any] = dict.fromkeys(read)
    for name in found:
        with contextlib.suppress(OSError):
            if Path(name).is_dir():
                found[name] = sorted(path.name for path in Path(name).iterdir())
            else:
                file = Path(name).stat()
                changed = began_ns and began_ns < file.st_mtime_ns <= time.time_ns()
                found[name] = "changed" if changed else [file.st_size, file.st_mtime_ns, file.st_ctime_ns]
    return found


sys.addaudithook(_hear)
