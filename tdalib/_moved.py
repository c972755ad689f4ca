"""Released import paths of modules that now live elsewhere, for users' programs and their pickles.

An old path gives the very same module object as the new one. The package itself uses the new paths only.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "cache": "notebook.cache",
    "datasets.activity_standin": "datasets.nhanes.standin",
    "datasets.array_pickle": "io.array_pickle",
    "datasets.audio": "io.audio",
    "datasets.binary_signals": "io.binary_signals",
    "datasets.cells": "io._table.numbers",
    "datasets.channel": "io.channel",
    "datasets.clock": "io._table.datetimes",
    "datasets.cohort_table": "io.cohort_table",
    "datasets.cohorts": "io.cohorts",
    "datasets.drivedb_markers": "datasets.drivedb.markers",
    "datasets.drivedb_records": "datasets.drivedb.records",
    "datasets.drivedb_standin": "datasets.drivedb.standin",
    "datasets.e4": "io.devices.e4",
    "datasets.example_study": "datasets.simulated.example_study",
    "datasets.gaitndd_standin": "datasets.gaitndd.standin",
    "datasets.layout": "io._table.header",
    "datasets.limits": "io.limits",
    "datasets.lungsounds_standin": "datasets.lungsounds.standin",
    "datasets.manifest": "io.manifest",
    "datasets.names": "io._table.column_names",
    "datasets.nhanes_xport": "datasets.nhanes.xport",
    "datasets.segments": "io.segments",
    "datasets.sheets": "io._table.sheets",
    "datasets.signal_files": "io.signal_files",
    "datasets.sound_labels": "io.sound_labels",
    "datasets.synthetic": "datasets.simulated.physiology",
    "datasets.table_signals": "io.table_signals",
    "datasets.tables": "io.tables",
    "datasets.text": "io._table.decoding",
    "datasets.time_column": "io._table.time_column",
    "datasets.timing": "io._table.even_sampling",
    "datasets.used": "datasets.by_notebook",
    "datasets.wesad_standin": "datasets.wesad.standin",
    "datasets.workbooks": "io._table.workbooks",
    "evaluation.agreement": "claims.agreement",
    "evaluation.cells": "evaluation.vote_scores",
    "evaluation.claims": "claims.verdicts",
    "evaluation.committed": "claims.committed",
    "evaluation.comparison": "report.comparison",
    "evaluation.overview": "claims.overview",
    "evaluation.printed": "claims.published_p_values",
    "evaluation.published_p_values": "claims.published_p_values",
    "evaluation.thesis_tables": "studies.stress.thesis_tables",
    "methods.beyond": "studies.stress.extra_features",
    "methods.calibration": "studies.stress.calibration",
    "methods.descriptions": "report.recording_features",
    "methods.forest": "evaluation.forest",
    "methods.gait": "studies.gait",
    "methods.inspection": "report.quality",
    "methods.live": "features.live",
    "methods.movement": "studies.obesity",
    "methods.peaks": "features.peaks",
    "methods.physiology": "features.physiology",
    "methods.pitches": "studies.wheeze.pitches",
    "methods.plain": "features.plain",
    "methods.shapes": "features.subwindow_images",
    "methods.significance": "features.surrogate_test",
    "methods.stress": "studies.stress.windows",
    "methods.subwindows": "features.subwindows",
    "methods.suitable": "report.method_choice",
    "methods.transformers": "features.transformers",
    "methods.trees": "evaluation.trees",
    "methods.wheeze": "studies.wheeze.detector",
    "methods.wheeze_paper": "studies.wheeze.paper",
    "methods.wheeze_rivals": "studies.wheeze.baselines",
    "methods.windowed": "features.windowed_persistence",
    "page": "notebook.page",
    "parameters": "notebook.parameters",
    "players": "notebook.players",
    "plots.activity": "plots.obesity",
    "plots.lungs": "plots.wheeze",
    "plots.signals": "plots.stress_signals",
    "plots.simulation": "plots.stress_simulated",
    "plots.sounds": "plots.wheeze",
    "plots.walks": "plots.gait",
    "plots.wristband": "plots.stress_wristband",
    "studies.gait_tables": "studies.gait",
    "studies.obesity_tables": "studies.obesity.paper_tables",
    "studies.simulated_stress": "studies.stress.simulated",
    "studies.stress.wording": "studies.stress.comparison_sentences",
    "studies.wheeze.judging": "studies.wheeze.score_tables",
    "studies.wheeze.lessons": "studies.wheeze.training_sounds",
    "topology.blocks": "topology._kernels.blocks",
    "topology.cloud_distances": "topology._kernels.cloud_distances",
    "topology.cycles": "topology._kernels.cycles",
    "topology.delay_distances": "topology._kernels.delay_distances",
    "topology.edge_batches": "topology._kernels.edge_batches",
    "topology.edges": "topology._kernels.edges",
    "topology.graph": "topology._kernels.graph",
    "topology.jit": "_jit",
    "topology.link_sweep": "topology._kernels.link_sweep",
    "topology.links": "topology._kernels.links",
    "topology.loop_sums": "topology._kernels.loop_sums",
    "topology.matching": "topology._kernels.matching",
    "topology.small_matchings": "topology._kernels.small_matchings",
    "topology.sweep": "topology._kernels.sweep",
}
MOVED = {f"tdalib.{old}": f"tdalib.{new}" for old, new in _MOVED.items()}
# Released exports of a folder that none of its modules defines, or that two do.
_ONCE_EXPORTED = {
    ("datasets", "datasets.sources"): ["Source"],
    ("evaluation", "claims.committed"): ["claims_in", "committed_claims", "headlines"],
    ("evaluation", "claims.published_p_values"): ["recompute_p_values"],
    ("evaluation", "claims.verdicts"): ["VERDICTS", "Claims"],
    ("plots", "plots.obesity"): ["plot_null"],
    ("plots", "plots.topology"): ["plot_barcode", "plot_diagram"],
    ("studies.gait", "signals.delay"): ["DELAY_RULES"],
    ("studies.wheeze", "studies.wheeze.frames"): ["RECIPE", "SPAN", "loop_lifetimes", "waveforms"],
}
ONCE_EXPORTED = {
    f"tdalib.{folder}.{name}": f"tdalib.{home}" for (folder, home), names in _ONCE_EXPORTED.items() for name in names
}
_EMPTIED = "tdalib.methods"  # a released folder whose modules have all moved


class _OldPaths:
    """Finds and loads the old paths, as the import system asks."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in MOVED or name == _EMPTIED:
            return ModuleSpec(name, self, is_package=name == _EMPTIED)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        # Done here, before the placeholder is in sys.modules, where another thread could pick it up meanwhile.
        importlib.import_module(MOVED.get(spec.name, "tdalib"))

    def exec_module(self, placeholder: ModuleType) -> None:
        name = placeholder.__name__
        if name in MOVED:
            sys.modules[name] = sys.modules[MOVED[name]]
        else:
            vars(placeholder)["__getattr__"] = _from_emptied


def _from_emptied(name: str) -> ModuleType:
    if f"{_EMPTIED}.{name}" not in MOVED:
        raise AttributeError(f"module {_EMPTIED!r} has no attribute {name!r}")
    return importlib.import_module(f"{_EMPTIED}.{name}")


def keep_old_paths() -> None:
    # First in line, so that a stale file left at an old path by an upgrade is never loaded.
    sys.meta_path.insert(0, _OldPaths())
