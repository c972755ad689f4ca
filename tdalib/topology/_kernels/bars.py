"""H0 and H1 of checked lengths, by whichever sweep suits them.

The sweep of sweep.py is the faster on small clouds with few live loops, and that of link_sweep.py takes all the rest.
Both go through the edges in the same order, so they find the same bars in the same order.
"""

from collections.abc import Iterable

import numpy as np

from tdalib._arrays import Floats, Singles
from tdalib._jit import _leave_if_stopped
from tdalib.topology._kernels.edge_batches import _edge_batches, _lengths
from tdalib.topology._kernels.edges import Edges
from tdalib.topology._kernels.link_sweep import _pair_edges
from tdalib.topology._kernels.sweep import SWEEP_POINTS, flag_bars


def bars_by_links(batches: Iterable[Edges], n: int, unit: float, *, loops: bool = True) -> tuple[Floats, Floats]:
    """Return H0 with its infinite bars last, and H1 with the oldest loop first."""
    joins, pairs = _pair_edges(batches, n, loops=loops)
    deaths, h1 = np.append(_lengths(joins) * unit, np.full(n - len(joins), np.inf)), _lengths(pairs) * unit
    return np.column_stack((np.zeros(n), deaths))[deaths > 0], h1[h1[:, 1] > h1[:, 0]]


def finite_flag_bars(distances: Singles, unit: float) -> tuple[Floats, Floats]:
    """Return the bars of flag_bars() for finite distances, whatever the number of points and of loops."""
    _leave_if_stopped()
    if len(distances) <= SWEEP_POINTS:
        fits, h0, h1 = flag_bars(distances, unit)
        if fits:
            return h0, h1
    h0, h1 = bars_by_links(_edge_batches(distances), len(distances), unit)
    return h0[:-1], h1
