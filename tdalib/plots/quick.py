"""tdalib.plot_diagram and tdalib.plot_barcode: one call from diagrams to a picture, on new axes unless given some."""

from typing import Any

from matplotlib.axes import Axes

from tdalib.errors import InputError
from tdalib.plots import topology
from tdalib.topology.diagram_set import named_diagrams


def _axes(diagrams: Any, ax: Axes | None, size: tuple[float, float]) -> Axes:
    if isinstance(diagrams, Axes):
        raise InputError("Pass the diagrams first, and the axes as ax=.")
    if ax is None:
        from matplotlib import pyplot

        named_diagrams(diagrams)  # bad input should leave no empty figure open
        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}. Of several, pass one: axes[0].")
    return ax


def plot_diagram(diagrams: Any, *, ax: Axes | None = None) -> Axes:
    """Draw each bar as a point (birth, death), and return the axes. Infinite bars sit on a dotted line.

    diagrams: one array of shape (n, 2), a list by degree as from rips(), a dict by name, or another library's result.

    >>> from matplotlib.figure import Figure
    >>> plot_diagram([[0, 1], [0.5, 2]], ax=Figure().subplots()).get_xlabel()
    'birth'
    """
    diagrams = list(diagrams) if hasattr(diagrams, "__next__") else diagrams
    ax = _axes(diagrams, ax, (4, 4))
    topology.plot_diagram(ax, diagrams)
    return ax


def plot_barcode(diagrams: Any, *, ax: Axes | None = None) -> Axes:
    """Draw each bar from its birth to its death, and return the axes. It takes what plot_diagram() takes.

    >>> from matplotlib.figure import Figure
    >>> plot_barcode([[0, 1], [0.5, 2]], ax=Figure().subplots()).get_xlabel()
    'scale'
    """
    diagrams = list(diagrams) if hasattr(diagrams, "__next__") else diagrams
    ax = _axes(diagrams, ax, (6, 3.5))
    topology.plot_barcode(ax, diagrams)
    return ax
