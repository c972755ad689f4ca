"""The wheeze study: the paper's method, our detector, and its rivals."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.studies.wheeze.baselines import (
        MEASURES,
        fourier_peakiness,
        score_clips,
        score_frames,
        wavelet_concentration,
        with_noise,
    )
    from tdalib.studies.wheeze.detector import (
        RECIPE,
        SPAN,
        THRESHOLD,
        DetectorSettings,
        detect_wheezes,
        frame_scores,
        join_frames,
        loop_lifetimes,
        waveforms,
        wheeze_score,
    )
    from tdalib.studies.wheeze.paper import (
        COMPLEXES,
        PAPER_RATE,
        PAPER_SAMPLES,
        critical_lags,
        delay_between_critical_lags,
        landmark_diagrams,
        paper_clip,
        paper_cloud,
        paper_scores,
    )
    from tdalib.studies.wheeze.pitches import loop_profile, pitch_changes, unit_windows, window_diagrams
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
