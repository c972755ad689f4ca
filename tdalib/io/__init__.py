"""Reading a user's files: signals, sounds, tables, cohorts and manifests."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.io.audio import read_audio
    from tdalib.io.channel import Channel
    from tdalib.io.cohorts import load_cohort
    from tdalib.io.manifest import Study, load_study
    from tdalib.io.sound_labels import musical, read_labels
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
