"""Simulated signals that stand in for no published set."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.simulated.example_study import write_example
    from tdalib.datasets.simulated.physiology import RATES, add_noise, simulate_people
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
