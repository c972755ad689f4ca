"""What the loaders return: signals with their rates, grouped by person and condition."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError, number, positive
from tdalib.signals.windows import samples


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced values, shape (n,), and their rate in Hz."""

    values: NDArray[np.float64]
    fs: float

    @property
    def duration_s(self) -> float:
        return len(self.values) / positive(self.fs, "fs")

    @property
    def times(self) -> NDArray[np.float64]:
        return np.arange(len(self.values), dtype=np.float64) / positive(self.fs, "fs")

    def between(self, start_s: float, end_s: float) -> "Signal":
        """Return a copy of the part from start_s to end_s, or to the signal's end if that comes first."""
        start_s, end_s, fs = number(start_s, "start_s"), number(end_s, "end_s"), positive(self.fs, "fs")
        if not 0 <= start_s <= end_s:
            raise InputError(f"A part cannot run from {start_s:g} s to {end_s:g} s. Pass 0 <= start_s <= end_s.")
        first = samples(start_s, fs)
        return Signal(self.values[first : first + samples(min(end_s - start_s, self.duration_s), fs)].copy(), self.fs)


@dataclass(frozen=True, eq=False)
class Segment:
    """One person's channels during one unbroken stretch of one condition."""

    subject: str
    condition: str
    channels: dict[str, Signal]

    @property
    def duration_s(self) -> float:
        return min(signal.duration_s for signal in self.channels.values())

    def between(self, start_s: float, end_s: float) -> "Segment":
        cut = {name: signal.between(start_s, end_s) for name, signal in self.channels.items()}
        return Segment(self.subject, self.condition, cut)

    def middle(self, seconds: float) -> "Segment":
        """Return the middle `seconds`, or all of a shorter segment."""
        start_s = max(0, (self.duration_s - number(seconds, "seconds")) // 2)
        return self.between(start_s, start_s + seconds)
