"""Timing tdalib beside its peers, for notebook 09. Every race checks that the results are equal."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.benchmarks.inputs import load_inputs
    from tdalib.benchmarks.races import Disagreement, race_forest, race_rips, race_subwindows, race_wasserstein
    from tdalib.benchmarks.timing import cpu_timed, in_new_process, machine, peak_mb, threads, timed
    from tdalib.benchmarks.trials import trial
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
