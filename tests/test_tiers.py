"""A folder lists what the notebooks and the manual's examples take from it. What it once listed still imports."""

import ast
import functools
import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path

import pytest

import tdalib

ROOT = Path(__file__).parent.parent
PYTHON_BLOCK = re.compile(r"(?s)```python\n(.*?)```")
FOLDERS = [".".join(path.parent.relative_to(ROOT).parts) for path in sorted(ROOT.glob("tdalib/*/**/__init__.py"))]


def programs():
    """Yield the code of each notebook, with its answers, and of each page of the manual."""
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(path.read_bytes())["cells"]]
        yield [code for kind, text in cells for code in ([text] if kind == "code" else PYTHON_BLOCK.findall(text))]
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        yield PYTHON_BLOCK.findall(path.read_text(encoding="utf-8"))


def taken(program):
    """Yield (module, name) for each name that a program imports from tdalib, or writes after a module and a dot."""
    nodes, bound = [node for code in program for node in ast.walk(ast.parse(code))], {"tdalib": tdalib}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("tdalib"):
            for alias in node.names:
                module = importlib.import_module(node.module)
                bound[alias.asname or alias.name] = getattr(module, alias.name)
                yield module, alias.name

    def value(node):
        if isinstance(node, ast.Attribute) and inspect.ismodule(owner := value(node.value)):
            return getattr(owner, node.attr, None)
        return bound.get(node.id) if isinstance(node, ast.Name) else None

    for node in nodes:
        if isinstance(node, ast.Attribute) and value(node) is not None:
            yield value(node.value), node.attr


def results(function):
    """Yield (module, name) for each public class of tdalib that a function is annotated to return."""
    for module, name in re.findall(r"(tdalib(?:\.[a-z]\w*)+)\.([A-Z]\w*)", str(function.__annotations__.get("return"))):
        yield importlib.import_module(module), name


@functools.cache
def used():
    """Return the (module, name) pairs in use, with the classes of their results, and without the first tier."""
    first = [getattr(tdalib, name) for name in tdalib.__all__]
    pairs = {(module, name) for program in programs() for module, name in taken(program) if name[0] != "_"}
    functions = filter(inspect.isfunction, [*first, *(getattr(*pair) for pair in pairs)])
    pairs |= {pair for function in functions for pair in results(function)}
    return {pair for pair in pairs if not any(getattr(*pair) is item for item in first)}


def listed(folder):
    module = importlib.import_module(folder)
    return {name: getattr(module, name) for name in getattr(module, "__all__", [])}


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_lists_nothing_that_is_not_used(folder):
    items = [
        item for module, name in used() if module.__package__ == folder for item in (module, getattr(module, name))
    ]
    unused = [name for name, item in listed(folder).items() if not any(item is other for other in items)]
    assert not unused, f"Take these out of {folder}'s __init__.py. They will still import."


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_lists_each_function_and_class_that_is_used_or_its_module(folder):
    items = listed(folder).values()
    missing = [
        f"{module.__name__}.{name}"
        for module, name in used()
        if module.__package__ == folder and callable(item := getattr(module, name))
        if not any(one is item or one is module for one in items)
    ]
    assert not missing, f"Add these to {folder}'s __init__.py."


RELEASED = [line.split() for line in (ROOT / "tests/released_exports.txt").read_text(encoding="utf-8").splitlines()]


@pytest.mark.parametrize("folder", sorted({row[0] for row in RELEASED}))
def test_every_released_export_is_still_the_same_thing(folder):
    for _, home, *names in (row for row in RELEASED if row[0] == folder):
        for name in names:
            expected = f"{home}.{name}" if home == folder else f"{home}:{name}"
            assert getattr(importlib.import_module(folder), name) is pkgutil.resolve_name(expected), expected


def test_the_third_tier_stays_out_of_sight_even_after_use():
    from tdalib import topology
    from tdalib.topology import rolling_mean_std

    assert rolling_mean_std.__module__ == "tdalib.topology.rolling"
    assert [name for name in dir(topology) if not name.startswith("_")] == topology.__all__
    assert "rolling_mean_std" not in topology.__all__ and "topology" in dir(tdalib)


def test_no_name_is_guessed():
    from tdalib import datasets

    assert not hasattr(datasets, "CONDITIONS")  # WESAD has them, and so has DriveDB
    assert not hasattr(tdalib, "rolling_mean_std") and not hasattr(datasets, "np")
