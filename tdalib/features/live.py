"""The subwindow features of a signal that is still arriving."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib._time_index import clock_seconds
from tdalib.errors import InputError, SeriesLike, as_numbers, as_series, check_timing, positive, warn
from tdalib.features.subwindows import checked_settings, feature_names
from tdalib.signals.windows import samples
from tdalib.topology.rolling import rolling_mean_std
from tdalib.topology.segments import segment_summaries


class LiveFeatures:
    """Takes samples in chunks of any size, and gives the rows of subwindow_features() as their windows end.

    It keeps less than one subwindow of samples and one window of summaries, however long it runs.

    >>> live, x = LiveFeatures(fs=8), np.sin(np.arange(640) / 2)
    >>> [len(live.push(chunk)) for chunk in (x[:479], x[479], x[480:])]
    [0, 1, 10]
    """

    _times: pd.Index | None = None  # the latest, if chunks come with a time index

    def __init__(self, *, fs: float, window_s: float = 60, subwindow_s: float = 4, shift_s: float = 2) -> None:
        self._dims, self._width = checked_settings(fs=fs, window_s=window_s, subwindow_s=subwindow_s, shift_s=shift_s)
        self.fs, self.window_s = positive(fs, "fs"), positive(window_s, "window_s")
        self.subwindow_s, self.shift_s = positive(subwindow_s, "subwindow_s"), positive(shift_s, "shift_s")
        self._columns = pd.Index(feature_names())
        self._samples = np.empty(0)  # the latest, from the start of the next subwindow
        self._summaries = np.empty((0, len(self._columns) // 2))  # the latest, from the start of the next window
        self._seen = self._subwindows = self._windows = 0

    def _complete(self, first: int, duration_s: float, seen: int) -> list[int]:
        """The first samples of the (sub)windows from number `first` on that end within `seen` samples."""
        starts: list[int] = []
        while (start := samples((first + len(starts)) * self.shift_s, self.fs)) + samples(duration_s, self.fs) <= seen:
            starts.append(start)
        return starts

    def _follow_clock(self, index: pd.Index) -> None:
        """Warn if a chunk's times do not carry on evenly from those of the last."""
        last, self._times = self._times, index[-1:]
        if last is None or last.dtype != index.dtype:
            return
        seconds = clock_seconds(last.append(index[:1]))
        if seconds is not None and not -1e-9 <= seconds[1] <= 1.5 / self.fs:
            warn(
                f"chunk starts {seconds[1]:g} s after the last sample, at {index[0]}, and the two are treated as "
                "neighbours. After a gap, start a new LiveFeatures."
            )

    def _values(self, chunk: SeriesLike) -> NDArray[np.float64]:
        values = np.atleast_1d(as_numbers(chunk, "chunk"))
        if not values.size:
            return np.empty(0)
        if values.size > len(values) == 1:  # a stream gives one moment of all its channels in this shape
            raise InputError(
                f"chunk has shape {values.shape}. If that is one sample of several channels, pass chunk[:, 0]; "
                "if it is one channel, pass chunk[0]."
            )
        values = as_series(values, "chunk")
        check_timing(chunk, "chunk", fs=self.fs)
        if isinstance(chunk, pd.Series | pd.DataFrame):
            self._follow_clock(chunk.index)
        return values

    def push(self, chunk: SeriesLike) -> pd.DataFrame:
        """Take the next samples, and return the windows that they complete, often none.

        A chunk with a missing value is refused whole, and changes nothing. After a gap, start a new object.
        """
        values = self._values(chunk)
        held = np.r_[self._samples, values]
        seen, summaries = self._seen + values.size, self._summaries
        offset = seen - len(held)

        starts = np.array(self._complete(self._subwindows, self.subwindow_s, seen), np.int64) - offset
        if len(starts):
            new = segment_summaries(held, starts, samples(self.subwindow_s, self.fs), self._dims)
            summaries = np.vstack([summaries, new.reshape(len(starts), -1)])
        count = max(0, min(len(self._complete(self._windows, self.window_s, seen)), len(summaries) - self._width + 1))
        rows = np.empty((0, len(self._columns)))
        if count:
            rows = np.hstack(rolling_mean_std(summaries[: count + self._width - 1], width=self._width))
        index = pd.Index(np.arange(self._windows, self._windows + count) * self.shift_s, name="start_s")

        self._seen, self._subwindows, self._windows = seen, self._subwindows + len(starts), self._windows + count
        # Copies, since a view would keep the whole of a large chunk alive.
        self._samples = held[samples(self._subwindows * self.shift_s, self.fs) - offset :].copy()
        self._summaries = summaries[count:].copy()
        return pd.DataFrame(rows, index, self._columns)
