import csv
import io

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from PIL import Image

from tdalib.files import write_csv
from tdalib.notebook import page as module


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(module, "display", lambda bundle, **_: outputs.append(bundle))
    return outputs


def test_users_text_stays_text_in_pages(shown):
    page = module.Page("<b>data", simulated=False, full=True)
    page.banner()
    page.say("<b>word")
    page.table(pd.DataFrame({"<b>column": ["<b>cell"]}, index=["<b>row"]), "<b>caption")
    assert [output["text/html"].count("&lt;b&gt;") for output in shown] == [1, 1, 4]
    assert not any("<b>" in output["text/html"] for output in shown)


def test_users_text_stays_text_in_spreadsheets(tmp_path):
    write_csv(tmp_path / "a.csv", ["=name"], [["=1+1"], ["a, b"], [-1.5]])
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [
        ["'=name"],
        ["'=1+1"],
        ["a, b"],
        ["-1.5"],
    ]


@pytest.mark.parametrize("simulated", [False, True])
def test_simulated_data_is_labelled_in_the_banner_and_the_figure(shown, simulated):
    page, figure = module.Page("some data", simulated=simulated, full=False), plt.figure(figsize=(1, 1))
    page.banner()
    page.figure(figure, "A line.")
    assert ["simulated" in output["text/plain"].lower() for output in shown] == [simulated] * 2
    is_blank = len(Image.open(io.BytesIO(shown[1]["image/png"])).getcolors()) == 1
    assert is_blank != simulated
