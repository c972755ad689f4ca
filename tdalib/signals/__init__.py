"""Signals as arrays: windows, resampling and delay embeddings."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.signals.activity import DAY, non_wear, sum_axes
    from tdalib.signals.cohort import Cohort
    from tdalib.signals.delay import (
        autocorrelation,
        delay_by_autocorrelation,
        delay_by_mutual_information,
        mutual_information,
    )
    from tdalib.signals.dimension import dimension_by_false_neighbours, false_neighbours
    from tdalib.signals.downsampling import downsample
    from tdalib.signals.embedding import delay_embedding
    from tdalib.signals.embedding_choice import EmbeddingChoice, choose_embedding
    from tdalib.signals.gaps import fill_gaps, runs
    from tdalib.signals.landmarks import METHODS
    from tdalib.signals.outliers import replace_outliers, z_score
    from tdalib.signals.recording import Segment, Signal
    from tdalib.signals.resampling import resample
    from tdalib.signals.sessions import Session, as_sessions, end_to_end
    from tdalib.signals.surrogates import phase_randomised, shuffled, with_matching_ends
    from tdalib.signals.tones import (
        ToneFit,
        fit_distance,
        fit_tones,
        hausdorff_distance,
        piecewise_sinusoid,
        unit_range,
    )
    from tdalib.signals.whitening import (
        at_working_rate,
        background,
        frame_spectra,
        in_band,
        rate_ratio,
        running_median,
        whiten,
    )
    from tdalib.signals.windows import samples, steps_within, window_starts
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
