"""Gait in Parkinson's disease (Yogev et al. 2005; Frenkel-Toledo et al. 2005): its loader and its stand-in."""

from tdalib._lazy import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__)
