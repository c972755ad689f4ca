"""The published data sets: where to get them, their loaders and their simulated stand-ins."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets import published
    from tdalib.datasets.depresjon import find_depresjon, load_depresjon
    from tdalib.datasets.gaitndd.standin import simulate_gaitndd
    from tdalib.datasets.nhanes.standin import simulate_cohort
    from tdalib.datasets.simulated.physiology import add_noise, simulate_people
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
