import csv
import json
import os
import re
import shutil
from html import unescape
from urllib.parse import unquote

import nbformat
import pytest
from nbformat import v4

import tdalib
from tdalib import paths
from tdalib.claims.verdicts import MEDIA_TYPE, Claims
from tdalib.runner import manual
from tdalib.runner.frame import Site
from tdalib.runner.gallery import Shown, gallery, ledger
from tdalib.runner.site import write_published_site, write_site

EVIL = "<script>alert(1)</script>"


def text(path):
    return path.read_text(encoding="utf-8")


def broken_links(folder):
    pages = {
        path.resolve(): re.sub(r"(?s)(<script[^>]*>).*?</script>", r"\1", text(path)) for path in folder.rglob("*.html")
    }
    pages = {path: html for path, html in pages.items() if "_static" not in path.parts}
    anchors = {path: set(map(unescape, re.findall(r' id="([^"]*)"', html))) for path, html in pages.items()}
    broken = []
    for path, html in pages.items():
        for link in set(re.findall(r' (?:href|src)="(?!\w+:)([^"]*)"', html)):
            file, _, anchor = unescape(link).partition("#")
            target = (path.parent / unquote(file.partition("?")[0])).resolve() if file else path
            if not target.exists() or (anchor and unquote(anchor) not in anchors[target]):
                broken.append(f"{path.name}: {link}")
    return broken


def showing(*bundles):
    return v4.new_code_cell("show()", outputs=[v4.new_output("display_data", bundle) for bundle in bundles])


def recording(claims):
    return showing({"text/plain": "claims", MEDIA_TYPE: {"claims": claims.rows}})


