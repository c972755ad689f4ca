"""WESAD (Schmidt et al. 2018): its loader and its simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.wesad.loader import CONDITIONS, find_wesad, load_wesad
    from tdalib.datasets.wesad.sessions import load_wesad_sessions, wesad_stages
    from tdalib.datasets.wesad.standin import simulate_wesad, simulate_wesad_stages
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
