"""The notebooks as committed, and (with -m notebooks) as they run."""

import base64
import re

import nbformat
import pytest

from tdalib.claims.committed import HEADLINES, claims_in, headlines
from tdalib.claims.overview import overview
from tdalib.datasets.by_notebook import USED_BY
from tdalib.paths import CHECKOUT, NOTEBOOKS
from tdalib.runner import notebooks
from tdalib.runner.cli import main
from tdalib.runner.cover import answer, cover

ALL = notebooks.select(NOTEBOOKS, [])
STUDIES = [path for path in ALL if path.name[:2] in USED_BY]


def answers(path):
    """Each answer's code: what stands under a heading such as "#### Answer 1"."""
    cells = [cell["source"] for cell in notebooks.read(path)["cells"] if cell["cell_type"] == "markdown"]
    pattern = r"(?sm)^#{3,4} Answer \d.*?(?=^#{3,4} Answer \d|\Z)"
    return [re.findall(r"(?s)```python\n(.*?)```", answer) for cell in cells for answer in re.findall(pattern, cell)]


@pytest.mark.parametrize("path", ALL, ids=lambda path: path.stem)
def test_committed_with_outputs_and_ready_to_rerun_at_classroom_size(path):
    notebook, declared = notebooks.read(path), notebooks.parameters(path)
    assert declared["full"].default is False
    assert all(parameter.convert(parameter.default) == parameter.default for parameter in declared.values())
    assert all(cell["execution_count"] for cell in notebook["cells"] if cell["cell_type"] == "code")
    assert not notebooks.failure(notebook)
    assert not any(notebooks.has_tag(cell, "injected-parameters") for cell in notebook["cells"])
    assert not any("stand-in" in claim["data"] for claim in claims_in(notebook))
    assert path.stat().st_size < 2.2e6


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_each_study_has_three_exercises_with_code(path):
    assert [bool(blocks) for blocks in answers(path)] == [True] * 3


def test_the_readmes_table_and_the_first_notebook_show_the_committed_claims():
    rows = overview()
    assert len(rows) == 7 and "not in this run" not in str(rows)
    assert len(headlines()) == len(HEADLINES)
    link = "[{0:.2}](notebooks/{0}.ipynb)".format
    expected = [f"| {' | '.join([link(row['Notebook']), *list(row.values())[1:]])} |" for row in rows]
    readme = (CHECKOUT / "README.md").read_text(encoding="utf-8").splitlines()
    assert [line for line in readme if re.match(r"\| \[\d\d\]", line)] == expected
    shown = ALL[0].read_text(encoding="utf-8")
    assert all(f"<td>{row['Ours']}</td>" in shown for row in rows)


def test_the_readme_shows_the_last_notebooks_answer_and_figure():
    notebook = notebooks.read(ALL[-1])
    assert answer(notebook) in " ".join((CHECKOUT / "README.md").read_text(encoding="utf-8").replace("*", "").split())
    assert (CHECKOUT / "docs" / "controls.png").read_bytes() == base64.b64decode(cover(notebook)[0])


@pytest.mark.notebooks
def test_every_notebook_runs_and_so_do_its_answers(tmp_path):
    for path in ALL:
        notebook = nbformat.read(path, as_version=4)
        notebook.cells += [nbformat.v4.new_code_cell(block) for blocks in answers(path) for block in blocks]
        nbformat.write(notebook, tmp_path / path.name)
    assert main([*(str(tmp_path / path.name) for path in ALL), "--out", str(tmp_path / "out")]) == 0
    for path in ALL:
        executed = notebooks.read(tmp_path / "out" / path.name)
        own = executed["cells"][: -sum(map(len, answers(path))) or None]
        warnings = [
            output["text"] for cell in own for output in cell.get("outputs", []) if output.get("name") == "stderr"
        ]
        assert not warnings, path.name
        assert {claim["verdict"] for claim in claims_in(executed) if "stand-in" in claim["data"]} <= {"not testable"}
