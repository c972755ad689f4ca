"""One fair test of what a set of features adds: against controls, with the same samples, folds and classifier."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.controls.result import ControlledComparison
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
