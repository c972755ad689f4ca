"""Functions that draw on the axes that they are given. Importing them changes no global style."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.plots import simulation, style
    from tdalib.plots.activity import (
        plot_actogram,
        plot_null,
        plot_pair_values,
        plot_pairing,
        plot_two_diagrams,
        plot_two_recordings,
    )
    from tdalib.plots.complexes import plot_complex, plot_flood
    from tdalib.plots.gait import plot_auc_curve, plot_cells, plot_mean_aucs, plot_roc, plot_shuffles, use_log_scale
    from tdalib.plots.landscapes import plot_layers, plot_mean_band
    from tdalib.plots.origins import plot_level_origins, plot_loop_origins
    from tdalib.plots.report import (
        as_label,
        plot_choice,
        plot_comparison,
        plot_embedding_rules,
        plot_level_examples,
        plot_loop_examples,
        plot_recording,
        plot_shuffled_scores,
        plot_typical_recordings,
    )
    from tdalib.plots.scores import (
        plot_beside_baselines,
        plot_by_person,
        plot_by_window,
        plot_confusion,
        plot_curves,
        plot_heatmap,
        plot_intervals,
    )
    from tdalib.plots.signals import plot_correlations, plot_segments, plot_stages, plot_votes
    from tdalib.plots.sounds import kind_colour, plot_detections, plot_rocs, plot_spectrogram, plot_square
    from tdalib.plots.style import use_style
    from tdalib.plots.topology import plot_barcode, plot_cloud, plot_diagram, plot_summary_curves
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
