"""A folder's public names, loaded on first use so that importing the folder stays quick.

A folder lists them once, as imports under `if TYPE_CHECKING:` in its __init__.py. Editors and mypy read that list,
and so does this module. A name that is not listed still loads from the folder whose module defines it, since earlier
versions listed many more. This uses the standard library only: `run_all.py --help` runs before anything is installed.
"""

import ast
import importlib
import importlib.util
import pkgutil
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tdalib._moved import ONCE_EXPORTED

_ROOT = Path(__file__).parent.parent


def listed_names(source: str | bytes) -> dict[str, str]:
    """Return each name that the source of an __init__.py exports, with the module that it comes from."""
    return {
        alias.name: line.module
        for block in ast.parse(source).body
        if isinstance(block, ast.If) and ast.unparse(block.test) == "TYPE_CHECKING"
        for line in block.body
        if isinstance(line, ast.ImportFrom) and line.module
        for alias in line.names
    }


def unlisted_home(package: str, name: str) -> str | None:
    """Return the module below a folder that defines a name, if exactly one does. The top level has no such names."""
    if home := ONCE_EXPORTED.get(f"{package}.{name}"):
        return home
    definition = re.compile(rf"^(def|class) {name}\b|^(\w+, )*{name}(, \w+)*(: .+)? = ", re.MULTILINE)
    files = _ROOT.joinpath(*package.split(".")).rglob("*.py") if package != "tdalib" else ()
    found = [path for path in files if definition.search(path.read_text(encoding="utf-8"))]
    return ".".join(found[0].relative_to(_ROOT).with_suffix("").parts) if len(found) == 1 else None


def lazy_exports(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """Return a package's __getattr__, __dir__ and __all__. Its submodules load on first use too."""
    namespace = vars(sys.modules[package])
    homes = listed_names(namespace["__spec__"].loader.get_source(package))

    def load(name: str) -> Any:
        if name.isidentifier() and not name.startswith("_"):
            if importlib.util.find_spec(f"{package}.{name}"):
                return importlib.import_module(f"{package}.{name}")
            if home := homes.get(name) or unlisted_home(package, name):
                namespace[name] = getattr(importlib.import_module(home), name)
                return namespace[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def completions() -> list[str]:
        folders = [one.name for one in pkgutil.iter_modules(namespace["__path__"]) if one.ispkg]
        return sorted({*homes, *folders, *(name for name in namespace if name.startswith("__"))})

    return load, completions, sorted(homes)
