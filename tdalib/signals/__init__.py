"""Signals as arrays: windows, resampling and delay embeddings."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.signals import tones
    from tdalib.signals.activity import DAY, non_wear
    from tdalib.signals.cohort import Cohort
    from tdalib.signals.delay import autocorrelation
    from tdalib.signals.embedding_choice import EmbeddingChoice
    from tdalib.signals.landmarks import METHODS
    from tdalib.signals.recording import Segment, Signal
    from tdalib.signals.sessions import Session
    from tdalib.signals.steps import foot_contacts
    from tdalib.signals.surrogates import phase_randomised
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
