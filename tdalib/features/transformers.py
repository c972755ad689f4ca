"""scikit-learn transformers from series to clouds, from either to diagrams, and from series straight to columns.

X has one item for each sample. A series may have several channels, with shape (channels, times), so that an array of
MNE's (epochs, channels, times) is an X. The steps from diagrams to columns are in vectorisers.py.

>>> from sklearn.pipeline import make_pipeline
>>> steps = make_pipeline(DelayEmbedding(delay=5), RipsPersistence(), DiagramSummaries())
>>> steps.set_output(transform="pandas").fit_transform([np.sin(np.arange(n) / 3) for n in (80, 120)]).shape
(2, 14)
"""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_numbers, number, one_of, positive, whole
from tdalib.features._steps import FromSeries, Names, ToColumns, ToLists, as_names, each
from tdalib.features.subwindows import describe_subwindows, embedding_dimensions, feature_names
from tdalib.features.vectorisers import DiagramSummaries as DiagramSummaries  # released here, and so in pickles
from tdalib.features.vectorisers import Landscapes as Landscapes
from tdalib.signals.delay import delay_rule
from tdalib.signals.embedding import embed_channels
from tdalib.signals.landmarks import METHODS, landmarks
from tdalib.topology.levelsets import sublevel
from tdalib.topology.rips import rips

Diagrams = dict[str, Floats]


class DelayEmbedding(FromSeries, ToLists):
    """From series to clouds of shape (points, dim * channels). All the channels of a sample make one cloud.

    `delay` is in samples, or "autocorrelation" or "mutual information" for the median of that rule over the training
    series, kept as delay_. A larger cloud is thinned to `points` by landmarks() with the method `thinning`.
    """

    def __init__(
        self, dim: int = 2, delay: int | str = 1, *, points: int | None = 200, thinning: str = "maxmin", seed: int = 0
    ) -> None:
        self.dim, self.delay, self.points, self.thinning, self.seed = dim, delay, points, thinning, seed

    def fit(self, X: Any, y: Any = None) -> Self:
        whole(self.dim, "dim")
        whole(self.seed, "seed", least=0)
        one_of(self.thinning, "thinning", METHODS)
        if self.points is not None:
            whole(self.points, "points")
        samples = self._fit_series(X)
        if not isinstance(self.delay, str):
            self.delay_ = whole(self.delay, "delay")
            return self
        rule = delay_rule(self.delay)
        delays = each(lambda values: [rule(series) for series in values.T if np.ptp(series) > 0], samples)
        self.delay_ = int(np.quantile([delay for some in delays for delay in some] or [1], 0.5, method="lower"))
        return self

    def _cloud(self, values: Floats, _: list[str]) -> Floats:
        cloud = embed_channels(values, whole(self.dim, "dim"), self.delay_)
        if self.points is None or len(cloud) <= whole(self.points, "points"):
            return cloud
        return cloud[landmarks(cloud, self.points, method=self.thinning, seed=self.seed)]

    def _list(self, X: Any) -> list[Floats]:
        return self._series(self._cloud, X)

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        channels, lags = self._names_out(input_features), range(whole(self.dim, "dim"))
        return as_names(f"{channel}lag_{k * self.delay_}" for k in lags for channel in channels)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "delay_")


