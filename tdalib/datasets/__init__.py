"""The published data sets: where to get them, their loaders and their simulated stand-ins."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.by_notebook import USED_BY
    from tdalib.datasets.committed_data import data_difference, fetch_missing, is_committed_data
    from tdalib.datasets.depresjon import find_depresjon, load_depresjon
    from tdalib.datasets.drivedb.loader import find_drivedb, load_drivedb
    from tdalib.datasets.drivedb.standin import simulate_drivedb
    from tdalib.datasets.gaitndd.loader import find_gaitndd, load_gaitndd
    from tdalib.datasets.gaitndd.standin import simulate_gaitndd
    from tdalib.datasets.gaitpdb.loader import find_gaitpdb, load_gaitpdb
    from tdalib.datasets.gaitpdb.standin import simulate_gaitpdb
    from tdalib.datasets.locate import find_dataset
    from tdalib.datasets.lungsounds.loader import find_icbhi, find_sprsound, load_icbhi, load_sprsound
    from tdalib.datasets.lungsounds.standin import simulate_lungsounds
    from tdalib.datasets.nhanes.loader import find_nhanes, load_nhanes
    from tdalib.datasets.nhanes.standin import simulate_cohort
    from tdalib.datasets.simulated.example_study import write_example
    from tdalib.datasets.simulated.physiology import add_noise, simulate_people
    from tdalib.datasets.sources import SOURCES, Source
    from tdalib.datasets.stresspredict.loader import find_stresspredict, load_stresspredict
    from tdalib.datasets.stresspredict.standin import simulate_stresspredict
    from tdalib.datasets.wesad.loader import find_wesad, load_wesad
    from tdalib.datasets.wesad.standin import simulate_wesad
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
