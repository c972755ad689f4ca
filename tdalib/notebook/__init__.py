"""What every notebook needs: its page, checked parameters, a cache and players."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.notebook.cache import cached
    from tdalib.notebook.own_export import read_own_export, save_live_votes, show_own_export
    from tdalib.notebook.page import Page
    from tdalib.notebook.parameters import check_parameters
    from tdalib.notebook.players import play_simulated
    from tdalib.notebook.verdict import Verdict
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
