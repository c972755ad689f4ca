"""Times and rates in the units that a reader would use: days for a fortnight, and not millions of seconds."""

from collections.abc import Sequence
from dataclasses import dataclass

from tdalib.errors import _explained
from tdalib.signals.recording import Signal

_UNITS = {"days": 86_400, "h": 3600, "min": 60}


@dataclass(frozen=True)
class TimeUnit:
    name: str
    seconds: float

    @property
    def label(self) -> str:
        """What to write on an axis."""
        return "sample number" if self.name == "samples" else f"time ({self.name})"


@_explained
def time_unit(duration_s: float, *, fs: float) -> TimeUnit:
    """Return the largest unit that fits a duration three times. At 1 Hz, which may mean events, it is the sample.

    >>> time_unit(14 * 86_400, fs=1 / 60).label, time_unit(90, fs=16).label
    ('time (days)', 'time (s)')
    """
    if fs == 1:
        return TimeUnit("samples", 1)
    return next((TimeUnit(*unit) for unit in _UNITS.items() if duration_s >= 3 * unit[1]), TimeUnit("s", 1))


@_explained
def duration_text(duration_s: float, *, fs: float) -> str:
    """Return a duration with its unit.

    >>> duration_text(1_157_940, fs=1 / 60)
    '13.4 days'
    """
    unit = time_unit(duration_s, fs=fs)
    size = duration_s / unit.seconds
    return f"{size:,.0f} {unit.name}" if size >= 100 else f"{size:.3g} {unit.name}"


@_explained
def rate_text(signals: Sequence[Signal]) -> str:
    """Say how a channel was sampled, and what made_alike() does about several rates."""
    low, high = min(signal.fs for signal in signals), max(signal.fs for signal in signals)
    if high > 1.02 * low:
        return f"sampled at {low:.4g} to {high:.4g} Hz, all lowered to {low:.4g} Hz"
    if high == 1:
        return "a series with one value for each event or second"
    return f"sampled at {low:.5g} Hz" if low > 0.5 else f"sampled every {1 / low:.4g} s"
