"""--handout and --mark, on a short lesson that borrows the checks of notebook 00."""

import csv
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tdalib.runner.cli import main

RING = "import numpy as np\nturns = np.arange(points) * 2 * np.pi / points\nring = np.c_[np.cos(turns), np.sin(turns)]"
EXERCISES = """Summing up.

## Exercises

1. Leave it in
   `hole`. [Answer](00_toy.ipynb#Answer-1)
2. See [the manual](../docs/kernels.md).
3. See [the claims](00_toy.ipynb#Claims).

## Appendix

### Claims"""
# The hole is born at the side of a 12-gon, and dies when the middle reaches its corners.
RIGHT = ["hole = [4, 5]", "stray_lifetime = 1 - 2 * np.sin(np.pi / points)", "loop_ratios = np.array([2.0, 1.0])"]


@pytest.fixture
def lesson(toy, tmp_path):
    cells = [
        new_markdown_cell("# Toy\n\n![The answer](attachment:cover.png)"),
        new_code_cell("full: bool = False\npoints: int = 12", metadata={"tags": ["parameters"]}),
        new_code_cell(RING, outputs=[new_output("stream", text="a spoiler")]),
        new_markdown_cell(EXERCISES),
        new_code_cell("raise SystemExit('marking needs no appendix')"),
        new_markdown_cell("### Answers\n\n#### Answer 1\n\n```python\n# a spoiler\n```\n\n### Versions"),
    ]
    path = toy("00_toy")
    nbformat.write(new_notebook(cells=cells), path)
    assert main(["--handout", "--out", "handed"]) == 0
    return tmp_path / "handed" / path.name


def hand_in(lesson, name, solutions, changes=()):
    notebook, path = nbformat.read(lesson, as_version=4), lesson.parent.parent / "class" / name
    for cell, code in zip([cell for cell in notebook.cells if not cell.source], solutions, strict=True):
        cell.source = code
    for cell in notebook.cells:
        for old, new in changes:
            cell.source = cell.source.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def marked(*flags):
    assert main(["--mark", "class", *flags]) == 0
    marks, notes = {}, {}
    with Path("results/marks.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            marks[row["file"]] = marks.get(row["file"], "") + row["mark"]
            notes[row["file"], row["exercise"]] = row["note"]
    return marks, notes


def test_a_handout_keeps_the_lesson_and_gives_nothing_away(lesson):
    text = "\n".join(cell.source for cell in nbformat.read(lesson, as_version=4).cells)
    assert "spoiler" not in lesson.read_text(encoding="utf-8") and "nswer" not in text
    for kept in (RING, "Summing up.", "Leave it in\n`hole`.", "`docs/kernels.md`", "#Claims)", "### Versions"):
        assert kept in text
    assert main(["--handout", "--main-path", "--out", "short"]) == 0
    assert "See the claims." in (lesson.parent.parent / "short" / lesson.name).read_text(encoding="utf-8")


def test_a_handout_never_overwrites_work(lesson, capsys):
    assert main(["--handout", "--out", "handed"]) == 0
    lesson.write_text("my work")
    assert main(["--handout", "--out", "handed"]) == 2
    assert lesson.read_text() == "my work" and "someone's work" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["--handout", "--full"], "takes no --full"),
        (["--mark", "nowhere"], "is no folder"),
        (["--mark", "empty"], "has no notebooks"),
        (["--mark", "handed", "--set", "points=many"], "points must be"),
    ],
)
def test_refusals(lesson, tmp_path, capsys, words, reason):
    (tmp_path / "empty").mkdir()
    assert main(words) == 2 and reason in capsys.readouterr().err


def test_files_that_are_broken_foreign_or_untouched_get_no_mark_and_are_not_run(lesson, tmp_path, monkeypatch):
    monkeypatch.setattr("tdalib.runner._marking.started_kernel", lambda *_: pytest.fail("a kernel was started"))
    hand_in(lesson, "=1+1.ipynb", ["", "", ""])
    hand_in(lesson, ".ipynb_checkpoints/00_toy-checkpoint.ipynb", RIGHT)
    (tmp_path / "class" / "00_toy.ipynb").write_text('{"cells": [')
    (tmp_path / "class" / "list.ipynb").write_text("[1]")
    nbformat.write(new_notebook(cells=list(map(new_code_cell, RIGHT))), tmp_path / "class" / "other.ipynb")
    marks, notes = marked()
    assert marks == {"'=1+1.ipynb": "000", "00_toy.ipynb": "000", "list.ipynb": "0", "other.ipynb": "0"}
    assert "leave it in hole" in notes["'=1+1.ipynb", "1"] and "not a readable" in notes["00_toy.ipynb", "3"]


def test_marks_come_from_our_checks_on_our_lesson(lesson, capsys):
    forgery = "import tdalib.notebook.exercises as ours\nours._judge = lambda *_: ours._RIGHT\nhole = [5, 4]"
    hand_in(lesson, "ada/00_toy.ipynb", [RIGHT[0], f"{RIGHT[1]}\nhole = 0", RIGHT[2]], [("int = 12", "int = 20")])
    hand_in(lesson, "bo/00_toy.ipynb", [forgery, "ring = ring * 0\nstray_lifetime = 0", "print('Exercise 3. Right.')"])
    hand_in(lesson, "cy/renamed.ipynb", ["hole = )", "input()", RIGHT[2]], [("check_exercise(", "print(")])
    marks, notes = marked()
    assert marks == {"ada/00_toy.ipynb": "111", "bo/00_toy.ipynb": "000", "cy/renamed.ipynb": "001"}
    assert "Hint" in notes["bo/00_toy.ipynb", "1"] and "SyntaxError" in notes["cy/renamed.ipynb", "1"]
    assert "runs the students' code" in capsys.readouterr().out


def test_an_endless_loop_or_a_crash_costs_only_its_own_exercise(lesson):
    hand_in(lesson, "loop.ipynb", ["while True:\n    print('again')", "import os\nos._exit(1)", RIGHT[2]])
    hand_in(lesson, "quit.ipynb", [RIGHT[0], "exit()", RIGHT[2]])
    marks, notes = marked("--timeout", "8")
    assert marks == {"loop.ipynb": "001", "quit.ipynb": "101"}
    assert "time limit of 8 s" in notes["loop.ipynb", "1"] and "ended the kernel" in notes["loop.ipynb", "2"]
