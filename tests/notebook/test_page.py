import base64
import csv
import io
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from ipywidgets import IntSlider
from PIL import Image, ImageSequence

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


@pytest.mark.parametrize(("simulated", "override"), [(False, None), (True, None), (True, False), (False, True)])
def test_sentences_and_tables_from_simulated_data_are_marked(shown, simulated, override):
    page = module.Page("some data", simulated=simulated, full=True)
    page.say("A result.", simulated=override)
    page.table(pd.DataFrame({"a": [1]}), simulated=override)
    assert ["SIMULATED" in output["text/html"] for output in shown] == [simulated if override is None else override] * 2


@pytest.mark.parametrize("attended", [False, True])
def test_a_widget_is_shown_only_to_someone_who_can_use_it(shown, monkeypatch, attended):
    kernel = SimpleNamespace(get_parent=lambda: {"content": {"allow_stdin": attended}})
    monkeypatch.setattr(module, "get_ipython", lambda: SimpleNamespace(kernel=kernel))
    module.Page("", simulated=False, full=True).widget(IntSlider(), "Sliders go here.")
    assert (shown == [{"text/plain": "Sliders go here."}]) != attended


def test_an_animation_has_every_frame_in_both_formats_and_the_still_for_other_viewers(shown):
    page, (figure, ax) = module.Page("some data", simulated=False, full=False), plt.subplots(figsize=(2, 2))
    page.animation(figure, ax.set_facecolor, ["red", "lime", "blue"], "Colours.", still="yellow", seconds=3)

    def middles(content):
        picture = Image.open(io.BytesIO(content))
        return [frame.convert("RGB").getpixel((100, 80)) for frame in ImageSequence.Iterator(picture)]

    moving = [(255, 0, 0), (0, 255, 0), (0, 0, 255)]
    np.testing.assert_allclose(middles(base64.b64decode(shown[0]["image/gif"])), moving, atol=8)
    np.testing.assert_allclose(middles(shown[0]["image/png"]), [(255, 255, 0), *moving], atol=8)
    with pytest.raises(ValueError, match="steps is empty"):
        page.animation(figure, ax.set_facecolor, [], "Nothing.", still="red")
