"""The manual says what the code does."""

import importlib.util
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import tdalib
from tdalib.runner import grid, notebooks

ROOT = Path(__file__).parent.parent


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["README.md", "docs/recipes.md", "docs/gait.md"])
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"(?s)```python\n(.*?)```", text(page))
    assert blocks
    exec("\n".join(blocks), {})


def test_the_recipe_for_catch22_runs_in_ten_lines(monkeypatch):
    if not importlib.util.find_spec("pycatch22"):  # it is under the GPL, and no dependency
        monkeypatch.setitem(sys.modules, "pycatch22", SimpleNamespace(catch22_all=lambda x: {"values": list(x[:22])}))
    (recipe,), names = re.findall(r"(?s)```python\n(.*?)```", text("docs/controls.md")), {}
    exec(recipe, names)
    assert len(recipe.splitlines()) <= 10 and names["result"].table.index[-1] == "catch22"


@pytest.mark.parametrize("name", tdalib.__all__)
def test_each_name_of_the_first_tier_is_in_the_guide_and_has_a_docstring_for_the_reference(name):
    assert f"`{name}`" in text("docs/api.md")
    assert getattr(tdalib, name).__doc__


@pytest.mark.parametrize("page", ["docs/development.md", "docs/kernels.md"])
def test_the_modules_that_a_page_names_exist(page):
    files = [
        path.as_posix() for path in [*ROOT.glob("*.py"), *ROOT.glob("tdalib/**/*.py"), *ROOT.glob("tests/**/*.py")]
    ]
    named = [name for name in re.findall(r"`([\w/]+\.py)`", text(page)) if not re.search("NAME|NN", name)]
    assert named and not [name for name in named if not any(file.endswith(f"/{name}") for file in files)]


@pytest.mark.parametrize("file", sorted((ROOT / "sweeps").glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_sweeps_fit_their_notebooks_and_are_listed(file):
    asked = grid.read_grid([str(file)])
    (notebook,) = notebooks.select(ROOT / "notebooks", [asked.notebook])
    assert notebooks.assign([notebook], asked.fixed)[notebook].keys() == asked.fixed.keys()
    assert len(grid.points(notebook, asked.axes)) > 1
    assert file.name in text("docs/sweeps.md")
