"""One row of features for each recording, by plain statistics and by each study's method.

No label is seen here. Features are averages or come from a fixed number of landmarks, so that they say little about a
recording's length. Windows never cross a gap.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import ndimage
from sklearn.decomposition import KernelPCA
from sklearn.preprocessing import KernelCenterer

from tdalib.controls import _rows
from tdalib.errors import InputError, one_of, positive, whole
from tdalib.features import _ordinary, subwindows
from tdalib.features.transformers import Landscapes
from tdalib.features.windowed_persistence import windowed_distances
from tdalib.report.method_choice import RULES, _on_scale, _unequal
from tdalib.report.quality import SAMPLED_HZ, SOUND_HZ, _checked_signals, at_rate, excerpt, longest_stretch
from tdalib.signals.delay import _first_zero, autocorrelation
from tdalib.signals.gaps import runs
from tdalib.signals.landmarks import landmarks
from tdalib.signals.outliers import replace_outliers
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples
from tdalib.studies.wheeze.detector import frame_scores
from tdalib.topology._piece_clouds import neighbour_distances
from tdalib.topology.rips import rips
from tdalib.topology.segments import segment_summaries

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
Features = Callable[[Rows], pd.DataFrame]
"""Given the training rows, everyone's features. Whatever has to be learned is learned from those rows alone."""
_Part = tuple[int | None, int, int]  # the samples that the rival reads from the start, and those in its two windows

SUBWINDOW_HZ = 64  # faster signals are lowered to this
_BANDS, _LANDMARKS, _COMPONENTS = 6, 50, 5
_MOST_POINTS = 500_000  # of an embedding, from which the landmarks are chosen
_LONG_WINDOW, _WINDOW = 4096, 20  # samples: in the rival's long windows at most, and in the windowed method's
_FRAMED = 2**23  # to bound the memory, a spectrum is taken from frames that hold this many samples at most


def _starts(values: Floats, length: int, shift: int, most: int | None) -> NDArray[np.int64]:
    """The first samples of the windows without a gap; at most `most` of them, evenly spread."""
    starts = np.concatenate([np.arange(first, end - length + 1, shift) for first, end in runs(~np.isnan(values))])
    if most is not None and len(starts) > most:
        starts = starts[np.linspace(0, len(starts) - 1, most).round().astype(int)]
    return starts.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Fixed:
    """Features that learn nothing."""

    table: pd.DataFrame

    def __call__(self, train: Rows) -> pd.DataFrame:
        return self.table


@dataclass(frozen=True, eq=False)
class OnLearnedGrid:
    """Two landscape layers, at 25 quantiles of the training diagrams' births and deaths."""

    diagrams: list[dict[str, Floats]]

    def __call__(self, train: Rows) -> pd.DataFrame:
        step = Landscapes(layers=2, points=25, spacing="quantiles").fit([self.diagrams[row] for row in train])
        return pd.DataFrame(step.transform(self.diagrams), columns=step.get_feature_names_out())


@dataclass(frozen=True, eq=False)
class OnLearnedMap:
    """Places on a map of the training recordings that keeps their distances (classical scaling)."""

    distances: Floats

    def __call__(self, train: Rows) -> pd.DataFrame:
        products = -0.5 * self.distances[:, train] ** 2
        # These distances need not be Euclidean, and KernelPCA refuses an axis whose variance is negative.
        sizes = np.linalg.eigvalsh(KernelCenterer().fit_transform(products[train]))[-_COMPONENTS:]
        places = np.zeros((len(products), len(sizes)))
        if real := int((sizes > 1e-9 * abs(sizes[-1])).sum()):
            scaling = KernelPCA(real, kernel="precomputed", eigen_solver="dense")
            places[:, :real] = scaling.fit(products[train]).transform(products)
        return pd.DataFrame(places).add_prefix("axis_")