class RipsPersistence(ToLists):
    """From clouds, or distance matrices if `precomputed`, to {"h0": diagram, "h1": diagram} for the given degrees.

    `thresh` and `metric` are those of rips(). A bar that is still alive at `thresh` is infinite, and of the steps
    that make columns only BettiCurves counts it.
    """

    thresh: float = math.inf  # for pickles of version 0.1.0, which have neither
    metric: Any = "euclidean"

    def __init__(
        self,
        degrees: tuple[int, ...] | int = (0, 1),
        *,
        precomputed: bool = False,
        thresh: float = math.inf,
        metric: str | Callable[[Floats, Floats], float] = "euclidean",
    ) -> None:
        self.degrees, self.precomputed, self.thresh, self.metric = degrees, precomputed, thresh, metric

    def _degrees(self) -> list[int]:
        listed = list(self.degrees) if np.iterable(self.degrees) else [self.degrees]
        if not listed:
            raise InputError("degrees is empty. Pass (0, 1) for clusters and loops, or 1 for loops alone.")
        return list(dict.fromkeys(whole(degree, "each of degrees", least=0) for degree in listed))

    def fit(self, X: Any, y: Any = None) -> Self:
        self._degrees()
        number(self.thresh, "thresh")
        return self

    def _list(self, X: Any) -> list[Diagrams]:
        degrees, options = self._degrees(), {name: getattr(self, name) for name in ("precomputed", "thresh", "metric")}

        def of_one(cloud: Any) -> list[Floats]:
            if not hasattr(cloud, "tocsr") and (row := as_numbers(cloud)).ndim == 1 and row.size:
                raise InputError(
                    "it is a single row, and each sample needs a whole cloud or matrix. If X is one cloud or matrix, "
                    "pass [X]. To make a cloud of each row, put DelayEmbedding before this step."
                )
            return rips(cloud, maxdim=max(1, *degrees), **options)

        found = each(of_one, X)
        return [{f"h{degree}": diagrams[degree] for degree in degrees} for diagrams in found]

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        return as_names(f"h{degree}" for degree in self._degrees())

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit, tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, False, True
        return tags


class LevelPersistence(FromSeries, ToLists):
    """From series to {"lower": sublevel(x), "upper": sublevel(-x)}, or to one of them if `side` names it.

    Each of several channels has its own diagrams, such as "ch0_lower".
    """

    def __init__(self, side: str = "both") -> None:
        self.side = side

    def _signs(self) -> dict[str, int]:
        side = one_of(self.side, "side", ("both", "lower", "upper"))
        return {name: sign for name, sign in (("lower", 1), ("upper", -1)) if side in (name, "both")}

    def fit(self, X: Any, y: Any = None) -> Self:
        self._signs()
        self._fit_series(X)
        return self

    def _list(self, X: Any) -> list[Diagrams]:
        signs = self._signs()

        def diagrams(values: Floats, channels: list[str]) -> Diagrams:
            named = zip(channels, values.T, strict=True)
            return {channel + side: sublevel(sign * x) for channel, x in named for side, sign in signs.items()}

        return self._series(diagrams, X)

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        return as_names(channel + side for channel in self._names_out(input_features) for side in self._signs())

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags


class SubwindowFeatures(FromSeries, ToColumns):
    """From series at `fs` Hz to the columns of subwindow_features(), with each whole series as one window.

    `subset` keeps those of some diagrams, such as "1fs_h1" or "upper". Each of several channels has its own columns.
    """

    def __init__(self, *, fs: float, subwindow_s: float = 4, shift_s: float = 2, subset: str = "all") -> None:
        self.fs, self.subwindow_s, self.shift_s, self.subset = fs, subwindow_s, shift_s, subset

    def fit(self, X: Any, y: Any = None) -> Self:
        embedding_dimensions(fs=self.fs, subwindow_s=self.subwindow_s)
        positive(self.shift_s, "shift_s")
        columns = feature_names(self.subset)
        self._fit_series(X, positive(self.fs, "fs"))
        self.columns_ = columns
        return self

    def _columns(self, series: Floats) -> Floats:
        described = describe_subwindows(series, fs=self.fs, subwindow_s=self.subwindow_s, shift_s=self.shift_s)
        table = described.summaries
        if len(table) < 2:
            needed = described.subwindow_s + described.shift_s
            raise InputError(f"it is too short for the two subwindows, {needed:g} s, it needs.")
        return pd.concat([table.mean().add_suffix("_mean"), table.std().add_suffix("_std")])[self.columns_].to_numpy()

    def _rows(self, X: Any) -> Floats:
        fs = positive(self.fs, "fs")
        return np.array(self._series(lambda values, _: np.concatenate([*map(self._columns, values.T)]), X, fs))

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        return as_names(channel + column for channel in self._names_out(input_features) for column in self.columns_)
