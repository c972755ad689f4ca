"""Pictures that teach: Rips and witness complexes, a flooded graph, and the embedding of a wave."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.patches import Circle
from scipy.spatial.distance import cdist, pdist, squareform

from tdalib._arrays import Flags, Floats
from tdalib.errors import _explained
from tdalib.plots.style import BLACK, BLUE, DEGREES, GREEN, GREY, ORANGE, RED, SKY
from tdalib.plots.topology import _flattened, plot_barcode, plot_diagram
from tdalib.topology.origins import sublevel_origins


def _join(ax: Axes, points: Floats, near: Flags, *, lw: float) -> None:
    """Draw an edge between each two points that are near, and fill every triangle of edges."""
    ahead = np.triu(near, 1)
    triangles: Any = points[np.argwhere(ahead[:, :, None] & ahead[:, None, :] & ahead[None, :, :])]
    ax.add_collection(PolyCollection(triangles, color="#F5D999", lw=0))
    ax.add_collection(LineCollection(list(points[np.argwhere(ahead)]), color=BLUE, lw=lw, zorder=2))


@_explained
def plot_complex(ax: Axes, points: Floats, scale: float) -> None:
    """Draw a few points in the plane with balls of diameter `scale`, and the edges and triangles where they touch."""
    ax.add_collection(PatchCollection([Circle(point, scale / 2) for point in points], color="#DDEFFA", lw=0))
    _join(ax, points, squareform(pdist(points)) <= scale, lw=0.6)
    ax.plot(*points.T, "o", color=BLACK, ms=3.5)
    ax.set(aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(False)


@_explained
def plot_witnesses(axes: Sequence[Axes], cloud: Floats, kept: Floats, joined_at: Floats, scale: float) -> None:
    """Draw a flat cloud's landmarks, one edge with its witness, and the whole witness complex at one scale.

    `joined_at` is what witness_scales() returns with nu=0.
    """
    near = joined_at <= scale
    for ax in axes:
        ax.plot(*cloud.T, "o", ms=2, mew=0, color=GREY, zorder=1.5)
        ax.plot(*kept.T, "o", ms=5, color=BLACK, zorder=3)
        ax.set(aspect="equal")
        ax.set_axis_off()
    if len(edges := np.argwhere(np.triu(near, 1))):
        ends = kept[max(edges, key=lambda edge: joined_at[tuple(edge)])]
        witness = cloud[cdist(cloud, ends).max(axis=1).argmin()]
        axes[1].add_artist(Circle(witness, scale, color=ORANGE, alpha=0.2, lw=0, clip_on=False, in_layout=False))
        axes[1].plot(*ends.T, color=BLUE, lw=1.5)
        axes[1].plot(*witness, "*", ms=13, color=ORANGE, mec=BLACK, mew=0.5, zorder=4)
    _join(axes[2], kept, near, lw=1.5)
    titles = [f"{len(cloud)} points, {len(kept)} landmarks", "A witness (★) joins two", "The witness complex"]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title)


@_explained
def plot_flood(ax: Axes, x: Floats, level: float) -> None:
    """Draw a series with water up to `level`."""
    positions = np.arange(len(x))
    ax.fill_between(positions, x, level, where=(x <= level).tolist(), interpolate=True, color=SKY, alpha=0.7, lw=0)
    ax.plot(positions, x, color=BLACK)
    ax.axhline(level, color=ORANGE, lw=1, ls="--")
    ax.set(xlabel="sample", ylabel="value")


@_explained
def plot_growth(cloud_ax: Axes, bars_ax: Axes, points: Floats, diagrams: Mapping[str, Floats], scale: float) -> None:
    """Draw the complex at one scale beside the barcode, in which the larger scales are still pale."""
    plot_complex(cloud_ax, points, scale)
    centre, reach = (points.max(axis=0) + points.min(axis=0)) / 2, 0.8 * np.ptp(points, axis=0).max() or 1
    cloud_ax.set(xlim=(centre[0] - reach, centre[0] + reach), ylim=(centre[1] - reach, centre[1] + reach))
    plot_barcode(bars_ax, diagrams)
    low, high = bars_ax.get_xlim()
    bars_ax.axvspan(scale, max(scale, high), color="white", alpha=0.8, lw=0, zorder=3)
    bars_ax.axvline(scale, color=BLACK, lw=1, zorder=4)
    bars_ax.set_xlim(low, high)


def plot_troughs(series_ax: Axes, diagram_ax: Axes, x: Floats) -> None:
    """Draw a series beside its sublevel diagram, with the same letter on each trough and on its point."""
    bars, top = sublevel_origins(x), x.max() + 0.15 * np.ptp(x)
    pools = sorted([*zip(bars.births, bars.diagram[:, 1], bars.deaths, strict=True), (x.argmin(), top, x.argmin())])
    limits = (x.min() - 0.15 * np.ptp(x), top + 0.1 * np.ptp(x))
    series_ax.plot(x, color=BLACK)
    diagram_ax.plot(limits, limits, color=GREY, lw=0.8)
    diagram_ax.axhline(top, color=GREY, lw=0.8, ls=":")
    diagram_ax.text(x.mean(), top, "∞", ha="center", va="center", backgroundcolor="white")
    for k, (trough, death, crest) in enumerate(pools):
        look: dict[str, Any] = {"color": (BLUE, ORANGE, RED, GREEN)[k % 4]}
        series_ax.plot([trough, crest], [death, death], ls=":", **look)
        diagram_ax.plot(x[trough], death, "o", ms=7, **look)
        for ax, across in ((series_ax, trough), (diagram_ax, x[trough])):
            ax.vlines(across, x[trough], death, lw=2, **look)
        letter = chr(ord("A") + k % 26)
        series_ax.annotate(letter, (trough, x[trough]), (-4, -13), textcoords="offset points", weight="bold", **look)
        diagram_ax.annotate(letter, (x[trough], death), (6, 2), textcoords="offset points", weight="bold", **look)
    series_ax.set(xlabel="sample", ylabel="value", ylim=limits)
    diagram_ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="birth: the trough", ylabel="death: the crest")


@_explained
def plot_tracing(signal_ax: Axes, cloud_ax: Axes, x: Floats, *, delay: int, at: int) -> None:
    """Draw two samples of a series, `delay` apart, as the two coordinates of a point, with the points before it."""
    now, later = x[at], x[at + delay]
    limits = (x.min() - 0.15 * np.ptp(x), x.max() + 0.15 * np.ptp(x))
    signal_ax.plot(x, color=GREY)
    signal_ax.plot(at, now, "o", ms=9, color=ORANGE)
    signal_ax.plot(at + delay, later, "s", ms=8, color=GREEN)
    signal_ax.set(xlabel="sample", ylabel="value", ylim=limits)
    cloud_ax.plot(x[: at + 1], x[delay : at + delay + 1], "o-", ms=3, lw=0.8, color=BLUE)
    cloud_ax.plot([now, now], [limits[0], later], "o:", ms=9, color=ORANGE, markevery=[0], clip_on=False)
    cloud_ax.plot([limits[0], now], [later, later], "s:", ms=8, color=GREEN, markevery=[0], clip_on=False)
    cloud_ax.plot(now, later, "o", ms=7, color=BLACK)
    cloud_ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="now", ylabel=f"{delay} samples later")


@_explained
def plot_torus(ax: Any, slow: Floats, fast: Floats) -> None:
    """Draw on 3D axes the path of two phases, in radians: the slow one goes round the ring, and the fast the tube."""

    def place(ring: Floats, tube: Floats) -> tuple[Floats, Floats, Floats]:
        return (2.4 + np.cos(tube)) * np.cos(ring), (2.4 + np.cos(tube)) * np.sin(ring), np.sin(tube)

    turn = np.linspace(0, 2 * np.pi, 49)
    ax.computed_zorder = False
    ax.plot_surface(*place(*np.meshgrid(turn, turn)), color="#DDEFFA", lw=0, alpha=0.6)
    ax.plot(*place(slow, fast), color=BLUE, lw=0.4, alpha=0.7)
    ax.plot(*place(turn, np.full_like(turn, np.pi / 2)), color=DEGREES["H1"], lw=3)
    ax.plot(*place(np.full_like(turn, -0.1), turn), color=DEGREES["H1"], lw=3)
    ax.view_init(elev=42)
    ax.set_box_aspect((3.4, 3.4, 1), zoom=1.45)
    ax.set_axis_off()


@_explained
def plot_embedding(
    axes: Sequence[Axes],
    x: Floats,
    cloud: Floats,
    diagrams: Mapping[str, Floats],
    *,
    reach: float,
    first: Sequence[int] = (),
) -> None:
    """Draw a series, its embedding, and finite diagrams from 0 to `reach`, so that several pictures can share a scale.

    `first` lists the samples that make up the cloud's first point, to mark them and it.
    """
    flat, dim = _flattened(cloud), cloud.shape[1]
    names = (f"shadow of {dim} coordinates", "") if dim > 2 else ("now", "one delay later")
    limit = max(reach, 1.05 * np.abs(flat).max())
    axes[0].plot(x, lw=1, color=BLUE)
    axes[0].set(xlabel="sample", ylabel="value")
    axes[1].plot(*flat.T, "o", ms=2.2, color=BLUE)
    axes[1].set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal", xlabel=names[0], ylabel=names[1])
    if len(first):
        axes[0].plot(first, x[list(first)], "o", ms=7 if len(first) < 5 else 3.5, color=ORANGE)
        axes[1].plot(*flat[0], "o", ms=8, color=ORANGE)
    plot_diagram(axes[2], diagrams)
    axes[2].plot([0, reach], [0, reach], color=GREY, lw=0.8)
    axes[2].set(xlim=(0, reach), ylim=(0, reach))
