"""Windowed persistent homology (Biwer et al. 2017): how far apart two recordings are, window by window.

Each recording is cut into windows, each window becomes a diagram of (minimum, maximum) pairs, and windows that
cover the same moment are compared. The distance between two people is the mean of that over time.
"""

import itertools
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Flags, Floats, Ints
from tdalib._jit import on_every_core
from tdalib._time_index import RATE_TOLERANCE, clock_seconds, index_fault, rows_are_times
from tdalib.errors import InputError, as_numbers, as_samples, as_series, one_of, warn, whole
from tdalib.signals.recording import Signal
from tdalib.topology import minmax
from tdalib.topology.diagram_set import DiagramSet
from tdalib.topology.distance_matrix import MAX_DIAGRAMS
from tdalib.topology.distances import check_metric, paired_distances

GAPS = ("error", "skip")
_PAIRS_PER_CALL = 2**15  # of windows: enough to hide the cost of a call, few enough to stay in the processor's cache


def _check_rates(items: list[Any]) -> None:
    rates = [item.fs for item in items if isinstance(item, Signal)]
    if rates and not np.allclose(rates, rates[0], rtol=1e-6, atol=0):
        raise InputError(f"The signals' rates differ, from {min(rates):g} to {max(rates):g} Hz. Resample them to one.")
    clocks = [clock_seconds(getattr(item, "index", None)) for item in items]
    even = [
        times for item, times in zip(items, clocks, strict=True) if times is not None and not index_fault(item.index)
    ]
    rates += [(len(times) - 1) / times[-1] for times in even if times[-1] > 0]
    if rates and max(rates) > min(rates) * (1 + RATE_TOLERANCE):
        warn(
            f"The signals' time indexes run at different rates, from {min(rates):.4g} to {max(rates):.4g} Hz, but "
            "sample k of each is taken to be the same moment. Resample them to one rate."
        )


def _people(signals: Any) -> list[Floats]:
    """Return each person's series, which may hold NaN."""
    if isinstance(signals, Mapping):
        raise InputError("signals must be a list of series, not a mapping. Pass list(signals.values()).")
    if rows_are_times(signals):
        raise InputError(
            "signals has a time index, so its rows seem to be moments, and each would be taken for a person. If it "
            "has a column for each person, pass signals.T; if its rows are whole recordings, signals.to_numpy()."
        )
    if fault := index_fault(getattr(signals, "columns", None)):
        warn(f"The time index of the columns of signals {fault}")
    if hasattr(signals, "iloc") and hasattr(signals, "columns"):
        signals = signals.iloc[:, 0] if signals.shape[1] == 1 else as_numbers(signals, "signals")
    if isinstance(signals, str | bytes) or not isinstance(signals, Iterable):
        raise InputError("signals must be a list of series, or an array with one row for each person.")
    items = list(np.atleast_1d(np.asanyarray(signals)) if hasattr(signals, "__array__") else signals)
    if not items:
        raise InputError("signals is empty. Pass one series for each person.")
    for k, item in enumerate(items):
        if (row := as_numbers(item, f"signals[{k}]")).size not in row.shape:
            advice = "Pass one channel of each person." if row.ndim else "Pass one series for each person."
            advice = "Add its axes up with sum_axes()." if row.ndim == 2 and row.shape[1] <= 3 else advice
            raise InputError(f"signals[{k}] must be one series, but has shape {row.shape}. {advice}")
    _check_rates(items)
    return [as_samples(item, f"signals[{k}]") for k, item in enumerate(items)]


def _as_rows(signals: Any, length: int | None, gaps: str) -> Floats:
    """Return the signals as one array, shape (people, samples), having applied the rules for lengths and gaps."""
    rows, length = _people(signals), None if length is None else whole(length, "length")
    lengths = np.array([len(row) for row in rows])
    shortest = f"signals[{lengths.argmin()}] has {lengths.min()} samples"
    if length is None and lengths.min() != lengths.max():
        raise InputError(
            f"The signals differ in length: {shortest} and signals[{lengths.argmax()}] has {lengths.max()}. "
            f"Pass length={lengths.min()} to compare their beginnings, or crop them yourself."
        )
    if length is not None and length > lengths.min():
        raise InputError(f"{shortest}, fewer than length={length}. Leave it out, or lower the length.")
    stacked = np.array([row[:length] for row in rows])
    for k, row in enumerate(stacked):
        missing = np.isnan(row)
        if gaps == "error" and missing.any():
            raise InputError(
                f"signals[{k}] has missing (NaN) values: {missing.sum()}, the first at index {missing.argmax()}. "
                'Pass gaps="skip" to leave out the windows that hold one. Removing them would shift all that follows.'
            )
        as_series(np.where(missing, 0, row), f"signals[{k}]")
    return stacked


