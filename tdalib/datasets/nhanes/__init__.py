"""Activity counts from NHANES 2005-2006: their loader and a simulated stand-in."""

from tdalib._lazy import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__)
