import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PARAMETERS = 'full: bool = False\ndata_dir: str | None = None\nwindow_s: float = 60\ncount: int = 1\nname: str = "a"'
CLAIM = """
claim = dict(id="toy.result", notebook="toy", source="Table 1", published=60, reproduced=window_s * count,
             data="simulated", verdict="not testable", note=name)
display({"application/vnd.tdalib.claims+json": {"claims": [claim]}, "text/plain": "claims"}, raw=True)
"""


@pytest.fixture
def pages(monkeypatch):
    """Let a toy's run build its pages, though without the manual."""
    monkeypatch.setattr("tdalib.runner.manual._add_manual", lambda book: None)


@pytest.fixture
def toy(tmp_path, monkeypatch, request):
    """Return a function that writes a small notebook: parameters, the given cells, then one claim."""
    if "pages" not in request.fixturenames:  # Sphinx would take a second for each run
        monkeypatch.setattr("tdalib.runner._book.Book.build", lambda book, out: [])
    folder = tmp_path / "my {notebooks} é"
    folder.mkdir()
    monkeypatch.setattr("tdalib.paths.NOTEBOOKS", folder)
    monkeypatch.delenv("TDALIB_DATA", raising=False)
    monkeypatch.delenv("TDALIB_CACHE", raising=False)
    monkeypatch.chdir(tmp_path)

    def write(name, *cells):
        top = [new_markdown_cell("# Toy\n\n$x^2$"), new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
        body = [new_markdown_cell("## The study"), *map(new_code_cell, [*cells, CLAIM])]
        nbformat.write(new_notebook(cells=top + body), folder / f"{name}.ipynb")
        return folder / f"{name}.ipynb"

    return write
