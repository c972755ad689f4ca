"""Gait in neurodegenerative disease (Hausdorff et al. 1997, 2000): its loader and its simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.gaitndd.loader import GROUP_SIZES, SERIES, GaitRecords, find_faults
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
