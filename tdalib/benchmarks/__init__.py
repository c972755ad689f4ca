"""Timing tdalib beside its peers, for notebook 09. Every race checks that the results are equal."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.benchmarks import peers, races, scaling
    from tdalib.benchmarks.inputs import Inputs, load_inputs
    from tdalib.benchmarks.timing import cpu_timed, in_new_process, machine, peak_mb, threads, timed
    from tdalib.benchmarks.trials import Trial, trial
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
