"""Reading a user's files: signals, sounds, tables, cohorts and manifests."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.io.audio import read_audio
    from tdalib.io.cohorts import first_minute, load_cohort, read_counts
    from tdalib.io.manifest import Study, check_manifest, load_study, read_manifest
    from tdalib.io.segments import read_segments
    from tdalib.io.signal_files import list_channels, read_channel, read_signal
    from tdalib.io.sound_labels import musical, read_labels
    from tdalib.io.tables import read_table
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
