"""Ordinary numbers for pieces of signal: what topology has to beat.

Each function takes pieces of one length, shape (pieces, samples), and returns a named column for each number. What a
constant piece leaves undefined is zero. Only the level depends on the offset, and no ratio on the unit.
"""

import numpy as np
from scipy import fft, ndimage, special

from tdalib._arrays import Flags, Floats

Columns = dict[str, Floats]

SHORTEST = 8  # samples
_BANDS = 12


def ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(np.broadcast_shapes(above.shape, below.shape)), where=below > 0)


def centred(pieces: Floats) -> Floats:
    """Less its first sample, a constant piece is exactly zero, which the mean alone would leave to rounding."""
    moved = pieces - pieces[:, :1]
    return moved - moved.mean(axis=1, keepdims=True)


def _standardised(pieces: Floats) -> Floats:
    moved = centred(pieces)
    return ratio(moved, moved.std(axis=1, keepdims=True))


def _skewness_and_kurtosis(pieces: Floats) -> tuple[Floats, Floats]:
    z = _standardised(pieces)
    squares = z * z
    return (squares * z).mean(axis=1), (squares * squares).mean(axis=1)


def _autocorrelations(pieces: Floats) -> Floats:
    """At each lag up to half the length."""
    length = pieces.shape[1]
    padded = fft.next_fast_len(length + length // 2, real=True)
    return fft.irfft(np.abs(fft.rfft(_standardised(pieces), padded)) ** 2, padded)[:, : length // 2 + 1] / length


def _turns(pieces: Floats) -> Flags:
    """Mark each peak and trough. A flat top counts once."""
    signs = np.sign(np.diff(pieces))
    latest = np.maximum.accumulate(np.where(signs != 0, np.arange(signs.shape[1]), 0), axis=1)
    heading = np.take_along_axis(signs, latest, axis=1)
    return np.pad(heading[:, 1:] * heading[:, :-1] < 0, ((0, 0), (1, 1)))


def level(pieces: Floats) -> Columns:
    return {"mean": pieces.mean(axis=1), "sd": centred(pieces).std(axis=1)}


def texture(pieces: Floats) -> Columns:
    """Ten numbers that, like topology, do not see the offset."""
    skewness, kurtosis = _skewness_and_kurtosis(pieces)
    likeness = _autocorrelations(pieces)
    past_zero = np.logical_or.accumulate(likeness <= 1e-9, axis=1)
    return {
        "sd": centred(pieces).std(axis=1),
        "range": np.ptp(pieces, axis=1),
        "mean_step": np.abs(np.diff(pieces)).mean(axis=1),
        "mean_bend": np.abs(np.diff(pieces, 2)).mean(axis=1),
        "turning_points": _turns(pieces).mean(axis=1),
        "skewness": skewness,
        "kurtosis": kurtosis,
        "autocorrelation_1": likeness[:, 1],
        "autocorrelation_zero": (~past_zero).sum(axis=1).astype(np.float64),
        "autocorrelation_peak": np.where(past_zero, likeness, 0).max(axis=1),
    }


def _distribution(pieces: Floats) -> Columns:
    percents = [0, 5, 25, 50, 75, 95, 100]
    values, z = np.percentile(pieces, percents, axis=1), _standardised(pieces)
    time = np.linspace(-1, 1, pieces.shape[1])
    return {
        "mean": pieces.mean(axis=1),
        "lowest": values[0],
        "median": values[3],
        "highest": values[6],
        "iqr": values[4] - values[2],
        **{f"percentile_{p}_in_sd": row for p, row in zip(percents, np.percentile(z, percents, axis=1), strict=True)},
        "trend": z @ time / len(time),
        "crossings": np.diff(z > 1e-9).mean(axis=1),
        "share_unchanged": (np.diff(pieces) == 0).mean(axis=1),
    }


def _roughness(pieces: Floats) -> Columns:
    columns, sd, likeness = {}, centred(pieces).std(axis=1), _autocorrelations(pieces)
    for order, name in enumerate(["step", "bend"], 1):
        changes = np.diff(pieces, order)
        columns[f"median_{name}"] = np.median(np.abs(changes), axis=1)
        columns[f"largest_{name}"] = np.abs(changes).max(axis=1)
        columns[f"{name}_in_sd"] = ratio(changes.std(axis=1), sd)
        columns[f"{name}_skewness"], columns[f"{name}_kurtosis"] = _skewness_and_kurtosis(changes)
    lags = {"2": 2, "4": 4} | {f"1/{part}": max(1, pieces.shape[1] // part) for part in (16, 8, 4)}
    return columns | {f"autocorrelation_{name}": likeness[:, lag] for name, lag in lags.items()}


def _swings(pieces: Floats, name: str) -> Columns:
    """The rises and falls between neighbouring peaks and troughs. Persistence pairs the same points in another way."""
    marks = _turns(pieces)
    marks[:, [0, -1]] = True
    rows, places = np.nonzero(marks)
    within = rows[1:] == rows[:-1]
    whose, sizes = rows[1:][within], np.abs(np.diff(pieces[rows, places]))[within]
    counts, totals = np.bincount(whose), np.bincount(whose, sizes)
    largest, means = np.maximum.reduceat(sizes, counts.cumsum() - counts), totals / counts
    entropies = np.bincount(whose, special.entr(ratio(sizes, totals[whose])))
    large = np.bincount(whose, sizes > (1 / 3 + 1e-9) * np.ptp(pieces, axis=1)[whose])
    return {
        f"{name}_count": counts / pieces.shape[1],
        f"{name}_count_large": large / pieces.shape[1],
        f"{name}_mean": means,
        f"{name}_sd": np.sqrt(np.bincount(whose, (sizes - means[whose]) ** 2) / counts),
        f"{name}_largest": largest,
        f"{name}_entropy": entropies,
    }


def spectrum(pieces: Floats) -> Columns:
    """The total power, its shares in up to 12 bands of growing width, and where and how sharp the peak is."""
    length, moved = pieces.shape[1], centred(pieces)
    power = np.abs(fft.rfft(moved * np.hanning(length + 2)[1:-1], 2 * length))[:, 1:] ** 2
    shares = ratio(power, power.sum(axis=1, keepdims=True)) + 1e-12  # the floor hides rounding errors
    hertz, logs = np.arange(1, length + 1) / (2 * length), np.log(shares)  # in cycles a sample
    edges = np.unique(np.r_[0, np.geomspace(max(2, length / 256), length, _BANDS).round()].astype(int))
    bands = np.log(np.add.reduceat(shares, edges[:-1], axis=1))
    centroid = shares @ hertz
    above_background = logs - ndimage.uniform_filter1d(logs, max(5, length // 8), axis=1, mode="mirror")
    return {
        "power": moved.std(axis=1),
        **{f"band_{number}": band for number, band in enumerate(bands.T, 1)},
        "peak_frequency": ratio(shares**4 @ hertz, (shares**4).sum(axis=1)),  # smooth, where the highest line jumps
        "peak_share": shares.max(axis=1),
        "peak_over_background": above_background.max(axis=1),
        "spectral_centroid": centroid,
        "spectral_width": (shares * (hertz - centroid[:, None]) ** 2).sum(axis=1),
        "spectral_entropy": -(shares * logs).sum(axis=1),
        "spectral_flatness": logs.mean(axis=1),
        "spectral_unevenness": above_background.std(axis=1),
    }


def ordinary(pieces: Floats) -> Columns:
    """Everything above but the spectrum. Swings are also taken after smoothing, which leaves only the large ones."""
    columns = texture(pieces) | _distribution(pieces) | _roughness(pieces) | _swings(pieces, "swing")
    for part in (64, 16):
        width = max(1, pieces.shape[1] / part)
        smooth = centred(pieces)
        for _ in range(2):  # two running means, whose cost does not grow with their width
            smooth = ndimage.uniform_filter1d(smooth, int(width) + 1, axis=1)
        columns |= _swings(ratio(smooth, np.ptp(pieces, axis=1, keepdims=True)).round(9), f"swing_smoothed_1/{part}")
    return columns