def test_odd_and_failed_notebooks_get_their_pages_and_text_stays_text(tmp_path, pages):
    claims = Claims("01_a", EVIL)
    claims.new("a.score", EVIL, reproduced=1, note=f"=1+1 {EVIL}")
    links = '[Down](01_a.ipynb#Is-it-"so"?), [on](02_b.ipynb), [gone](09_z.ipynb)'
    prose = f'# Title `{EVIL}`\n\n{links}, $x^2$\n\n## Is it "so"?'
    failing = v4.new_code_cell("1 +", outputs=[v4.new_output("error", ename="E", evalue="", traceback=[EVIL])])
    notebooks = {
        "01_a": [
            v4.new_markdown_cell(prose),
            v4.new_code_cell("import os"),
            showing({"text/plain": EVIL}),
            recording(claims),
        ],
        "my {own} é #1": [v4.new_raw_cell("raw"), showing({"image/svg+xml": "<svg/>"}), failing],
        "index": [v4.new_markdown_cell("### Deep\n\n![lost](attachment:cover.png)\n\n```{nonsense}\n```\n\n---")],
    }
    for name, cells in notebooks.items():
        nbformat.write(v4.new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
    write_site(tmp_path, [tmp_path / f"{name}.ipynb" for name in [*notebooks, "02_b"]], {"02_b": EVIL})

    html = {path.stem: text(path) for path in tmp_path.glob("*.html")}
    assert {"01_a", "02_b", "my {own} é #1", "index-notebook", "index", "claims"} <= html.keys()
    assert [name for name, page in html.items() if "<script>alert" in page] == []
    for part in ['href="#Is-it-&quot;so&quot;?"', 'href="02_b.html">on', ", gone,", "<msup>", "&lt;script&gt;alert"]:
        assert part in html["01_a"]
    assert html["01_a"].count("Show the code") == 1
    assert "Failed: &lt;script" in html["02_b"] and "data:image/svg+xml" in html["my {own} é #1"]
    assert next(csv.DictReader(text(tmp_path / "claims.csv").splitlines()))["note"] == f"'=1+1 {EVIL}"
    assert broken_links(tmp_path) == []


def test_a_run_on_stand_ins_is_marked_and_shown_below_the_committed_results(tmp_path, pages):
    notebook = json.loads((paths.NOTEBOOKS / "06_drivedb_stress.ipynb").read_bytes())
    for output in [output for cell in notebook["cells"] for output in cell.get("outputs", [])]:
        for claim in output.get("data", {}).get(MEDIA_TYPE, {}).get("claims", []):
            claim |= {"data": "simulated stand-in", "reproduced": 12.0, "verdict": "not testable"}
    (run := tmp_path / "06_drivedb_stress.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    write_site(tmp_path, [run], {})

    committed, _, own = text(tmp_path / "index.html").partition('class="study"')[2].partition('class="own-run"')
    assert 'href="committed/06_drivedb_stress.html"' in committed and not re.search("12%|>Simulated<", committed)
    assert ">Simulated<" in own and "12%" in own and 'href="06_drivedb_stress.html"' in own
    page = text(tmp_path / "06_drivedb_stress.html")
    assert page.index('"banner simulated"') < page.index("<img src=")
    assert "banner simulated" not in text(tmp_path / "committed/06_drivedb_stress.html")
    assert {row["reproduced"] for row in csv.DictReader(text(tmp_path / "claims.csv").splitlines())} == {"12.0"}
    assert broken_links(tmp_path) == []


def test_a_card_names_each_data_set_once_and_a_made_up_example_does_not_make_it_simulated():
    cells = []
    for id, data in ("theorem", "simulated tones"), ("beyond.external.auc", "real A"), ("both", "real A; real B"):
        claims = Claims("03_w", data)
        claims.new(id, "here", reproduced=0.93)
        cells.append(recording(claims))
    card = gallery({"03_w": Shown("03_w", {"cells": cells}, "03_w.html")}, {})
    assert "Data: simulated tones; real A; real B." in card and "Simulated" not in card
    assert "<dd>With all features, AUC 0.93 for an interview</dd>" in card  # this run lacks the next number


def test_the_ledger_has_tolerances_and_links_a_claim_to_where_it_is_shown():
    claims = Claims("01_a", "real")
    claims.compare("in.table", "Table 1", published=90, reproduced=88.26, tolerance=3)
    claims.compare("in.figure", "Figure 2", published=70, reproduced=75.5, tolerance=2, or_above=True)
    table, figure = {"text/plain": "ours 88.3", "text/html": "<table>"}, {"text/plain": "Bars.", "image/png": "AA=="}
    cells = [showing(table), showing(figure), showing({"text/plain": "188.3"}), recording(claims)]
    html = ledger({"01_a": Shown("01_a", {"cells": cells}, "01_a.html")}, {})
    assert re.findall(r'"Tolerance">(.*?)<.*?href="01_a.html#(.*?)"', html) == [
        ("±3", "output-0-0"),
        ("−2, or any higher", "output-1-0"),
    ]


def test_the_released_calls_still_write_the_manual(tmp_path):
    manual.write_manual(Site(tmp_path, {"Manual": manual.manual_menu(paths.CHECKOUT)}), paths.CHECKOUT)
    assert 'href="../docs/sweeps.html"' in text(tmp_path / "docs/running.html")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """The published book, and the warnings of its build."""
    folder = tmp_path_factory.mktemp("book")
    return folder, write_published_site(folder)


@pytest.fixture(scope="module")
def browser():
    """Chromium, for which no host name resolves."""
    webdriver = pytest.importorskip("selenium.webdriver")
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in (
        "--headless",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(flag)
    if getattr(os, "geteuid", lambda: 1)() == 0:  # Chromium has no sandbox for root
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        running.implicitly_wait(20)
        yield running


@pytest.fixture(params=[1280, 390])
def visit(browser, book, request):
    """Return a function that opens a page as a file, at a desktop's width and at a phone's."""
    screen = {"width": request.param, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)

    def open_page(address):
        browser.get(f"{book[0].as_uri()}/{address}")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= request.param
        return lambda selector: browser.find_element("css selector", selector)

    yield open_page
    assert browser.get_log("browser") == []  # a request to the network would be among these


def click(element):
    element.parent.execute_script("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element)
    element.click()


@pytest.mark.book
def test_the_book_builds_without_a_warning_or_a_broken_link(book):
    folder, warnings = book
    assert warnings == [] and broken_links(folder) == []
    assert text(folder / "index.html").count('class="study"') == len(list(paths.NOTEBOOKS.glob("*.ipynb")))
    assert "--reproduce" in text(folder / "docs/running.html")
    assert 'href="glossary.html#term-Diagram"' in text(folder / "01_synthetic_signals.html")
    reference = text(folder / "reference/tdalib.html")
    assert [name for name in tdalib.__all__ if f'id="tdalib.{name}"' not in reference] == []
    assert 'href="../00_start_here.html">00_start_here' in reference
    assert 'id="tdalib.plots.style.use_style"' in text(folder / "reference/tdalib.plots.html")
    assert "reference/tdalib.html#tdalib.read_signal" in text(folder / "docs/files.html")


@pytest.mark.book
def test_the_reference_can_be_written_alone(tmp_path):
    manual.write_reference(tmp_path)
    assert 'id="tdalib.rips"' in text(tmp_path / manual.REFERENCE)


@pytest.mark.book
def test_figures_enlarge_tables_say_that_they_scroll_and_answers_unfold(visit, browser):
    find = visit("05_wesad_stress.html")
    click(find(".enlarge"))
    assert find("#enlarged[open] img").size["width"] >= 1000
    find("#enlarged button").click()
    assert not find("#enlarged").is_displayed()

    states = "[box.scrollWidth > box.clientWidth + 1, getComputedStyle(box, '::before').content.includes('scrolls')]"
    boxes = "[...document.querySelectorAll('.scroll')].filter(box => box.checkVisibility())"
    tables = browser.execute_script(f"return {boxes}.map(box => {states})")
    assert all(scrolls == says_so for scrolls, says_so in tables) and [False, False] in tables
    assert [True, True] in tables or browser.execute_script("return innerWidth") > 390

    assert not find("#answer-2 pre").is_displayed()
    click(find("#exercises a[href='#Answer-2']"))
    assert find("#answer-2 details[open] pre").is_displayed() and not find("#answer-1 pre").is_displayed()


@pytest.mark.book
def test_the_ledger_filters_and_leads_to_a_result(visit, browser, book):
    rows = list(csv.DictReader(text(book[0] / "claims.csv").splitlines()))
    wanted = [row for row in rows if row["id"].startswith("drivedb.") and row["verdict"] == "reproduced"]
    find = visit("claims.html")
    find("#filter select").send_keys("reproduced")
    find("#filter input").send_keys("DriveDB.")
    assert find("#filter output").text == f"{len(wanted)} of {len(rows)} claims"
    click(find(".ledger tr:not([hidden]) td a"))
    assert find(".output:target").is_displayed() and "06_drivedb_stress.html" in browser.current_url


@pytest.mark.book
def test_the_menu_and_the_next_page_can_be_reached(visit, browser):
    find = visit("glossary.html")
    if browser.execute_script("return innerWidth") == 390:
        find(".bd-header-article .primary-toggle").click()
        assert find("dialog[open] a[href='claims.html']")
    assert find("a.right-next").get_attribute("href").endswith("00_start_here.html")


@pytest.mark.book
def test_search_and_mathematics_need_no_network(visit):
    assert visit("search.html?q=amusement")("#search-results a[href*='05_wesad_stress']").is_displayed()
    assert visit("01_synthetic_signals.html")("math").size["width"] > 0
