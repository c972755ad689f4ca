"""What any signal becomes: topological features, plain statistics and scikit-learn transformers."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.features.live import LiveFeatures
    from tdalib.features.peaks import peak_features, peak_positions, r_wave_height
    from tdalib.features.physiology import physiological_features
    from tdalib.features.plain import STATISTICS, plain_features
    from tdalib.features.spectrum import band_edges, band_powers
    from tdalib.features.subwindow_images import shape_diagrams, shape_features, shape_vectors
    from tdalib.features.subwindows import (
        DIAGRAMS,
        EMBEDDINGS,
        SUBSETS,
        Subwindows,
        describe_subwindows,
        embedding_dimensions,
        feature_names,
        subwindow_diagrams,
        subwindow_features,
    )
    from tdalib.features.surrogate_test import LoopTest, loop_test
    from tdalib.features.transformers import DelayEmbedding, LevelPersistence, RipsPersistence, SubwindowFeatures
    from tdalib.features.vectorisers import (
        BettiCurves,
        DiagramSummaries,
        Landscapes,
        PersistenceImages,
        SelectDiagram,
        Silhouettes,
    )
    from tdalib.features.windowed_persistence import (
        WindowedDiagrams,
        distance_over_time,
        window_bounds,
        windowed_diagrams,
        windowed_distances,
    )
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
