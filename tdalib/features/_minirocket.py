"""MiniRocket (Dempster, Schmidt and Webb, KDD 2021), a strong general way to describe a series.

Each of 84 fixed patterns of nine weights, three of 2 and six of -1, slides along the series with its weights spread
out by each of several dilations. A feature is the share of places where the result is above a bias, and a bias is a
quantile of the same result on one training series. Every second combination leaves out the ends, where the pattern
hangs over. We make 2,016 features where the paper makes 9,996, and share them among the channels.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tdalib._arrays import Floats, Ints
from tdalib._jit import kernel, on_every_core

_PATTERNS = np.array(list(itertools.combinations(range(9), 3)))  # the places of the weight 2
BIASES_PER_PATTERN = 24
_GOLDEN = (5**0.5 + 1) / 2


def dilations(length: int, biases: int) -> tuple[Ints, Ints]:
    """Return the dilations, spread evenly on a log scale, and how many biases each has."""
    return np.unique(np.logspace(0, np.log2((length - 1) / 8), biases, base=2).astype(np.int64), return_counts=True)


@kernel
def _background(padded: Floats, dilation: int, out: Floats) -> None:
    """What nine weights of -1 give. `padded` has four dilations of zeros at each end."""
    for t in range(len(out)):
        out[t] = 0.0
    for place in range(9):
        shifted = padded[place * dilation :]
        for t in range(len(out)):
            out[t] -= shifted[t]


@kernel
def _convolve(padded: Floats, dilation: int, pattern: Ints, background: Floats, out: Floats) -> None:
    a, b, c = padded[pattern[0] * dilation :], padded[pattern[1] * dilation :], padded[pattern[2] * dilation :]
    for t in range(len(out)):
        out[t] = background[t] + 3 * (a[t] + b[t] + c[t])


@kernel
def _shares_above(x: Floats, spreads: Ints, counts: Ints, patterns: Ints, biases: Floats, out: Floats) -> None:
    n, widest, feature = len(x), 4 * spreads[-1], 0
    room, background, result = np.zeros(n + 2 * widest), np.empty(n), np.empty(n)
    for t in range(n):
        room[widest + t] = x[t]
    for d in range(len(spreads)):
        overhang = 4 * spreads[d]
        padded = room[widest - overhang :]
        _background(padded, spreads[d], background)
        for k in range(len(patterns)):
            _convolve(padded, spreads[d], patterns[k], background, result)
            used = result[overhang : n - overhang] if (d + k) % 2 and n > 2 * overhang else result
            for _ in range(counts[d]):
                above, bias = 0, biases[feature]
                for t in range(len(used)):
                    above += used[t] > bias
                out[feature] = above / len(used)
                feature += 1


def _quantiles(x: Floats, dilation: int, pattern: Ints, levels: Floats) -> Floats:
    padded, background, result = np.pad(x, 4 * dilation), np.empty(len(x)), np.empty(len(x))
    _background(padded, dilation, background)
    _convolve(padded, dilation, pattern, background, result)
    result.sort()
    # A hair above, so that the results of a stepped signal, which often equal a quantile, do not hang on rounding.
    return np.interp(levels * (len(x) - 1), np.arange(len(x)), result) + 1e-9 * max(-result[0], result[-1])


@dataclass(frozen=True, eq=False)
class MiniRocket:
    """For series of one channel, each with 9 samples or more."""

    spreads: Ints
    counts: Ints
    biases: Floats

    @classmethod
    def fit(cls, series: Sequence[Floats], *, biases: int, rng: np.random.Generator) -> "MiniRocket":
        spreads, counts = dilations(int(np.median([len(x) for x in series])), biases)
        sizes = np.repeat(counts, len(_PATTERNS))
        levels = np.split(np.arange(1, sizes.sum() + 1) * _GOLDEN % 1, sizes.cumsum()[:-1])
        found = [
            _quantiles(series[int(rng.integers(len(series)))], dilation, pattern, own)
            for (dilation, pattern), own in zip(itertools.product(spreads, _PATTERNS), levels, strict=True)
        ]
        return cls(spreads, counts, np.concatenate(found))

    def transform(self, series: Sequence[Floats]) -> Floats:
        out = np.empty((len(series), len(self.biases)))

        def fill(part: slice) -> None:
            for x, row in zip(series[part], out[part], strict=True):
                _shares_above(np.ascontiguousarray(x), self.spreads, self.counts, _PATTERNS, self.biases, row)

        on_every_core(fill, len(series))
        return out
