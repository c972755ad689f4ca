import csv
import json
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from tdalib.claims.committed import HEADLINES, claims_in
from tdalib.paths import NOTEBOOKS
from tdalib.runner import notebooks
from tdalib.runner._main_path import main_path
from tdalib.runner.cli import main


@pytest.fixture
def lesson(toy):
    path = toy("01_toy")
    notebook = nbformat.read(path, as_version=4)
    notebook.cells += [
        new_markdown_cell("## Exercises\n\n```python\n## Appendix\n```\n\n1. Try it.\n\n## Appendix\n\nSlow things."),
        new_code_cell("raise RuntimeError('the appendix ran')"),
        new_code_cell("print('version 1')", metadata={"tags": ["versions"]}),
    ]
    nbformat.write(notebook, path)
    return path


def results(name):
    return [row["reproduced"] for row in csv.DictReader(Path("results", name).read_text(encoding="utf-8").splitlines())]


def test_it_stops_after_the_exercises_and_keeps_the_claims(lesson):
    assert main(["--main-path", "--full", "--set", "count=2"]) == 0
    assert results("claims.csv") == ["120"]
    nbformat.validate(executed := nbformat.read("results/01_toy.ipynb", as_version=4))
    assert "Try it" in executed.cells[-2].source and "Slow things" not in json.dumps(executed)
    assert executed.cells[-1].outputs[0].text == "version 1\n"


def test_a_sweep_does_not_take_a_main_path_for_a_whole_run(lesson):
    Path("grid.yaml").write_text("notebook: 01\nmain_path: true\nsweep: {count: [3]}", encoding="utf-8")
    assert main(["--sweep", "grid.yaml"]) == 0 and results("sweep.csv") == ["180"]
    assert main(["01", "--sweep", "count=3"]) == 1


def test_it_cannot_be_published(lesson, capsys):
    assert main(["--main-path", "--publish"]) == 2 and "lose its appendix" in capsys.readouterr().err


def test_the_main_paths_record_the_headlines_with_the_whole_runs_values():
    recorded = []
    for notebook in map(notebooks.read, notebooks.select(NOTEBOOKS, [])):
        early = claims_in({"cells": main_path(notebook["cells"])})
        assert all(claim in claims_in(notebook) for claim in early)
        recorded += [claim["id"] for claim in early]
    assert set(HEADLINES) <= set(recorded)
