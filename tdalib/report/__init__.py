"""The steps of a report on a user's own study, as notebook 08 takes them."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.report.comparison import ALPHA, BOTH, PLAIN, Comparison, compare, feature_sets, shuffles
    from tdalib.report.method_choice import RULES, choose_methods
    from tdalib.report.quality import at_rate, excerpt, faults, longest_stretch, made_alike, suggest_embedding, typical
    from tdalib.report.recording_features import Fixed, OnLearnedGrid, OnLearnedMap, describe, plain_statistics
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
