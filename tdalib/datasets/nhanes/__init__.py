"""Activity counts from NHANES 2005-2006: their loader and a simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.nhanes.loader import find_nhanes, load_nhanes
    from tdalib.datasets.nhanes.standin import simulate_cohort
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
