import csv

import nbformat
from nbformat import v4

from tdalib.evaluation.claims import MEDIA_TYPE, Claims
from tdalib.runner.site import write_site


def test_pages_have_sections_mathematics_and_folds_and_keep_text_as_text(tmp_path):
    claims = Claims("01_a", "<b>mine</b>")
    claims.new("a.score", "here", reproduced=1, note="=1+1 <script>")
    shown = v4.new_output("display_data", {"text/plain": "<i>", MEDIA_TYPE: {"claims": claims.rows}})
    cells = [
        v4.new_markdown_cell("# Title\n\n[Down](#The-verdict), [on](02_b.ipynb), $x^2$\n\n## The verdict"),
        v4.new_code_cell("import os"),
        v4.new_code_cell("show()", outputs=[shown]),
    ]
    nbformat.write(v4.new_notebook(cells=cells), tmp_path / "01_a.ipynb")
    write_site(tmp_path, [tmp_path / "01_a.ipynb"], {})

    page, index = ((tmp_path / name).read_text(encoding="utf-8") for name in ("01_a.html", "index.html"))
    for part in ['<h2 id="The-verdict">', 'class="section" href="#The-verdict"', "02_b.html", "<msup>", "&lt;i&gt;"]:
        assert part in page
    assert page.count('<details class="code"') == 2 and page.count('<details class="code" open') == 1
    assert "<script" not in page + index and "&lt;b&gt;mine" in index
    assert next(csv.DictReader((tmp_path / "claims.csv").read_text().splitlines()))["note"] == "'=1+1 <script>"
