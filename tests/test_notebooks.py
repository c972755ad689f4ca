"""The notebooks as committed, and (with -m notebooks) as they run."""

import ast
import base64
import inspect
import itertools
import re
import symtable

import nbformat
import pandas as pd
import pytest

from tdalib.claims.committed import HEADLINES, claims_in, committed_claims, headlines
from tdalib.claims.overview import _FIELD, _STUDIES, overview
from tdalib.notebook.exercises import _variables
from tdalib.paths import CHECKOUT, NOTEBOOKS
from tdalib.runner import notebooks
from tdalib.runner._handouts import handout
from tdalib.runner._main_path import _end
from tdalib.runner.cli import main
from tdalib.runner.cover import answer, cover

ALL = notebooks.select(NOTEBOOKS, [])
each = pytest.mark.parametrize("path", ALL, ids=lambda path: path.stem)


def answers(path):
    """Each answer's code: what stands under a heading such as "#### Answer 1"."""
    cells = [cell["source"] for cell in notebooks.read(path)["cells"] if cell["cell_type"] == "markdown"]
    pattern = r"(?sm)^#{3,4} Answer \d.*?(?=^#{3,4} Answer \d|\Z)"
    texts = [text for cell in cells for text in re.findall(pattern, cell)]
    return ["\n".join(re.findall(r"(?s)```python\n(.*?)```", text)) for text in texts]


def is_code(cell):
    return cell["cell_type"] == "code"


class WithOwnScopes(ast.NodeTransformer):
    """From Python 3.12 on, symtable merges a comprehension's variables into the cell's, but not a generator's."""

    def generic_visit(self, node):
        node = super().generic_visit(node)
        if isinstance(node, ast.ListComp | ast.SetComp | ast.DictComp):
            parts = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
            return ast.GeneratorExp(ast.Tuple(parts), node.generators)
        return node


def symbols(code):
    tree = WithOwnScopes().visit(ast.parse(re.sub(r"(?m)^%.*", "", code)))
    return symtable.symtable(ast.unparse(tree), "cell", "exec")


def bound(code):
    """The global names that code assigns. The variables of comprehensions are its own."""
    return {symbol.get_name() for symbol in symbols(code).get_symbols() if symbol.is_assigned()} - {"_"}


def needed(code):
    tables, names = [symbols(code)], set()
    for table in tables:
        tables += table.get_children()
        names |= {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global() and symbol.is_referenced()}
    return names - bound(code)


@each
def test_committed_with_outputs_and_ready_to_rerun_at_classroom_size(path):
    notebook, declared = notebooks.read(path), notebooks.parameters(path)
    assert declared["full"].default is False
    assert all(parameter.convert(parameter.default) == parameter.default for parameter in declared.values())
    assert all(cell["execution_count"] for cell in notebook["cells"] if cell["cell_type"] == "code")
    assert not notebooks.failure(notebook)
    assert not any(notebooks.has_tag(cell, "injected-parameters") for cell in notebook["cells"])
    assert not any("stand-in" in claim["data"] for claim in claims_in(notebook))
    assert path.stat().st_size < 2.2e6


@each
def test_each_exercise_names_its_variables_and_leads_to_its_answer(path):
    (listed,) = [cell["source"] for cell in notebooks.read(path)["cells"] if "## Exercises\n" in cell["source"]]
    items = re.split(r"(?m)^\d\. ", listed)[1:]
    assert len(items) == len(answers(path)) == 3
    for number, (item, code) in enumerate(zip(items, answers(path), strict=True), 1):
        assert f"[Answer]({path.name}#Answer-{number})" in item
        assert all(f"`{name}`" in item and name in bound(code) for name in _variables(path.name[:2], number))


@each
def test_an_answer_overwrites_no_name_of_the_lesson_and_needs_no_other_answer(path):
    lesson = set().union(*(bound(cell["source"]) for cell in notebooks.read(path)["cells"] if is_code(cell)))
    assert [bound(code) & lesson for code in answers(path)] == [set()] * 3
    for one, other in itertools.permutations(answers(path), 2):
        assert not needed(one) & bound(other)


