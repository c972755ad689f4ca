import pandas as pd
from matplotlib.figure import Figure

from tdalib.plots import sweep

TABLE = pd.DataFrame(
    [
        (window, id, "AUC of ours", None, window / 40, "real", window / 40 - 0.1, window / 40 + 0.1, 0.6, "the mean")
        for window in (30, 10, 20)
        for id in ("obesity.other", "obesity.auc", "obesity.third")
    ],
    columns=["window", "id", "source", "published", "reproduced", "data", "low", "high", "rival", "rival_name"],
    dtype=object,
)


def test_the_headlines_are_drawn_unless_others_are_named():
    assert sweep._chosen(TABLE, []) == ["obesity.auc"] == sweep._chosen(TABLE, ["misspelt"])
    assert sweep._chosen(TABLE, ["obesity.third", "*.o*"]) == ["obesity.third", "obesity.other"]


def test_a_claim_has_its_band_its_rival_and_its_measure():
    ax = Figure().subplots()
    sweep.plot_claim(ax, TABLE[TABLE["id"] == "obesity.auc"], "window", [])
    ours, rival = ax.lines
    assert list(ours.get_ydata()) == [0.25, 0.5, 0.75] and rival.get_label() == "rival: the mean"
    band = ax.collections[0].get_paths()[0].get_extents()
    assert (round(band.y0, 2), round(band.y1, 2), ax.get_ylabel()) == (0.15, 0.85, "AUC")


def test_a_table_from_before_the_intervals_is_drawn_too():
    assert sweep.sweep_png(TABLE.iloc[:, :6], ["window"]).startswith(b"\x89PNG")
