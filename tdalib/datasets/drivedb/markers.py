"""The stages of a drive, from the spikes that a button left in its marker channel."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from tdalib.errors import InputError
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples

ROUTE = ("rest", "city", "highway", "city", "highway", "city", "rest")
BACKGROUND_S = 20
SAME_PRESS_S = 60  # a press can bounce, or be repeated; the tallest spike stands for it
CLEAR_BY = 2  # the weakest press must be this many times the next spike
REST_S = (13 * 60, 17 * 60)  # the protocol rests for 15 minutes
SHORTEST_STAGE_S = 3 * 60


class IllegibleMarkers(InputError):
    """The marker channel does not show the route."""


def find_stages(marker: Signal) -> list[tuple[str, float, float]]:
    """Return the condition, start and end in seconds of the seven stages.

    The boundaries are the eight tallest spikes above a running median, provided that they stand clear of
    all others and make a plausible route. Seven will not do: there is no telling which press is missing.
    """
    values = np.nan_to_num(marker.values, nan=0.0)
    height = values - median_filter(values, samples(BACKGROUND_S, marker.fs) | 1, mode="nearest")
    peaks, _ = find_peaks(height, height=np.finfo(float).tiny, distance=samples(SAME_PRESS_S, marker.fs))
    peaks = peaks[np.argsort(-height[peaks], kind="stable")]
    ranked = np.r_[height[peaks], 0]
    presses = len(ROUTE) + 1
    if len(peaks) >= presses and ranked[presses - 1] >= CLEAR_BY * ranked[presses]:
        times = np.sort(peaks[:presses]) / marker.fs
        durations = np.diff(times)
        if durations.min() >= SHORTEST_STAGE_S and all(REST_S[0] <= rest <= REST_S[1] for rest in durations[[0, -1]]):
            return list(zip(ROUTE, times[:-1].tolist(), times[1:].tolist(), strict=True))
    raise IllegibleMarkers("its marker channel does not show eight clear presses that fit the route")
