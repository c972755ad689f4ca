"""Persistent homology of body signals. Research software, not a medical device.

The public names load on first use, so that `import tdalib` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tdalib.errors import InputError as InputError
    from tdalib.methods.subwindows import subwindow_features as subwindow_features
    from tdalib.signals.embedding import delay_embedding as delay_embedding
    from tdalib.topology.levelsets import sublevel as sublevel
    from tdalib.topology.rips import rips as rips

__version__ = "0.1.0"

_HOMES = {
    "InputError": "errors",
    "SignalWarning": "datasets.signal_files",
    "delay_embedding": "signals.embedding",
    "detect_wheezes": "methods.wheeze",
    "read_signal": "datasets.signal_files",
    "rips": "topology.rips",
    "sublevel": "topology.levelsets",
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
