"""Gait in Parkinson's disease (Yogev et al. 2005; Frenkel-Toledo et al. 2005): its loader and its stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.gaitpdb.loader import find_gaitpdb, load_gaitpdb
    from tdalib.datasets.gaitpdb.standin import simulate_gaitpdb
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
