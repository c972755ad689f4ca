"""Functions that draw on the axes that they are given. Importing them changes no global style."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.plots import (
        contests,
        speed,
        stress_method,
        stress_results,
        stress_simulated,
        stress_wristband,
        style,
        wheeze,
    )
    from tdalib.plots.complexes import (
        plot_complex,
        plot_embedding,
        plot_flood,
        plot_growth,
        plot_torus,
        plot_tracing,
        plot_troughs,
        plot_witnesses,
    )
    from tdalib.plots.gait import (
        plot_auc_curve,
        plot_cells,
        plot_cleaning,
        plot_group_clouds,
        plot_holes,
        plot_landmarks,
        plot_mean_aucs,
        plot_people,
        plot_roc,
        plot_settings,
        plot_shuffles,
        plot_steps,
        plot_strides,
    )
    from tdalib.plots.landscapes import plot_mean_band, plot_tents
    from tdalib.plots.obesity import (
        plot_actogram,
        plot_blind_trials,
        plot_distance_matrix,
        plot_distance_over_time,
        plot_flooding,
        plot_pair_values,
        plot_remoteness,
        plot_shuffle_tests,
        plot_two_diagrams,
        plot_two_recordings,
        plot_window,
    )
    from tdalib.plots.origins import plot_cycle, plot_level_origins, plot_loop_origins
    from tdalib.plots.report import (
        as_label,
        draw_leading_feature,
        plot_comparison,
        plot_embedding_rules,
        plot_learning_curve,
        plot_level_examples,
        plot_loop_examples,
        plot_typical_recordings,
    )
    from tdalib.plots.scores import plot_confusion
    from tdalib.plots.stress_signals import plot_stages
    from tdalib.plots.style import use_style
    from tdalib.plots.topology import plot_barcode, plot_diagram, plot_summary_curves
    from tdalib.plots.wheeze import kind_colour, plot_square
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
