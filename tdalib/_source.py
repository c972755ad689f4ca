"""The version of a piece of code, for caches: a digest of its module and of all that it imports from tdalib."""

import ast
import functools
import hashlib
import importlib.util
from collections.abc import Iterator
from pathlib import Path

from tdalib._lazy import listed_names, unlisted_home
from tdalib._moved import MOVED

_ROOT = Path(__file__).parent.parent
_SIGNPOSTS = ("tdalib._lazy", "tdalib._moved", "tdalib._source")  # they say where code is, and compute no result


@functools.cache
def _file(module: str) -> Path | None:
    base = _ROOT.joinpath(*module.split("."))
    # Listed, not just tried: where case is ignored, the class Forest would pass for forest.py.
    names = {path.name for path in base.parent.glob("*")}
    if base.name in names and (base / "__init__.py").is_file():
        return base / "__init__.py"
    return base.with_suffix(".py") if f"{base.name}.py" in names else None


def _read(module: str) -> bytes:
    path = _file(module)
    return path.read_bytes() if path else b""


def _is_folder(module: str) -> bool:
    path = _file(module)
    return path is not None and path.name == "__init__.py"


def _home(module: str, name: str) -> str | None:
    """Return the module that `from module import name` relies on. A folder's other exports do not count."""
    inner = MOVED.get(f"{module}.{name}", f"{module}.{name}")
    if _file(inner):
        return inner
    if not _is_folder(module) or name == "*":
        return module
    return listed_names(_read(module)).get(name) or unlisted_home(module, name)


@functools.cache
def _imports(module: str, source: bytes) -> list[str]:
    package = module if _is_folder(module) else module.rpartition(".")[0]

    def named() -> Iterator[str | None]:
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                if origin.partition(".")[0] == "tdalib":
                    yield from (_home(MOVED.get(origin, origin), alias.name) for alias in node.names)

    return [MOVED.get(name, name) for name in named() if name and name.partition(".")[0] == "tdalib"]


@functools.cache
def source_digest(module: str) -> str:
    """Return a hash that changes whenever the module, or a tdalib module that it relies on, changes."""
    sources: dict[str, bytes] = {}
    waiting = [MOVED.get(module, module)]
    while waiting:
        name = waiting.pop()
        if name not in sources and name not in _SIGNPOSTS:
            sources[name] = _read(name)
            waiting += _imports(name, sources[name])
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]
