"""The steps of a report on a user's own study, as notebook 08 takes them."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.report._codebook import codebook
    from tdalib.report._contrast import contrast
    from tdalib.report._differences import differences
    from tdalib.report._findings import conclude, learning_curve, people_needed
    from tdalib.report._leading import leading_feature
    from tdalib.report._model import save_model
    from tdalib.report.caveats import cautions, checks, trim_offer
    from tdalib.report.comparison import BOTH, PLAIN, SELECTED, Comparison, compare_sets, feature_sets, random_labels
    from tdalib.report.examples import embeddable, example_pieces, typical_choice, typical_rows
    from tdalib.report.method_choice import choose_methods
    from tdalib.report.methods_text import methods_paragraph
    from tdalib.report.quality import embedding_choices, excerpt, made_alike
    from tdalib.report.recording_features import Fixed, describe, ordinary_statistics, plain_statistics
    from tdalib.report.run_files import Run, start_run
    from tdalib.report.sentences import embedding_text, samples_text, study_notes
    from tdalib.report.shared_samples import BUDGET_S, same_samples, trimmed
    from tdalib.report.tables import (
        check_table,
        difference_table,
        embedding_table,
        fault_table,
        feature_table,
        labelled_units,
        loop_table,
        mean_faults,
        methods_table,
        overview,
        prediction_table,
        reading_notes,
        score_table,
        worst_faults,
    )
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