def window_bounds(x: ArrayLike, *, window: int = 20, extrema: int | None = None) -> Ints:
    """Return where each window begins, and lastly where the last one ends.

    Windows have `window` samples, and a shorter rest is dropped. With `extrema`, a window instead ends after that
    many turning points, however long that takes, and the rest is a window too. A gap (NaN) is then a window of its
    own, and the count starts again after it.

    >>> window_bounds(np.zeros(50)), window_bounds([0, 5, 0, 0, 0, 0, 7, 1, 8, 2], extrema=2)
    (array([ 0, 20, 40]), array([ 0,  2,  7,  9, 10]))
    """
    values, window = as_samples(x), whole(window, "window", least=2)
    if extrema is None:
        if window > len(values):
            raise InputError(f"window={window} is longer than the signals, of {len(values)} samples. Shorten it.")
        return np.arange(0, len(values) + 1, window, dtype=np.int64)
    if (extrema := whole(extrema, "extrema", least=2)) % 2:
        raise InputError(f"extrema must be even, since each minimum is paired with a maximum. Try {extrema + 1}.")
    changes = np.concatenate([[0], np.flatnonzero(np.diff(np.isnan(values))) + 1, [len(values)]])
    bounds, pairs = [changes], extrema // 2
    for start, end in itertools.pairwise(changes):
        if not np.isnan(values[start]):
            bounds.append(start + minmax.extrema(values[start:end])[1][pairs - 1 :: pairs] + 1)
    return np.unique(np.concatenate(bounds)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class WindowedDiagrams:
    """Everyone's windows and their diagrams, ready to be compared by any metric. `windowed_diagrams` builds it.

    Person p's windows lie between bounds[p], and their diagrams are numbered from first[p] in `diagrams`. A window
    with a gap is not `usable`, and its diagram is empty. If `common`, everyone has the same bounds.
    """

    diagrams: DiagramSet
    bounds: list[Ints]
    first: Ints
    usable: Flags
    common: bool

    def __len__(self) -> int:
        return len(self.bounds)

    def _person(self, position: int) -> int:
        return range(len(self))[whole(position, "a person's position", least=-sys.maxsize)]

    def of(self, person: int) -> list[Floats]:
        """Return one person's diagrams, in order of time."""
        person = self._person(person)
        return [self.diagrams[k] for k in range(self.first[person], self.first[person + 1])]

    def _between(self, left: Ints, right: Ints, metric: str, q: float) -> Floats:
        distances = paired_distances(self.diagrams, left, right, metric=metric, q=q)
        distances[~(self.usable[left] & self.usable[right])] = np.nan
        return distances

    def over_time(
        self, one: int, other: int, *, metric: str = "modified_hausdorff", q: float = 1
    ) -> tuple[Ints, Floats]:
        """Return the bounds of the stretches in which neither person changes window, and the distance in each."""
        one, other = people = self._person(one), self._person(other)
        bounds = np.union1d(self.bounds[one], self.bounds[other])
        left, right = (self.first[p] + np.searchsorted(self.bounds[p], bounds[:-1], "right") - 1 for p in people)
        return bounds, self._between(left, right, metric, q)

    def _means(self, ones: Ints, others: Ints, metric: str, q: float) -> Floats:
        if self.common:
            windows = np.arange(self.first[1])
            distances = self._between(self.first[ones, None] + windows, self.first[others, None] + windows, metric, q)
            known = ~np.isnan(distances)
            totals, weights = np.where(known, distances, 0).sum(axis=1), known.sum(axis=1)
        else:
            totals, weights = np.empty((2, len(ones)))
            for k, (one, other) in enumerate(zip(ones, others, strict=True)):
                bounds, distances = self.over_time(one, other, metric=metric, q=q)
                known, widths = ~np.isnan(distances), np.diff(bounds)
                totals[k], weights[k] = (distances * widths)[known].sum(), widths[known].sum()
        if not weights.all():
            raise InputError(
                f"signals[{ones[weights.argmin()]}] and signals[{others[weights.argmin()]}] are never both free of "
                "gaps for a whole window, so they have no distance. Leave one out, or use shorter windows."
            )
        return totals / weights

    def distances(self, *, metric: str = "modified_hausdorff", q: float = 1) -> Floats:
        """Return the mean distance over time between each two people, shape (n, n), using every core."""
        if len(self) > MAX_DIAGRAMS:
            raise InputError(f"There are {len(self):,} signals, and the limit is {MAX_DIAGRAMS:,}. Compare fewer.")
        paired_distances(self.diagrams, [], [], metric=metric, q=q)  # check and compile once, not in every thread
        ones, others = np.triu_indices(len(self), 1)
        matrix = np.zeros((len(self), len(self)))

        def fill(part: slice) -> None:
            matrix[ones[part], others[part]] = self._means(ones[part], others[part], metric, q)

        pairs_per_call = _PAIRS_PER_CALL * len(self) // len(self.diagrams) if self.diagrams.largest < 100 else 0
        on_every_core(fill, len(ones), smallest=max(1, pairs_per_call // 16))
        return matrix + matrix.T


def windowed_diagrams(
    signals: Any,
    *,
    window: int = 20,
    extrema: int | None = None,
    edges: str = "padded",
    gaps: str = "error",
    length: int | None = None,
) -> WindowedDiagrams:
    """Return the diagram of every window of every signal. The options are those of `windowed_distances`.

    >>> windowed_diagrams([[0, 5, 1, 2, 7, 7, 7, 7]], window=4).of(0)
    [array([[1., 2.],
           [0., 5.]]), array([[7., 7.]])]
    """
    rows = _as_rows(signals, length, one_of(gaps, "gaps", GAPS))
    bounds = [window_bounds(row, window=window, extrema=extrema) for row in rows]
    usable = np.concatenate(
        [~np.logical_or.reduceat(np.isnan(row[: cuts[-1]]), cuts[:-1]) for row, cuts in zip(rows, bounds, strict=True)]
    )
    # A NaN after each person keeps the check at the edges from looking into the next one.
    joined = np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan)
    placed = [cuts + person * joined.shape[1] for person, cuts in enumerate(bounds)]
    begins, ends = np.concatenate([cuts[:-1] for cuts in placed]), np.concatenate([cuts[1:] for cuts in placed])
    diagrams = minmax.minmax_diagrams(joined.reshape(-1), begins, np.where(usable, ends, begins), edges=edges)
    first = np.cumsum([0, *(len(cuts) - 1 for cuts in bounds)], dtype=np.int64)
    return WindowedDiagrams(diagrams, bounds, first, usable, common=extrema is None)


def windowed_distances(
    signals: Any,
    *,
    window: int = 20,
    metric: str = "modified_hausdorff",
    q: float = 1,
    extrema: int | None = None,
    edges: str = "padded",
    gaps: str = "error",
    length: int | None = None,
) -> Floats:
    """Return the mean over windows of the distance between each two signals' diagrams, shape (n, n).

    signals: one series or Signal for each person, or an array with a row for each. Sample k of each is taken to be
        the same moment.
    window: samples in a window. Windows do not overlap, and a shorter rest at the end is dropped.
    metric: "modified_hausdorff", "hausdorff", "wasserstein" (of power q) or "bottleneck".
    extrema: instead of `window`, end each person's windows after this many turning points. The mean is then over
        samples, each compared by the two windows that hold it.
    edges: "padded" is the paper's rule. "checked" looks one sample outside a window, and drops false extrema.
    gaps: NaN is an "error", or with "skip" a pair is compared only where neither's window holds one.
    length: compare the first `length` samples. Without it, signals of unequal length are an error.

    >>> windowed_distances([[0, 4, 0, 0], [0, 6, 0, 2]], window=2)
    array([[0., 2.],
           [2., 0.]])
    """
    check_metric(metric, q)
    windows = windowed_diagrams(signals, window=window, extrema=extrema, edges=edges, gaps=gaps, length=length)
    return windows.distances(metric=metric, q=q)


def distance_over_time(
    x: ArrayLike | Signal, y: ArrayLike | Signal, *, metric: str = "modified_hausdorff", q: float = 1, **options: Any
) -> tuple[Ints, Floats]:
    """Return the windows' bounds in samples, shape (k + 1,), and the distance in each, shape (k,), NaN at gaps.

    The options are those of `windowed_distances`. Matplotlib's `stairs(distances, bounds)` draws the result.

    >>> distance_over_time([0, 4, 0, 0], [0, 7, 0, 1], window=2)
    (array([0, 2, 4]), array([3., 1.]))
    """
    return windowed_diagrams([x, y], **options).over_time(0, 1, metric=metric, q=q)
