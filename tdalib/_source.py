"""The version of a piece of code, for caches: a digest of its module and of all that it imports from tdalib."""

import functools
import hashlib
import re
from pathlib import Path

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^\s*(?:from|import) (tdalib[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


def _read(module: str) -> bytes:
    base = _ROOT.joinpath(*module.split("."))
    return next((path.read_bytes() for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), b"")


@functools.cache
def source_digest(module: str) -> str:
    """Return a hash that changes whenever the module, or a tdalib module that it relies on, changes."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name] = _read(name)
            for package, names in _IMPORT.findall(sources[name]):
                waiting.append(package.decode())
                waiting += [(package + b"." + inner).decode() for inner in re.findall(rb"\w+", names)]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]
