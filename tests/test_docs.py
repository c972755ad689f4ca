"""The manual says what the code does."""

import importlib.util
import inspect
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
def test_the_reference_has_every_public_name_with_its_signature(name):
    item, call = getattr(tdalib, name), ""
    if not (inspect.isclass(item) and issubclass(item, Exception)):
        signature = inspect.signature(item)
        plain = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
        call = str(inspect.Signature(plain))
    assert f"`{name}{call}`" in text("docs/api.md")


@pytest.mark.parametrize("file", sorted((ROOT / "sweeps").glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_sweeps_fit_their_notebooks_and_are_listed(file):
    asked = grid.read_grid([str(file)])
    (notebook,) = notebooks.select(ROOT / "notebooks", [asked.notebook])
    assert notebooks.assign([notebook], asked.fixed)[notebook].keys() == asked.fixed.keys()
    assert len(grid.points(notebook, asked.axes)) > 1
    assert file.name in text("docs/sweeps.md")
