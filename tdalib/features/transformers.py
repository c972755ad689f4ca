"""scikit-learn transformers: from series to clouds, from either to diagrams, and from those to named columns.

X has one item for each sample. Items may differ in length, so between the steps X is a list.

>>> from sklearn.pipeline import make_pipeline
>>> steps = make_pipeline(DelayEmbedding(delay=5), RipsPersistence(), DiagramSummaries())
>>> steps.set_output(transform="pandas").fit_transform([np.sin(np.arange(n) / 3) for n in (80, 120)]).shape
(2, 14)
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from tdalib.errors import InputError, as_numbers, as_series, one_of, positive, whole
from tdalib.features.subwindows import describe_subwindows, embedding_dimensions, feature_names
from tdalib.signals.delay import delay_rule
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import METHODS, landmarks
from tdalib.signals.recording import Signal
from tdalib.topology.landscapes import learn_grid, sampled_landscape
from tdalib.topology.levelsets import sublevel
from tdalib.topology.rips import rips
from tdalib.topology.summaries import SUMMARIES, finite_bars, summarise

Floats = NDArray[np.float64]
Names = NDArray[np.object_]
Diagrams = dict[str, Floats]
Result = TypeVar("Result")


def _each(work: Callable[[Any], Result], X: Any) -> list[Result]:
    """Apply `work` to the items of X, and say which one is at fault if any is."""
    if isinstance(X, str | Mapping) or not isinstance(X, Iterable):
        raise InputError("X must be a list with one item for each sample, or an array with one row for each.")
    if isinstance(X, pd.DataFrame):
        X = X.iloc[:, 0] if X.shape[1] == 1 else X.to_numpy()  # one column can hold a series in each cell
    results = []
    for position, item in enumerate(X):
        if np.isscalar(item):
            raise InputError("X holds single values, and needs a series for each sample. For one series x, pass [x].")
        try:
            results.append(work(item))
        except InputError as error:
            raise InputError(f"X[{position}]: {error}") from None
    if not results:
        raise InputError("X is empty. Pass at least one sample.")
    return results


def _series(item: Any) -> Floats:
    return as_series(item.values if isinstance(item, Signal) else item)


def _named(item: Any) -> Diagrams:
    """Diagrams by name, from a mapping, from a list such as ripser's [H0, H1], or from a single diagram."""
    if isinstance(item, Mapping):
        return {str(name): finite_bars(diagram) for name, diagram in item.items()}
    if isinstance(item, list | tuple) and any(np.ndim(part) == 2 for part in item):
        return {f"h{degree}": finite_bars(diagram) for degree, diagram in enumerate(item)}
    return {"diagram": finite_bars(item)}


def _names(names: Iterable[str]) -> Names:
    return np.array(list(names), dtype=object)