@each
def test_links_to_headings_name_their_notebook_and_find_the_heading(path):
    def prose(path):
        return "\n".join(cell["source"] for cell in notebooks.read(path)["cells"] if not is_code(cell))

    assert "](#" not in prose(path)  # JupyterLab would look for it in every open notebook
    for name, heading in re.findall(r"\]\((\w+\.ipynb)#([^)]+)\)", prose(path)):
        assert heading in [title.replace(" ", "-") for title in re.findall(r"(?m)^#+ (.+)", prose(NOTEBOOKS / name))]


@each
def test_prose_that_is_tagged_as_about_the_committed_run_says_so(path):
    tagged = [cell["source"] for cell in notebooks.read(path)["cells"] if notebooks.has_tag(cell, "committed-run")]
    assert [text for text in tagged if "committed run" not in " ".join(text.split())] == []


def test_the_readmes_table_and_the_first_notebook_show_the_committed_claims():
    rows = overview()
    quoted = {field[2] for field in _FIELD.finditer(str(_STUDIES))}
    assert len(rows) == 7 and quoted <= {claim["id"] for claim in committed_claims()}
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


@each
def test_a_handout_has_no_outputs_no_answers_and_no_dead_links(path):
    for short in (False, True):
        made = handout(path, short=short)
        nbformat.validate(made)
        assert not any(cell.get("outputs") or cell.get("attachments") for cell in made.cells)
        text = "\n".join(cell.source for cell in made.cells)
        assert not re.search(r"#+ Answer|#Answer|attachment:|\]\(\.\./", text)
        assert not any(code in text for code in answers(path))
        checks = [index for index, cell in enumerate(made.cells) if notebooks.has_tag(cell, "self-check")]
        assert [(made.cells[index - 1].cell_type, made.cells[index - 1].source) for index in checks] == [
            ("code", "")
        ] * 3
        assert ("## Appendix" in text) != short


@pytest.mark.notebooks
def test_a_handout_with_our_answers_gets_full_marks_and_an_empty_one_none(tmp_path):
    assert main(["--handout", "00", "--out", str(tmp_path / "class")]) == 0
    filled = nbformat.read(tmp_path / "class" / ALL[0].name, as_version=4)
    for cell, code in zip([cell for cell in filled.cells if not cell.source], answers(ALL[0]), strict=True):
        cell.source = code
    nbformat.write(filled, tmp_path / "class" / "filled.ipynb")
    assert main(["--mark", str(tmp_path / "class"), "--out", str(tmp_path)]) == 0
    marks = pd.read_csv(tmp_path / "marks.csv").groupby("file")["mark"].agg(list)
    assert marks.to_dict() == {ALL[0].name: [0, 0, 0], "filled.ipynb": [1, 1, 1]}


def try_the_check(notebook, number, lesson):
    """Runs in the notebook's kernel. Our answer is right, and no constant is, alone or in our answer's shape."""
    from tdalib.notebook.exercises import _RIGHT, _answers, _judge

    def filled(shape, constant):
        if isinstance(shape, dict):
            return {key: filled(item, constant) for key, item in shape.items()}
        return [filled(item, constant) for item in shape] if isinstance(shape, list) else constant

    ours = _answers(notebook, number, lesson)
    assert _judge(notebook, number, ours, lesson) == _RIGHT
    for constant in (None, 0, 0.5, 1, 50, 100, True, [], ""):
        for wrong in (dict.fromkeys(ours, constant), filled(ours, constant)):
            assert _judge(notebook, number, wrong, lesson) != _RIGHT, constant


@pytest.mark.notebooks
@each
def test_every_notebook_runs_with_its_answers_straight_after_the_main_path(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    trials = [f"try_the_check({path.name[:2]!r}, {number}, globals())" for number in (1, 2, 3)]
    added = [*answers(path), inspect.getsource(try_the_check), *trials]
    end, _ = _end(notebook.cells)
    notebook.cells[end:end] = map(nbformat.v4.new_code_cell, added)
    nbformat.write(notebook, tmp_path / path.name)
    assert main([str(tmp_path / path.name), "--out", str(tmp_path / "out")]) == 0
    executed = notebooks.read(tmp_path / "out" / path.name)
    outputs = [output for cell in executed["cells"] for output in cell.get("outputs", [])]
    assert [output["text"] for output in outputs if output.get("name") == "stderr"] == []
    assert "widget-view" not in str(outputs)  # a saved widget shows as "model not found"
    assert {claim["verdict"] for claim in claims_in(executed) if "stand-in" in claim["data"]} <= {"not testable"}
