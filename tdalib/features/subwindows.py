"""The subwindow method of Karan (2022): ten diagrams for every few seconds, seven summaries of each, and the mean
and deviation of those 70 numbers over a longer window.

The persistence is all in describe_subwindows(). Windows of any length then come from its result at almost no cost.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.errors import InputError, SeriesLike, as_series, one_of, positive
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.windows import samples, steps_within, window_starts
from tdalib.topology.levelsets import sublevel
from tdalib.topology.rips import KERNEL_POINTS, rips
from tdalib.topology.rolling import rolling_mean_std
from tdalib.topology.segments import segment_summaries
from tdalib.topology.summaries import SUMMARIES

# An embedding is named for its dimension as a multiple of the rate, which is also the seconds that a point spans.
EMBEDDINGS = {"0.5fs": 0.5, "1fs": 1.0, "1.5fs": 1.5, "2fs": 2.0}
DIAGRAMS = ("upper", "lower", *(f"{name}_h{degree}" for name in EMBEDDINGS for degree in (0, 1)))

# The sets of diagrams that the thesis trains on (section 4.2.3).
EMBEDDING_SUBSETS: dict[str, tuple[str, ...]] = {
    name + suffix: tuple(f"{name}_h{degree}" for degree in degrees)
    for name in EMBEDDINGS
    for suffix, degrees in (("_h0", [0]), ("_h1", [1]), ("", [0, 1]))
}
LEVEL_SUBSETS: dict[str, tuple[str, ...]] = {"upper": ("upper",), "lower": ("lower",), "both": ("upper", "lower")}
SUBSETS = {**EMBEDDING_SUBSETS, **LEVEL_SUBSETS, "all": DIAGRAMS}

_SUMMARY_COLUMNS = [f"{diagram}_{summary}" for diagram in DIAGRAMS for summary in SUMMARIES]


def feature_names(subset: str = "all") -> list[str]:
    """Return the columns of subwindow_features() that come from a subset of the diagrams.

    >>> feature_names("1fs_h1")[:2]
    ['1fs_h1_wasserstein_mean', '1fs_h1_bottleneck_mean']
    """
    diagrams = SUBSETS[one_of(subset, "subset", SUBSETS)]
    return [f"{name}_{summary}_{part}" for part in ("mean", "std") for name in diagrams for summary in SUMMARIES]


def embedding_dimensions(*, fs: float, subwindow_s: float = 4) -> dict[str, int]:
    """Return the four dimensions at this rate, after checking that a subwindow can be embedded in them.

    >>> embedding_dimensions(fs=15.5)
    {'0.5fs': 8, '1fs': 16, '1.5fs': 23, '2fs': 31}
    """
    fs, subwindow_s = positive(fs, "fs"), positive(subwindow_s, "subwindow_s")
    if fs < 2:
        raise InputError(
            f"fs={fs:g} Hz is too low a rate to embed a subwindow: the smallest embedding spans 0.5 s, which must hold "
            "a sample. Resample to 2 Hz or more, or use sublevel(), which needs no embedding."
        )
    dims = {name: samples(span_s, fs) for name, span_s in EMBEDDINGS.items()}
    length = samples(subwindow_s, fs)
    if length <= max(dims.values()):
        raise InputError(
            f"subwindow_s={subwindow_s:g} is too short to embed: at {fs:g} Hz it has {length} samples, and each point "
            f"of the largest embedding takes {max(dims.values())} (2 s). Use a longer subwindow; the thesis's is 4 s."
        )
    if (points := length - min(dims.values()) + 1) > KERNEL_POINTS:
        lower = 100 if 100 * subwindow_s <= KERNEL_POINTS else KERNEL_POINTS / subwindow_s  # the thesis's highest rate
        raise InputError(
            f"A subwindow of {subwindow_s:g} s at {fs:g} Hz makes clouds of {points:,} points, and the limit is "
            f"{KERNEL_POINTS:,}. Resample with downsample(x, fs={fs:g}, to={lower:.3g}), or shorten subwindow_s."
        )
    return dims


def subwindow_diagrams(x: SeriesLike, *, fs: float) -> dict[str, NDArray[np.float64]]:
    """Return the ten diagrams of one subwindow, by name. Upper level sets are the sublevel sets of -x."""
    fs = positive(fs, "fs")
    values = as_series(x, fs=fs)
    diagrams = {"upper": sublevel(-values), "lower": sublevel(values)}
    for name, dim in embedding_dimensions(fs=fs, subwindow_s=len(values) / fs).items():
        diagrams[f"{name}_h0"], diagrams[f"{name}_h1"] = rips(delay_embedding(values, dim=dim))
    return diagrams


def _subwindows_per_window(window_s: float, subwindow_s: float, shift_s: float) -> int:
    window_s, subwindow_s = positive(window_s, "window_s"), positive(subwindow_s, "subwindow_s")
    width = steps_within(window_s - subwindow_s, shift_s)
    if width < 2:
        raise InputError(
            f"window_s={window_s:g} holds fewer than the two subwindows that a deviation needs. "
            f"Make it at least subwindow_s + shift_s = {subwindow_s + shift_s:g} s."
        )
    return width


def _checked_shift(shift_s: float, fs: float) -> float:
    shift_s, fs = positive(shift_s, "shift_s"), positive(fs, "fs")
    if shift_s * fs < 1 - 1e-9:
        raise InputError(f"shift_s={shift_s:g} is less than one sample. At {fs:g} Hz, use at least {1 / fs:g} s.")
    return shift_s


def checked_settings(
    *, fs: float, window_s: float, subwindow_s: float, shift_s: float
) -> tuple[NDArray[np.int64], int]:
    """Return the embeddings' dimensions and the subwindows in a window, or say why these settings cannot work."""
    dims = np.array(list(embedding_dimensions(fs=fs, subwindow_s=subwindow_s).values()), np.int64)
    return dims, _subwindows_per_window(window_s, subwindow_s, _checked_shift(shift_s, fs))


