"""Gait in neurodegenerative disease (Hausdorff et al. 1997, 2000): its loader and its simulated stand-in."""

from typing import TYPE_CHECKING

from tdalib._lazy import lazy_exports

if TYPE_CHECKING:
    from tdalib.datasets.gaitndd.loader import (
        COLUMNS,
        FOOT_RATIO,
        FROZEN_ROWS,
        GROUP_SIZES,
        GROUPS,
        LONG_STRIDE_S,
        MAX_BYTES,
        SERIES,
        SUBJECTS_FILE,
        Cohort,
        GaitRecords,
        find_faults,
        find_gaitndd,
        load_gaitndd,
        read_strides,
        read_subjects,
    )
    from tdalib.datasets.gaitndd.standin import simulate_gaitndd
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)
