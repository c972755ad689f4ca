"""Persistent homology of body signals. Research software, not a medical device.

The public names load on first use, so that `import tdalib` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tdalib.datasets.signal_files import SignalWarning as SignalWarning
    from tdalib.datasets.signal_files import read_signal as read_signal
    from tdalib.errors import InputError as InputError
    from tdalib.methods.live import LiveFeatures as LiveFeatures
    from tdalib.methods.significance import loop_test as loop_test
    from tdalib.methods.subwindows import subwindow_features as subwindow_features
    from tdalib.methods.transformers import DelayEmbedding as DelayEmbedding
    from tdalib.methods.transformers import DiagramSummaries as DiagramSummaries
    from tdalib.methods.transformers import Landscapes as Landscapes
    from tdalib.methods.transformers import LevelPersistence as LevelPersistence
    from tdalib.methods.transformers import RipsPersistence as RipsPersistence
    from tdalib.methods.transformers import SubwindowFeatures as SubwindowFeatures
    from tdalib.methods.wheeze import detect_wheezes as detect_wheezes
    from tdalib.methods.wheeze import wheeze_score as wheeze_score
    from tdalib.methods.windowed import windowed_distances as windowed_distances
    from tdalib.signals.delay import delay_by_autocorrelation as delay_by_autocorrelation
    from tdalib.signals.delay import delay_by_mutual_information as delay_by_mutual_information
    from tdalib.signals.dimension import dimension_by_false_neighbours as dimension_by_false_neighbours
    from tdalib.signals.embedding import delay_embedding as delay_embedding
    from tdalib.signals.gaps import fill_gaps as fill_gaps
    from tdalib.signals.landmarks import landmarks as landmarks
    from tdalib.topology.levelsets import sublevel as sublevel
    from tdalib.topology.origins import loop_origins as loop_origins
    from tdalib.topology.origins import sublevel_origins as sublevel_origins
    from tdalib.topology.rips import rips as rips

__version__ = "0.1.0"

_HOMES = {
    "DelayEmbedding": "methods.transformers",
    "DiagramSummaries": "methods.transformers",
    "InputError": "errors",
    "Landscapes": "methods.transformers",
    "LevelPersistence": "methods.transformers",
    "LiveFeatures": "methods.live",
    "RipsPersistence": "methods.transformers",
    "SignalWarning": "datasets.signal_files",
    "SubwindowFeatures": "methods.transformers",
    "delay_by_autocorrelation": "signals.delay",
    "delay_by_mutual_information": "signals.delay",
    "delay_embedding": "signals.embedding",
    "detect_wheezes": "methods.wheeze",
    "dimension_by_false_neighbours": "signals.dimension",
    "fill_gaps": "signals.gaps",
    "landmarks": "signals.landmarks",
    "loop_origins": "topology.origins",
    "loop_test": "methods.significance",
    "read_signal": "datasets.signal_files",
    "rips": "topology.rips",
    "sublevel": "topology.levelsets",
    "sublevel_origins": "topology.origins",
    "subwindow_features": "methods.subwindows",
    "wheeze_score": "methods.wheeze",
    "windowed_distances": "methods.windowed",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tdalib' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"tdalib.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