def _spectral(frames: Floats, fs: float) -> dict[str, float]:
    frames = frames - frames.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(frames * np.hanning(frames.shape[1])))[:, 1:] ** 2
    mean_power = power.mean(axis=0)
    power += 1e-12 * power.mean() or 1.0
    hz, shares = np.fft.rfftfreq(frames.shape[1], 1 / fs)[1:], power / power.sum(axis=1, keepdims=True)
    background = ndimage.median_filter(power, (1, max(3, min(len(hz) // 4, 25)) | 1), mode="mirror")
    peaks, spreads = hz[power.argmax(axis=1)], frames.std(axis=1)
    edges = np.r_[0, np.geomspace(max(1, len(hz) / 64), len(hz), _BANDS).round().astype(int)]
    bands = np.diff(np.r_[0, shares.mean(axis=0).cumsum()][edges])
    # A share moves with the whole signal's size. A noise floor shows only in a band's own size.
    sizes = [np.sqrt(band.sum()) / frames.shape[1] for band in np.split(mean_power, edges[1:-1])]
    return {
        "local_std": np.median(spreads),
        "local_std_spread": spreads.std(),
        "peak_hz": np.median(peaks),
        "peak_hz_spread": peaks.std(),
        "peak_over_background": np.log((power / background).max(axis=1)).mean(),
        "centroid_hz": (shares * hz).sum(axis=1).mean(),
        "spectral_entropy": -(shares * np.log(shares)).sum(axis=1).mean(),
        **{f"band_{number}": share for number, share in enumerate(bands, 1)},
        **{f"band_{number}_amplitude": size for number, size in enumerate(sizes, 1)},
    }


def _plain_row(signal: Signal, frame: int) -> dict[str, float]:
    known = ~np.isnan(signal.values)
    values, times = signal.values[known], signal.times[known]
    centred, times, spread = signal.values - values.mean(), times - times.mean(), values.std()
    scaled = centred / (spread or 1)
    squares, steps, rises = scaled * scaled, np.abs(np.diff(centred)), np.sign(np.diff(signal.values))
    low, lower, median, upper, high = np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95])
    frames = centred[_starts(centred, frame, frame // 2, max(500, _FRAMED // frame))[:, None] + np.arange(frame)]
    return {
        **{"mean": values.mean(), "median": median, "std": spread, "iqr": upper - lower, "p5": low, "p95": high},
        "skewness": np.nanmean(squares * scaled),
        "kurtosis": np.nanmean(squares * squares),
        "slope": (times * centred[known]).sum() / (times * times).sum(),
        "mean_step": np.nanmean(steps),
        "median_step": np.nanmedian(steps),
        "autocorrelation": np.nanmean(scaled[1:] * scaled[:-1]),
        "crossings": np.count_nonzero(scaled[1:] * scaled[:-1] < 0) / np.isfinite(steps).sum() * signal.fs,
        **_spectral(frames, signal.fs),
        "mean_bend": np.nanmean(np.abs(np.diff(centred, 2))),
        "turning_points": np.count_nonzero(rises[1:] * rises[:-1] < 0) / len(values) * signal.fs,
        "share_of_zeros": np.mean(values == 0),
    }


def _frame(fs: float, shortest: int) -> int:
    usual = 32 if fs < SAMPLED_HZ else samples(0.08 if fs >= SOUND_HZ else 8, fs)
    return min(usual, shortest)


def _shortest(signals: Sequence[Signal]) -> int:
    return min(len(longest_stretch(signal)) for signal in signals)


def plain_statistics(signals: Sequence[Signal]) -> Fixed:
    """The baseline: 35 ordinary numbers for level, spread, trend, roughness, spectrum and time at zero."""
    frame = _frame(_checked_signals(signals, least=3)[0].fs, _shortest(signals))
    return Fixed(pd.DataFrame([_plain_row(signal, frame) for signal in signals]))


def _rival_windows(signals: Sequence[Signal], subwindow_s: float | None) -> tuple[int, int]:
    """The samples in a subwindow, which is topology's own where it has one, and in a long window."""
    fs, stretches = signals[0].fs, [longest_stretch(signal) for signal in signals]
    if subwindow_s is None and SAMPLED_HZ <= fs < SOUND_HZ and _shortest(signals) >= 6 * fs:
        subwindow_s = 4
    short = _rows.Pooling.chosen(stretches, fs, subwindow_s).length
    return short, min(_shortest(signals), max(short, _LONG_WINDOW))


def _ordinary_numbers(pieces: Floats) -> dict[str, Floats]:
    return _ordinary.spectrum(pieces) | _ordinary.ordinary(pieces) | neighbour_distances(pieces)


def _rival_numbers(signals: Sequence[Signal], short: int, long: int) -> Floats:
    def described(length: int) -> list[Floats]:
        found, pooling = [], _rows.Pooling(length, whole=False)
        most = max(1, _FRAMED // 16 // max(len(signal.values) for signal in signals))
        for at in range(0, len(signals), most):  # several at once, since a call costs more than a short recording
            pieces = []
            for signal in signals[at : at + most]:
                stretches = [(first, end) for first, end in runs(~np.isnan(signal.values)) if end - first >= length]
                starts = np.concatenate([first + pooling.starts(end - first) for first, end in stretches])
                pieces.append(np.lib.stride_tricks.sliding_window_view(signal.values, length)[starts])
            numbers = _rows._stacked(_ordinary_numbers, np.vstack(pieces))
            found += np.split(numbers, np.cumsum([len(own) for own in pieces])[:-1])
        return found

    brief, lasting = [_rows._mean_and_sd(own, 0) for own in described(short)], [own.mean(0) for own in described(long)]
    return np.hstack([brief, lasting])


def _first(signals: Sequence[Signal], length: int | None) -> list[Signal]:
    return [Signal(signal.values[:length], signal.fs) for signal in signals]


def _rival_plan(signals: Sequence[Signal], subwindow_s: float | None, start: bool) -> list[_Part]:
    lengths = [None, min(len(signal.values) for signal in signals)] if start and _unequal(signals) else [None]
    parts = {length: _checked_signals(_first(signals, length), least=2 * _ordinary.SHORTEST) for length in lengths}
    return [(length, *_rival_windows(part, subwindow_s)) for length, part in parts.items()]


def _rival_table(signals: Sequence[Signal], plan: Sequence[_Part]) -> pd.DataFrame:
    numbers = [_rival_numbers(_first(signals, length), short, long) for length, short, long in plan]
    return pd.DataFrame(np.hstack(numbers)).add_prefix("number_")


def ordinary_statistics(signals: Sequence[Signal], *, subwindow_s: float | None = None, start: bool = False) -> Fixed:
    """The numbers of compare_with_controls()'s row "ordinary", for signals of one rate that may have gaps.

    They are pooled over subwindows, and averaged over long windows. Those have one length for all the recordings and,
    unlike that row, no number is the length itself. With `start`, signals of unequal length are described a second
    time, as far as the shortest goes, which is what the windowed method reads.
    """
    signals = _checked_signals(signals)
    return Fixed(_rival_table(signals, _rival_plan(signals, subwindow_s, start)))


def _subwindows(signal: Signal, most: int | None) -> tuple[Signal, NDArray[np.int64], Floats]:
    """The signal as it is described, its subwindows' starts, and their summaries."""
    signal = at_rate(signal, min(signal.fs, SUBWINDOW_HZ))
    length, dims = samples(4, signal.fs), np.array(list(subwindows.embedding_dimensions(fs=signal.fs).values()))
    starts = _starts(signal.values, length, samples(2, signal.fs), most)
    return signal, starts, segment_summaries(signal.values, starts, length, dims).reshape(len(starts), -1)


def _subwindow_row(signal: Signal, most: int | None) -> Floats:
    _, starts, summaries = _subwindows(signal, most)
    return np.r_[summaries.mean(axis=0), summaries.std(axis=0, ddof=min(1, len(starts) - 1))]


def _periodicity_row(signal: Signal, most: int | None) -> dict[str, float]:
    longest = len(longest_stretch(signal))
    length = longest if longest <= 4 * signal.fs else samples(2, signal.fs)
    pieces = [signal.values[start:][:length] for start in _starts(signal.values, length, length, most)]
    scores = np.concatenate([frame_scores(piece, fs=signal.fs)["score"] for piece in pieces])
    low, median, high = np.quantile(scores, [0.1, 0.5, 0.9])
    return {
        "loop_mean": scores.mean(),
        "loop_std": scores.std(),
        "loop_p10": low,
        "loop_median": median,
        "loop_p90": high,
    }


def _for_landscapes(signal: Signal, dim: int, delay: int | None) -> tuple[Floats, int]:
    """The values that are embedded, and their delay."""
    values, known = signal.values.copy(), ~np.isnan(signal.values)
    if signal.fs < SAMPLED_HZ:
        values[known] = replace_outliers(values[known])
    elif delay is None and np.ptp(middle := excerpt(signal, 20_000)) > 0:
        delay = _first_zero(autocorrelation(middle, max_delay=max(1, len(middle) // (4 * dim))))
    return values, delay or 1


def _loops(signal: Signal, dim: int, delay: int | None, seed: int) -> dict[str, Floats]:
    values, delay = _for_landscapes(signal, dim, delay)
    starts = _starts(values, (dim - 1) * delay + 1, 1, _MOST_POINTS)
    if not len(starts):
        return {"h1": np.empty((0, 2))}
    cloud = values[starts[:, None] + delay * np.arange(dim)]
    return {"h1": rips(cloud[landmarks(cloud, _LANDMARKS, seed=seed)])[1]}


def _window(fs: float, subwindow_s: float | None) -> int:
    return _WINDOW if subwindow_s is None else samples(positive(subwindow_s, "subwindow_s"), fs)


def describe(
    signals: Sequence[Signal],
    method: str,
    *,
    most: int | None = None,
    dim: int | None = None,
    delay: int | None = None,
    seed: int = 0,
    subwindow_s: float | None = None,
) -> Features:
    """Describe signals of one rate by a method that choose_methods() allows for them.

    `most` bounds the work for each: that many subwindows, or pieces of sound of 2 s, spread over its length, or 20
    times as many windows from its start. `dim` and `delay` are for landscapes: by default 2 dimensions, and a delay
    of 1 for events and of each signal's own autocorrelation otherwise. `subwindow_s` replaces the 4 s of the
    subwindows, whose embeddings stretch with it, and the 20 samples of the windowed method.
    """
    one_of(method, "method", RULES)
    signals = _checked_signals(signals, least=2)
    most = None if most is None else whole(most, "the number of windows")
    if method == "subwindows":
        scaled = [_on_scale(signal, subwindow_s) for signal in signals]
        if _shortest(scaled) < samples(4, scaled[0].fs):
            raise InputError("A recording has no whole subwindow without a gap. Leave it out, or lower subwindow_s.")
        rows = [_subwindow_row(signal, most) for signal in scaled]
        return Fixed(pd.DataFrame(rows, columns=subwindows.feature_names()))
    if method == "periodicity":
        return Fixed(pd.DataFrame([_periodicity_row(signal, most) for signal in signals]))
    if method == "windowed":
        length = min(*(len(signal.values) for signal in signals), 400 * most if most else 10**9)
        starts, window = [signal.values[:length] for signal in signals], _window(signals[0].fs, subwindow_s)
        return OnLearnedMap(windowed_distances(starts, window=window, gaps="skip"))
    dim, delay = 2 if dim is None else whole(dim, "dim", least=2), None if delay is None else whole(delay, "delay")
    return OnLearnedGrid([_loops(signal, dim, delay, seed) for signal in signals])
