"""Persistent homology of body signals. Research software, not a medical device.

The public names load on first use, so that `import tdalib` stays quick.
"""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports
from tdalib._moved import keep_old_paths

if TYPE_CHECKING:
    from tdalib.controls.compare import compare_with_controls
    from tdalib.errors import InputError, SignalWarning
    from tdalib.features.live import LiveFeatures
    from tdalib.features.subwindows import subwindow_features
    from tdalib.features.surrogate_test import loop_test
    from tdalib.features.transformers import DelayEmbedding, LevelPersistence, RipsPersistence, SubwindowFeatures
    from tdalib.features.vectorisers import (
        BettiCurves,
        DiagramSummaries,
        Landscapes,
        PersistenceImages,
        SelectDiagram,
        Silhouettes,
    )
    from tdalib.features.windowed_persistence import windowed_distances
    from tdalib.io.signal_files import list_channels, read_signal
    from tdalib.plots.quick import plot_barcode, plot_diagram
    from tdalib.signals.delay import delay_by_autocorrelation, delay_by_mutual_information
    from tdalib.signals.dimension import dimension_by_false_neighbours
    from tdalib.signals.downsampling import downsample
    from tdalib.signals.embedding import delay_embedding
    from tdalib.signals.gaps import fill_gaps
    from tdalib.signals.landmarks import landmarks
    from tdalib.studies.stress.model import StressModel
    from tdalib.studies.stress.training import train_stress_model
    from tdalib.studies.wheeze.detector import detect_wheezes, wheeze_score
    from tdalib.topology.distance_matrix import diagram_distances
    from tdalib.topology.levelsets import sublevel
    from tdalib.topology.origins import loop_origins, sublevel_origins
    from tdalib.topology.rips import rips
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)

__version__ = "0.2.0"

keep_old_paths()
