"""What belongs to one paper: obesity, wheeze, gait and stress."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.studies.tasks import load_tasks
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
