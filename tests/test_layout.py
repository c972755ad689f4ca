"""Imports run one way, each folder exports its names, and released import paths keep working."""

import ast
import graphlib
import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tdalib
from tdalib._lazy import listed_names
from tdalib._moved import MOVED

ROOT = Path(tdalib.__file__).parent.parent
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / "tdalib").rglob("*.py"))
}
EXPORTS = {name: listed_names(path.read_bytes()) for name, path in FILES.items() if path.name == "__init__.py"}
LAYERS = [
    {path.stem for path in (ROOT / "tdalib").glob("*.py")} - {"__init__"},
    {"topology", "signals", "claims"},
    {"features", "evaluation", "io"},
    {"datasets", "controls"},
    {"studies", "report"},
    {"plots", "notebook", "benchmarks"},
    {"runner"},
]
LAYER = {folder: height for height, folders in enumerate(LAYERS) for folder in folders}


def imported(module):
    """Yield each module that a module imports, anywhere in it. A folder's export counts as the module it is from."""
    for node in ast.walk(ast.parse(FILES[module].read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                if inner in FILES or inner in MOVED:
                    yield inner
                elif alias.name != "__version__":
                    yield EXPORTS.get(node.module, {}).get(alias.name, node.module)


IMPORTS = {module: set(imported(module)) for module in FILES if module != "tdalib"}
OURS = {module: {name for name in names if name.startswith("tdalib.")} for module, names in IMPORTS.items()}


def folder(module):
    return module.split(".")[1]


def test_imports_run_one_way():
    assert {folder(module) for module in OURS} == set(LAYER)
    upwards = [(one, other) for one in OURS for other in OURS[one] if LAYER[folder(other)] > LAYER[folder(one)]]
    assert not upwards
    assert {folder(module) for module, names in IMPORTS.items() if "tdalib" in names} <= {"runner"}


@pytest.mark.parametrize("unit", [str, folder], ids=["modules", "folders"])
def test_there_is_no_import_cycle(unit):
    order = graphlib.TopologicalSorter()
    for module, names in OURS.items():
        order.add(unit(module), *{unit(name) for name in names} - {unit(module)})
    assert len(list(order.static_order())) >= len(LAYER)  # a cycle raises here


def test_topology_knows_only_arrays_and_gudhi_is_only_a_peer():
    for module, names in IMPORTS.items():
        banned = {"benchmarks": (), "topology": ("gudhi", "pandas", "matplotlib", "pathlib", "tdalib.files")}.get(
            folder(module), ("gudhi",)
        )
        assert not [name for name in names if name.startswith(banned)], module


def test_the_package_uses_only_the_new_paths():
    assert set().union(*OURS.values()) <= set(FILES)


@pytest.mark.parametrize("package", [name for name, exports in EXPORTS.items() if exports])
def test_a_folder_exports_its_names_and_hides_no_module(package):
    module = importlib.import_module(package)
    assert set(module.__all__) == set(EXPORTS[package]) <= set(dir(module))
    for name, home in EXPORTS[package].items():
        assert getattr(module, name) is getattr(importlib.import_module(home), name)
        assert home == package or f"{package}.{name}" not in {*FILES, *MOVED}
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        module.nothing  # noqa: B018


def test_importing_every_folder_loads_no_library():
    code = f"import sys, {', '.join(EXPORTS)}; print(sorted({{'numpy', 'pandas', 'numba'}} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"


def test_an_old_path_is_the_same_module_as_the_new_one():
    for old, new in MOVED.items():
        assert old not in FILES
        assert importlib.import_module(old) is importlib.import_module(new)
        assert sys.modules[new].__spec__.name == new


@pytest.mark.parametrize(
    "code",
    [
        "from tdalib.methods import plain; plain.plain_features",
        "import tdalib.methods.plain; tdalib.methods.plain.plain_features",
        "from tdalib.datasets import limits; limits.MAX_SAMPLES",
        "from tdalib import parameters; parameters.check_parameters",
    ],
)
def test_an_old_path_works_as_the_first_import_of_a_program(code):
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_a_pickle_that_names_an_old_path_loads():
    clouds = [np.random.default_rng(0).normal(size=(30, 2))]
    step = tdalib.RipsPersistence().fit(clouds)
    stored = pickle.dumps(step, protocol=0).replace(b"tdalib.features.transformers", b"tdalib.methods.transformers")
    assert b"tdalib.methods.transformers" in stored
    np.testing.assert_equal(pickle.loads(stored).transform(clouds), step.transform(clouds))
