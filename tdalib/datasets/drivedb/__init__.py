"""DriveDB (Healey and Picard 2005): its loader and its simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.drivedb.loader import CONDITIONS, FS, THESIS_DRIVES, Drives, find_drivedb, load_drivedb
    from tdalib.datasets.drivedb.records import CHANNELS
    from tdalib.datasets.drivedb.standin import simulate_drivedb
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