def require_length(n: int, fs: float, name: str, seconds: float) -> None:
    if n < samples(seconds, fs):
        raise InputError(
            f"x is too short: it lasts {n / fs:g} s ({n} samples at {fs:g} Hz), less than {name}={seconds:g}. "
            f"Pass a longer signal, lower {name}, or check fs."
        )


def _start_index(count: int, shift_s: float) -> pd.Index:
    return pd.Index(np.arange(count) * shift_s, name="start_s")


@dataclass(frozen=True, eq=False)
class Subwindows:
    """The 70 summaries of each subwindow of one signal, one row a subwindow."""

    summaries: pd.DataFrame
    n_samples: int
    fs: float
    subwindow_s: float
    shift_s: float

    def windows(self, window_s: float = 60) -> pd.DataFrame:
        """Return the mean and deviation (ddof=1) over the subwindows that lie inside each window."""
        features = np.hstack(self.rolled(window_s))
        return pd.DataFrame(features, index=_start_index(len(features), self.shift_s), columns=feature_names())

    def means(self, window_s: float = 60) -> pd.DataFrame:
        """Return only the means, under the columns' own names. These may be any description of the subwindows."""
        means = self.rolled(window_s)[0]
        return pd.DataFrame(means, index=_start_index(len(means), self.shift_s), columns=self.summaries.columns)

    def count_windows(self, window_s: float = 60) -> int:
        """Return the number of rows of windows(), without computing them."""
        window_s = positive(window_s, "window_s")
        width = _subwindows_per_window(window_s, self.subwindow_s, self.shift_s)
        require_length(self.n_samples, self.fs, "window_s", window_s)
        if len(self.summaries) < width:  # rounding can leave the last subwindow one sample short
            require_length(self.n_samples, self.fs, "window_s", window_s + 1 / self.fs)
        count = len(window_starts(self.n_samples, fs=self.fs, window_s=window_s, shift_s=self.shift_s))
        return min(count, len(self.summaries) - width + 1)

    def rolled(self, window_s: float = 60) -> list[np.ndarray]:
        """Return the means and the deviations of windows() as two arrays."""
        count, width = self.count_windows(window_s), _subwindows_per_window(window_s, self.subwindow_s, self.shift_s)
        return [part[:count] for part in rolling_mean_std(self.summaries.to_numpy(), width=width)]


def describe_subwindows(x: SeriesLike, *, fs: float, subwindow_s: float = 4, shift_s: float = 2) -> Subwindows:
    """Compute the persistence of every subwindow, on every core. Call .windows(window_s) on the result."""
    dims = embedding_dimensions(fs=fs, subwindow_s=subwindow_s)
    fs, subwindow_s, shift_s = positive(fs, "fs"), positive(subwindow_s, "subwindow_s"), _checked_shift(shift_s, fs)
    values = as_series(x, fs=fs)
    require_length(len(values), fs, "subwindow_s", subwindow_s)
    starts = window_starts(len(values), fs=fs, window_s=subwindow_s, shift_s=shift_s)
    summaries = segment_summaries(values, starts, samples(subwindow_s, fs), np.array(list(dims.values()), np.int64))
    table = pd.DataFrame(summaries.reshape(len(starts), -1), _start_index(len(starts), shift_s), _SUMMARY_COLUMNS)
    return Subwindows(table, len(values), fs, subwindow_s, shift_s)


def subwindow_features(
    x: SeriesLike, *, fs: float, window_s: float = 60, subwindow_s: float = 4, shift_s: float = 2
) -> pd.DataFrame:
    """Return 140 topological features for each window of a signal, indexed by the window's start in seconds.

    Windows and subwindows both advance by shift_s. Columns are named diagram_summary_statistic. Every duration
    becomes the nearest whole number of samples, halves up, and each start is rounded on its own, so any rate from
    2 Hz works without drift. For several window lengths, call describe_subwindows() once instead.

    >>> features = subwindow_features(np.sin(np.arange(640) / 2), fs=8)
    >>> features.shape, features.columns[0]
    ((11, 140), 'upper_wasserstein_mean')
    """
    checked_settings(fs=fs, window_s=window_s, subwindow_s=subwindow_s, shift_s=shift_s)  # before the slow step
    fs, window_s = positive(fs, "fs"), positive(window_s, "window_s")
    values = as_series(x, fs=fs)
    require_length(len(values), fs, "window_s", window_s)
    return describe_subwindows(values, fs=fs, subwindow_s=subwindow_s, shift_s=shift_s).windows(window_s)
