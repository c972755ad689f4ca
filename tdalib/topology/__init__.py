"""Persistent homology on plain arrays: no files, no plots, no tables, no study."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.topology.distances import METRICS, bottleneck, check_metric, diagram_distance, modified_hausdorff
    from tdalib.topology.landscapes import sampled_landscape
    from tdalib.topology.minmax import minmax_diagram
    from tdalib.topology.origins import LoopOrigins, Origins
    from tdalib.topology.summaries import summarise
    from tdalib.topology.witness import betti_numbers, witness_scales
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
