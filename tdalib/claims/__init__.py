"""What a paper claims, beside what a run found: verdicts, the committed run's claims, and whether two runs agree."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.claims import overview
    from tdalib.claims.committed import committed_claims
    from tdalib.claims.published_p_values import recompute_p_values
    from tdalib.claims.verdicts import VERDICTS, Claims
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
