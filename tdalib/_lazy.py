"""A folder's public names, loaded on first use so that importing the folder stays quick.

A folder lists them once, as imports under `if TYPE_CHECKING:` in its __init__.py. Editors and mypy read that list,
and so does this module. It uses the standard library only, since `run_all.py --help` runs before anything is installed.
"""

import ast
import importlib
import importlib.util
import sys
from collections.abc import Callable
from typing import Any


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


def lazy_exports(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """Return a package's __getattr__, __dir__ and __all__. Its submodules load on first use too."""
    namespace = vars(sys.modules[package])
    homes = listed_names(namespace["__spec__"].loader.get_source(package))

    def load(name: str) -> Any:
        if homes.get(name, package) != package:
            namespace[name] = getattr(importlib.import_module(homes[name]), name)
            return namespace[name]
        if name.isidentifier() and not name.startswith("_") and importlib.util.find_spec(f"{package}.{name}"):
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load, lambda: sorted({*namespace, *homes}), sorted(homes)
