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
    from tdalib.studies.wheeze.detector import THRESHOLD, detect_wheezes, join_frames, wheeze_score
    from tdalib.studies.wheeze.frames import RECIPE, SPAN, DetectorSettings, frame_scores, loop_lifetimes, waveforms
    from tdalib.studies.wheeze.learned import LearnedDetector, join_peaks, learned_frames, shipped_model
    from tdalib.studies.wheeze.measures import CLIP_FEATURES, FRAME_FEATURES, clip_features, frame_features
    from tdalib.studies.wheeze.network import Network, fit_network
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
    from tdalib.studies.wheeze.score_tables import clip_aucs, join_each, loops_curve
    from tdalib.studies.wheeze.steps import FrameSteps, frame_steps
    from tdalib.studies.wheeze.training import (
        NATURAL_SHARE,
        Example,
        best_threshold,
        child_weights,
        choose_threshold,
        cross_validate_clips,
        cross_validate_frames,
        deal_folds,
        describe_clips,
        describe_recordings,
        fit_clips,
        fit_frames,
        is_musical,
        threshold_curve,
    )
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
