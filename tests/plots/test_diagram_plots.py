import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import tdalib
from tdalib.plots import plot_loop_origins, topology
from tdalib.signals import Signal

H0, H1 = np.array([[0, 1], [0, np.inf]]), np.array([[2.0, 3.0]])


@pytest.mark.parametrize(
    ("diagrams", "labels"),
    [
        ([H0, H1], ["H0", "H1"]),
        ({"dgms": [H0, H1], "cocycles": []}, ["H0", "H1"]),
        ([(1, (2, 3)), (0, (0, 1)), (0, (0, np.inf))], ["H0", "H1"]),
        ({"rest": H0.tolist(), "task": H1}, ["rest", "task"]),
    ],
)
def test_every_format_draws_the_same_bars(diagrams, labels):
    ax = tdalib.plot_diagram(diagrams, ax=Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == labels
    clusters, loops = (dots.get_offsets() for dots in ax.collections)
    assert loops.tolist() == [[2, 3]] and 3 < clusters[1, 1] < ax.get_ylim()[1]
    bars = tdalib.plot_barcode(diagrams, ax=Figure().subplots()).collections[1].get_segments()
    assert [bar[:, 0].tolist() for bar in bars] == [[2, 3]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("diagrams", [[], {}, H0[1:], {"H0": H0, "H1": np.array([])}, [[1, 1]]])
@pytest.mark.parametrize("plot", [topology.plot_diagram, topology.plot_barcode])
def test_next_to_nothing_has_finite_axes(plot, diagrams):
    ax = Figure().subplots()
    plot(ax, diagrams)
    assert np.isfinite(ax.axis()).all()


@pytest.mark.parametrize("plot", [tdalib.plot_diagram, tdalib.plot_barcode])
def test_without_axes_there_is_one_new_figure_and_no_new_style(plot):
    pyplot.switch_backend("agg")
    style, figures = dict(matplotlib.rcParams), pyplot.get_fignums()
    with pytest.raises(tdalib.InputError, match="before it is born"):
        plot([[2, 1]])
    with pytest.raises(tdalib.InputError, match="one Matplotlib Axes"):
        plot(H0, ax=Figure().subplots(2))
    figure = plot(H0).figure
    assert pyplot.get_fignums() == [*figures, figure.number] and dict(matplotlib.rcParams) == style
    pyplot.close(figure)


def test_a_loop_is_drawn_from_a_signal_and_whole_floats():
    x = np.sin(np.arange(60) / 5)
    loops, drawn = tdalib.loop_origins(tdalib.delay_embedding(x, dim=2, delay=8)), []
    for series, dim, delay in ((x, 2, 8), (Signal(x, 10), 2.0, np.float32(8))):
        axes = Figure().subplots(2)
        plot_loop_origins(*axes, series, loops, fs=10, dim=dim, delay=delay)
        drawn.append([line.get_xydata().tolist() for line in axes[0].lines])
    assert drawn[0] == drawn[1] and len(drawn[0]) > 1
    with pytest.raises(tdalib.InputError, match="sampled at 20 Hz"):
        plot_loop_origins(*axes, Signal(x, 20), loops, fs=10, dim=2, delay=8)
