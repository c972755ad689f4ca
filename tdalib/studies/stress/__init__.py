"""The stress thesis: tables of windows, rivals, calibration, the published tables and a model to use."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.studies.stress.calibration import (
        FIRST_MINUTES,
        WHOLE,
        after_first_minutes,
        change_from,
        to_first_minutes,
        to_whole_recording,
    )
    from tdalib.studies.stress.comparison_sentences import auc_table, auc_text, clearly_ahead, standing
    from tdalib.studies.stress.extra_features import feature_blocks
    from tdalib.studies.stress.predictions import HeldOut
    from tdalib.studies.stress.recordings import Recordings, hands_as_wrists, load_recordings
    from tdalib.studies.stress.rivals import (
        balanced_accuracy,
        clock_table,
        comes_first,
        gap,
        leave_one_group_out,
        matched_table,
        recall_by_class,
        scoreboard,
        spectrum_table,
    )
    from tdalib.studies.stress.sessions import describe_sessions
    from tdalib.studies.stress.simulated import empty_studies, noisy_windows
    from tdalib.studies.stress.thesis_tables import beside_published, what_remains
    from tdalib.studies.stress.training import fit_stress_model
    from tdalib.studies.stress.transfer import auc_by_person, carried_votes, left_out_votes
    from tdalib.studies.stress.windows import channel_rows, describe_segments, labels, plain_table, select, window_table
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
