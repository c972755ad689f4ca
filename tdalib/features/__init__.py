"""What any signal becomes: topological features, plain statistics and scikit-learn transformers."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.features.peaks import r_wave_height
    from tdalib.features.subwindow_images import shape_diagrams, shape_vectors
    from tdalib.features.subwindows import Subwindows, describe_subwindows, embedding_dimensions, subwindow_diagrams
    from tdalib.features.surrogate_test import LoopTest
    from tdalib.features.windowed_persistence import WindowedDiagrams, distance_over_time, windowed_diagrams
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
