"""The obesity study (Biwer et al. 2017): its rules, its measures without topology, and its tables."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.studies.obesity.measures import correlations, each_pair, level_distances, simple_features
    from tdalib.studies.obesity.paper_tables import (
        NAMES,
        TITLES,
        busiest_window,
        choose_cohort,
        included,
        kinds_of_pair,
        median_pairs,
        pair_table,
        printed,
        simple_table,
        three_tests,
        window_costs,
    )
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
