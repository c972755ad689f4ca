import csv
import json
import re
from html import unescape
from urllib.parse import unquote

import nbformat
from nbformat import v4

from tdalib.claims.verdicts import MEDIA_TYPE, Claims
from tdalib.paths import NOTEBOOKS
from tdalib.runner.site import write_published_site, write_site


def text(path):
    return path.read_text(encoding="utf-8")


def broken_links(folder):
    pages = {path.resolve(): re.sub(r"(?s)<script.*?</script>", "", text(path)) for path in folder.rglob("*.html")}
    anchors = {path: set(map(unescape, re.findall(r' id="([^"]*)"', html))) for path, html in pages.items()}
    broken = []
    for path, html in pages.items():
        for link in set(re.findall(r' (?:href|src)="(?!\w+:)([^"]*)"', html)):
            file, _, anchor = unquote(unescape(link)).partition("#")
            target = (path.parent / file).resolve() if file else path
            if not target.exists() or (anchor and anchor not in anchors[target]):
                broken.append(f"{path.name}: {link}")
    return broken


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
    write_site(tmp_path, [tmp_path / "01_a.ipynb", tmp_path / "02_b.ipynb"], {"02_b": "<script>"})

    page, index, ledger = (text(tmp_path / f"{name}.html") for name in ("01_a", "index", "claims"))
    for part in ['<h2 id="The-verdict">', 'class="section" href="#The-verdict"', "02_b.html", "<msup>", "&lt;i&gt;"]:
        assert part in page
    assert page.count('<details class="code"') == 2 and page.count('<details class="code" open') == 1
    assert "<script" not in page + index + ledger and "&lt;b&gt;mine" in index
    assert next(csv.DictReader((tmp_path / "claims.csv").read_text().splitlines()))["note"] == "'=1+1 <script>"


def test_a_run_on_stand_ins_is_shown_below_the_committed_results(tmp_path):
    notebook = json.loads((NOTEBOOKS / "06_drivedb_stress.ipynb").read_bytes())
    for output in [output for cell in notebook["cells"] for output in cell.get("outputs", [])]:
        for claim in output.get("data", {}).get(MEDIA_TYPE, {}).get("claims", []):
            claim |= {"data": "simulated stand-in", "reproduced": 12.0, "verdict": "not testable"}
    (run := tmp_path / "06_drivedb_stress.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    write_site(tmp_path, [run], {})

    committed, _, own = text(tmp_path / "index.html").partition("<article")[2].partition("<aside")
    assert 'href="committed/06_drivedb_stress.html"' in committed and "12%" not in committed
    assert "Simulated" in own and "12%" in own and 'href="06_drivedb_stress.html"' in own
    assert {row["reproduced"] for row in csv.DictReader(text(tmp_path / "claims.csv").splitlines())} == {"12.0"}
    assert broken_links(tmp_path) == []


def test_the_published_site_has_the_manual_and_no_broken_link(tmp_path):
    write_published_site(tmp_path)
    assert text(tmp_path / "index.html").count("<article") == 10
    assert text(tmp_path / "index.html").count("<img") == 10
    assert "--reproduce" in text(tmp_path / "docs/running.html")
    assert 'id="delay_embedding"' in text(tmp_path / "reference/tdalib.html")
    assert broken_links(tmp_path) == []
