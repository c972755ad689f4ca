"""The gait study: the method of Yan et al. (2020), its rivals, and a second cohort.

A *walk* is a table with one column for each series of intervals, in seconds. A *cell* of the study is one series at one
delay. A *task* is one disease against the controls.
"""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.signals.delay import DELAY_RULES
    from tdalib.studies.gait.cohorts import choose_cohort, choose_second_cohort, median_people, walkers, who_walked
    from tdalib.studies.gait.landscapes import Recipe, cell_diagrams, landscape_tables, pooled_landscapes
    from tdalib.studies.gait.paper_tables import beside_table_2, mean_scores
    from tdalib.studies.gait.strides import shuffle_strides, stride_intervals, stride_statistics
    from tdalib.studies.gait.votes import as_votes, held_out_votes, tasks, transferred_votes, votes_on_learned_grids
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
