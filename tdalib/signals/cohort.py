"""People in groups, each with a recording of activity counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_numbers, whole
from tdalib.signals.activity import DAY

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Cohort:
    """For each person a name, a group, one count a minute (NaN in gaps), and the minute of the day of the first count.

    `starts` is NaN where the time is unknown. `notes` tells what the loader did about jumps of the clock.
    """

    names: Sequence[str]
    groups: Sequence[str]
    signals: Sequence[Floats]
    starts: Sequence[float]
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not len(self.names) == len(self.groups) == len(self.signals) == len(self.starts):
            raise InputError("A cohort needs as many groups, signals and starts as it has names.")

    def __len__(self) -> int:
        return len(self.names)

    def take(self, chosen: ArrayLike) -> "Cohort":
        """Return the people at these positions, or those marked True."""
        kept = [int(k) for k in np.arange(len(self))[np.asarray(chosen)]] if np.size(chosen) else []
        names, groups = [self.names[k] for k in kept], [self.groups[k] for k in kept]
        return Cohort(names, groups, [self.signals[k] for k in kept], [self.starts[k] for k in kept], self.notes)

    def minutes_until(self, minute_of_day: int = 0) -> NDArray[np.int64]:
        """Return how long each recording runs before its clock first shows this time. 0 is midnight."""
        if (unknown := np.isnan(self.starts)).any():
            raise InputError(
                f"The time of day at which {self.names[int(unknown.argmax())]} starts is unknown. "
                'Give each person a "start", such as 09:30.'
            )
        return (whole(minute_of_day, "minute_of_day", least=0) - np.asarray(self.starts, dtype=np.int64)) % DAY

    def crop(self, minutes: int = 7000, *, skip: ArrayLike = 0) -> Floats:
        """Return `minutes` of everyone, shape (people, minutes), after skipping some: one number, or one for each.

        skip=cohort.minutes_until(0) aligns everyone by the time of day.

        >>> cohort = Cohort(["ann", "bob"], ["a", "b"], [np.arange(5.0), np.arange(4.0)], starts=[1438, 0])
        >>> cohort.crop(3, skip=cohort.minutes_until(0))
        array([[2., 3., 4.],
               [0., 1., 2.]])
        """
        minutes, skips = whole(minutes, "minutes"), as_numbers(skip, "skip")
        if skips.shape not in ((), (len(self),)) or not ((skips >= 0) & (skips == np.floor(skips))).all():
            raise InputError("skip must be a whole number of minutes, 0 or more, or one such number for each person.")
        rows = []
        for name, signal, start in zip(self.names, self.signals, np.broadcast_to(skips, len(self)), strict=True):
            if len(signal) < start + minutes:
                raise InputError(
                    f"{name} has {len(signal):,} minutes, and {start + minutes:,.0f} are needed. "
                    "Ask for fewer, or leave that person out with take()."
                )
            rows.append(signal[int(start) : int(start) + minutes])
        return np.array(rows, dtype=np.float64).reshape(len(self), minutes)