class _ToLists(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A step whose output is a list, which no table could hold."""

    def fit(self, X: Any, y: Any = None) -> Self:
        return self

    def set_output(self, *, transform: str | None = None) -> Self:
        """Do nothing, so that a whole pipeline can be asked for tables."""
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags


class DelayEmbedding(_ToLists):
    """From series to clouds of shape (points, dim).

    `delay` is in samples, or "autocorrelation" or "mutual information" for the median of that rule over the training
    series, kept as delay_. A larger cloud is thinned to `points` by landmarks() with the method `thinning`.
    """

    def __init__(
        self, dim: int = 2, delay: int | str = 1, *, points: int | None = 200, thinning: str = "maxmin", seed: int = 0
    ) -> None:
        self.dim, self.delay, self.points, self.thinning, self.seed = dim, delay, points, thinning, seed

    def fit(self, X: Any, y: Any = None) -> Self:
        whole(self.dim, "dim")
        one_of(self.thinning, "thinning", METHODS)
        if not isinstance(self.delay, str):
            self.delay_ = whole(self.delay, "delay")
            return self
        rule = delay_rule(self.delay)
        delays = [rule(series) for series in _each(_series, X) if np.ptp(series) > 0]
        self.delay_ = int(np.quantile(delays or [1], 0.5, method="lower"))
        return self

    def _cloud(self, item: Any) -> Floats:
        cloud = delay_embedding(_series(item), dim=self.dim, delay=self.delay_)
        if self.points is None or len(cloud) <= whole(self.points, "points"):
            return cloud
        return cloud[landmarks(cloud, self.points, method=self.thinning, seed=self.seed)]

    def transform(self, X: Any) -> list[Floats]:
        check_is_fitted(self)
        return _each(self._cloud, X)

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        check_is_fitted(self)
        return _names(f"lag_{k * self.delay_}" for k in range(self.dim))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = True
        return tags


class RipsPersistence(_ToLists):
    """From clouds, or distance matrices if `precomputed`, to {"h0": diagram, "h1": diagram} for the given degrees."""

    def __init__(self, degrees: tuple[int, ...] | int = (0, 1), *, precomputed: bool = False) -> None:
        self.degrees, self.precomputed = degrees, precomputed

    def _degrees(self) -> list[int]:
        listed = list(self.degrees) if isinstance(self.degrees, Iterable) else [self.degrees]
        if not listed:
            raise InputError("degrees is empty. Pass (0, 1) for clusters and loops, or 1 for loops alone.")
        return [whole(degree, "each of degrees", least=0) for degree in listed]

    def transform(self, X: Any) -> list[Diagrams]:
        degrees = self._degrees()
        found = _each(lambda cloud: rips(as_numbers(cloud), maxdim=max(1, *degrees), precomputed=self.precomputed), X)
        return [{f"h{degree}": diagrams[degree] for degree in degrees} for diagrams in found]

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        return _names(f"h{degree}" for degree in self._degrees())


class LevelPersistence(_ToLists):
    """From series to {"lower": sublevel(x), "upper": sublevel(-x)}, or to one of them if `side` names it."""

    def __init__(self, side: str = "both") -> None:
        self.side = side

    def transform(self, X: Any) -> list[Diagrams]:
        signs = {side: 1 if side == "lower" else -1 for side in self.get_feature_names_out()}
        return _each(lambda item: {side: sublevel(sign * _series(item)) for side, sign in signs.items()}, X)

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        side = one_of(self.side, "side", ("both", "lower", "upper"))
        return _names(["lower", "upper"] if side == "both" else [side])


class _FromDiagrams(TransformerMixin, BaseEstimator):
    """A step from diagrams to a row of numbers. Infinite bars are dropped, and an empty diagram gives zeros."""

    diagrams_: list[str]

    def _checked(self, X: Any, *, fitting: bool) -> list[Diagrams]:
        items = _each(_named, X)
        if fitting:
            self.diagrams_ = list(items[0])
        check_is_fitted(self)
        for position, item in enumerate(items):
            if item.keys() != set(self.diagrams_):
                raise InputError(f"X[{position}] has the diagrams {list(item)}, and needs {self.diagrams_}.")
        return items


class DiagramSummaries(_FromDiagrams):
    """From diagrams to the seven summaries of each, in columns such as h1_bottleneck."""

    def fit(self, X: Any, y: Any = None) -> Self:
        self._checked(X, fitting=True)
        return self

    def transform(self, X: Any) -> Floats:
        items = self._checked(X, fitting=False)
        return np.array([[n for name in self.diagrams_ for n in summarise(item[name]).values()] for item in items])

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        check_is_fitted(self)
        return _names(f"{name}_{summary}" for name in self.diagrams_ for summary in SUMMARIES)


class Landscapes(_FromDiagrams):
    """From diagrams to `layers` landscapes at `points` scales, in columns such as h1_layer1_07.

    The scales, grids_, are learned from the training diagrams: "even" from the first birth to the last death, or at
    the "quantiles" of all births and deaths, which one wild recording cannot stretch.
    """

    def __init__(self, layers: int = 3, points: int = 50, *, spacing: str = "even") -> None:
        self.layers, self.points, self.spacing = layers, points, spacing

    def fit(self, X: Any, y: Any = None) -> Self:
        whole(self.layers, "layers")
        items, self.grids_ = self._checked(X, fitting=True), {}
        for name in self.diagrams_:
            bars = np.vstack([item[name] for item in items])
            self.grids_[name] = learn_grid([bars], points=self.points)
            if one_of(self.spacing, "spacing", ("even", "quantiles")) == "quantiles" and len(bars):
                self.grids_[name] = np.quantile(bars, (np.arange(self.points) + 0.5) / self.points)
        return self

    def transform(self, X: Any) -> Floats:
        return np.array(
            [
                np.ravel(
                    [sampled_landscape(item[name], grid, layers=self.layers) for name, grid in self.grids_.items()]
                )
                for item in self._checked(X, fitting=False)
            ]
        )

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        check_is_fitted(self)
        digits = len(str(self.points - 1))
        places = [f"layer{layer + 1}_{point:0{digits}}" for layer, point in np.ndindex(self.layers, self.points)]
        return _names(f"{name}_{place}" for name in self.diagrams_ for place in places)


class SubwindowFeatures(TransformerMixin, BaseEstimator):
    """From series at `fs` Hz to the columns of subwindow_features(), with each whole series as one window.

    `subset` keeps those of some diagrams, such as "1fs_h1" or "upper".
    """

    def __init__(self, *, fs: float, subwindow_s: float = 4, shift_s: float = 2, subset: str = "all") -> None:
        self.fs, self.subwindow_s, self.shift_s, self.subset = fs, subwindow_s, shift_s, subset

    def fit(self, X: Any, y: Any = None) -> Self:
        embedding_dimensions(fs=self.fs, subwindow_s=self.subwindow_s)
        positive(self.shift_s, "shift_s")
        self.columns_ = feature_names(self.subset)
        return self

    def _row(self, item: Any) -> Floats:
        if isinstance(item, Signal) and not np.isclose(item.fs, self.fs, rtol=1e-3):
            raise InputError(f"it is sampled at {item.fs:g} Hz, but fs={self.fs:g}. Resample it.")
        described = describe_subwindows(_series(item), fs=self.fs, subwindow_s=self.subwindow_s, shift_s=self.shift_s)
        table = described.summaries
        if len(table) < 2:
            raise InputError(
                f"it is too short for the two subwindows, {self.subwindow_s + self.shift_s:g} s, it needs."
            )
        return pd.concat([table.mean().add_suffix("_mean"), table.std().add_suffix("_std")])[self.columns_].to_numpy()

    def transform(self, X: Any) -> Floats:
        check_is_fitted(self)
        return np.array(_each(self._row, X))

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        check_is_fitted(self)
        return _names(self.columns_)
