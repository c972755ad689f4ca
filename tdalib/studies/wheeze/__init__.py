"""The wheeze study: the paper's method, our detector, and its rivals."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.studies.wheeze.baselines import MEASURES, score_clips, score_frames, with_noise
    from tdalib.studies.wheeze.detector import THRESHOLD, join_frames
    from tdalib.studies.wheeze.frames import RECIPE, DetectorSettings, frame_scores
    from tdalib.studies.wheeze.learned import join_peaks, learned_frames, shipped_model
    from tdalib.studies.wheeze.paper import (
        PAPER_RATE,
        PAPER_SAMPLES,
        critical_lags,
        delay_between_critical_lags,
        landmark_diagrams,
        paper_clip,
        paper_cloud,
        paper_scores,
    )
    from tdalib.studies.wheeze.pitches import loop_profile, pitch_changes, window_diagrams
    from tdalib.studies.wheeze.score_tables import clip_aucs, join_each, loops_curve
    from tdalib.studies.wheeze.steps import FrameSteps, frame_steps
    from tdalib.studies.wheeze.training import (
        NATURAL_SHARE,
        Example,
        child_weights,
        cross_validate_clips,
        cross_validate_frames,
        deal_folds,
        describe_clips,
        describe_recordings,
        fit_frames,
        threshold_curve,
    )
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
