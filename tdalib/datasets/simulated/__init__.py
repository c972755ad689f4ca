"""Simulated signals that stand in for no published set."""

from tdalib._lazy import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__)
