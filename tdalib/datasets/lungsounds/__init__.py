"""Lung sounds from SPRSound and ICBHI: their loaders and a simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.lungsounds.listed import listed_recordings
    from tdalib.datasets.lungsounds.loader import (
        LungRecording,
        check_labels_fit,
        cut_events,
        find_icbhi,
        find_sprsound,
        in_development,
        load_icbhi,
        load_sprsound,
    )
    from tdalib.datasets.lungsounds.manikin import find_manikin, load_manikin
    from tdalib.datasets.lungsounds.standin import KINDS, simulate_lungsounds, simulate_sound
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
