"""Persistent homology on plain arrays: no files, no plots, no tables, no study."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.topology.diagram_set import DiagramSet, checked_diagram, named_diagrams
    from tdalib.topology.distance_matrix import diagram_distances
    from tdalib.topology.distances import (
        METRICS,
        bottleneck,
        check_metric,
        diagram_distance,
        hausdorff,
        modified_hausdorff,
        paired_distances,
        wasserstein,
    )
    from tdalib.topology.landscapes import exact_landscape, learn_grid, sampled_landscape
    from tdalib.topology.levelsets import sublevel
    from tdalib.topology.minmax import extrema, minmax_diagram, minmax_diagrams
    from tdalib.topology.origins import LoopOrigins, Origins, loop_origins, sublevel_origins
    from tdalib.topology.rolling import rolling_mean_std
    from tdalib.topology.summaries import SUMMARIES, finite_bars, summarise
    from tdalib.topology.vectors import betti_curves, persistence_images, silhouettes
    from tdalib.topology.window_loops import longest_loops
    from tdalib.topology.witness import betti_numbers, lazy_witness, longest_lifetimes, witness_scales
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
