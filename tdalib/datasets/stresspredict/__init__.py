"""Stress-Predict (Iqbal et al. 2022): its loader and its simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.stresspredict.tags import CALM, PROTOCOL, TASKS
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
