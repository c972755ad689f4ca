"""scikit-learn transformers from diagrams to named columns, and to the plain lists that other libraries take.

A sample's diagrams may come in any format of named_diagrams(). Every grid is learned in fit, from the training samples
alone, and an empty diagram gives zeros.
"""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from tdalib._arrays import Floats
from tdalib.errors import InputError, one_of, positive, warn, whole
from tdalib.features._steps import Names, ToColumns, ToLists, as_names, each
from tdalib.topology.diagram_set import named_diagrams
from tdalib.topology.formats import UNNAMED, ByDegree
from tdalib.topology.landscapes import learn_grid, sampled_landscape
from tdalib.topology.summaries import SUMMARIES, finite_bars, summarise
from tdalib.topology.vectors import betti_curves, persistence_images, silhouettes

Diagrams = dict[str, Floats]

MAX_PIXELS = 1000  # along each side
_DEGREES = [f"h{degree}" for degree in range(10)]


def _named(item: Any) -> Diagrams:
    """One sample's diagrams. Having no bars at all suits every name."""
    found = named_diagrams(item, "it")
    return ByDegree() if list(found) == [UNNAMED] and not len(found[UNNAMED]) else found


def _leaves_out(item: Diagrams, names: Iterable[str]) -> bool:
    """Whether these names can be missing from a sample merely because they have no bars."""
    return isinstance(item, ByDegree) and (not item or set(names) <= set(_DEGREES))


def _numbers(count: int) -> list[str]:
    return [f"{k:0{len(str(count - 1))}}" for k in range(count)]


class _FromDiagrams(ToColumns):
    """A step that gives each named diagram of a sample the same columns."""

    diagrams_: list[str]

    def _learn(self, diagrams: dict[str, list[Floats]]) -> None:
        """Check the parameters, and learn the grids."""

    def _vectors(self, name: str, diagrams: list[Floats]) -> Any:
        raise NotImplementedError

    def _places(self) -> Iterable[str]:
        raise NotImplementedError

    @staticmethod
    def _by_name(items: list[Diagrams], names: list[str]) -> dict[str, list[Floats]]:
        for position, item in enumerate(items):
            if not _leaves_out(item, names) and item.keys() != set(names):
                raise InputError(f"X[{position}] has the diagrams {list(item)}, and needs {names}.")
        if unseen := sorted({name for item in items for name in item} - set(names)):
            warn(f"X has bars in {', '.join(unseen)}, where no training sample had any. They get no columns.")
        return {name: [item.get(name, np.empty((0, 2))) for item in items] for name in names}

    def fit(self, X: Any, y: Any = None) -> Self:
        items = each(_named, X)
        complete = (list(item) for item in items if not isinstance(item, ByDegree))
        names = next(complete, sorted({name for item in items for name in item})) or [UNNAMED]
        self._learn(self._by_name(items, names))
        self.diagrams_, self.n_features_in_ = names, len(names)
        return self

    def _rows(self, X: Any) -> Floats:
        found = self._by_name(each(_named, X), self.diagrams_)
        return np.hstack([np.reshape(self._vectors(name, some), (len(some), -1)) for name, some in found.items()])

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        check_is_fitted(self)
        return as_names(f"{name}_{place}" for name in self.diagrams_ for place in self._places())

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array, tags.input_tags.dict = False, True, True
        return tags


class DiagramSummaries(_FromDiagrams):
    """From diagrams to the seven summaries of each, in columns such as h1_bottleneck. Infinite bars are dropped."""

    def _vectors(self, name: str, diagrams: list[Floats]) -> Any:
        return [list(summarise(diagram).values()) for diagram in diagrams]

    def _places(self) -> Iterable[str]:
        return SUMMARIES


class _Curves(_FromDiagrams):
    """A step that samples curves at `points` scales."""

    points: int
    spacing: str

    def _ends(self, diagram: Floats) -> Floats:
        """The scales at which this diagram's curve changes."""
        return finite_bars(diagram).ravel()

    def _grid(self, diagrams: list[Floats]) -> Floats:
        ends, unit = np.concatenate([*map(self._ends, diagrams)]), learn_grid([], points=self.points)
        if one_of(self.spacing, "spacing", ("even", "quantiles")) == "quantiles" and len(ends):
            return np.quantile(ends, (np.arange(len(unit)) + 0.5) / len(unit))
        return np.linspace(ends.min(), ends.max(), len(unit)) if len(ends) else unit

    def _learn(self, diagrams: dict[str, list[Floats]]) -> None:
        self.grids_ = {name: self._grid(some) for name, some in diagrams.items()}

    def _scales(self) -> list[str]:
        return _numbers(len(self.grids_[self.diagrams_[0]]))


class Landscapes(_Curves):
    """From diagrams to `layers` landscapes at evenly spaced scales, in columns such as h1_layer1_07.

    The scales, grids_, are learned from the training diagrams: "even" from the first birth to the last death, or at
    the "quantiles" of all births and deaths, which one wild recording cannot stretch. Infinite bars are dropped.
    """

    def __init__(self, layers: int = 3, points: int = 50, *, spacing: str = "even") -> None:
        self.layers, self.points, self.spacing = layers, points, spacing

    def _learn(self, diagrams: dict[str, list[Floats]]) -> None:
        whole(self.layers, "layers")
        super()._learn(diagrams)

    def _vectors(self, name: str, diagrams: list[Floats]) -> Any:
        return [sampled_landscape(diagram, self.grids_[name], layers=self.layers) for diagram in diagrams]

    def _places(self) -> Iterable[str]:
        return [f"layer{k + 1}_{scale}" for k in range(whole(self.layers, "layers")) for scale in self._scales()]


class BettiCurves(_Curves):
    """From diagrams to the number of bars alive at evenly spaced scales, in columns such as h1_betti_07.

    A bar is alive from its birth until just before its death, and infinite bars count. The scales, grids_, are
    learned as in Landscapes.

    >>> BettiCurves(points=4).fit_transform([[[0, 3], [1, np.inf]], []]).tolist()
    [[1.0, 2.0, 2.0, 1.0], [0.0, 0.0, 0.0, 0.0]]
    """

    def __init__(self, points: int = 50, *, spacing: str = "even") -> None:
        self.points, self.spacing = points, spacing

    def _ends(self, diagram: Floats) -> Floats:
        return np.append(finite_bars(diagram), diagram[np.isinf(diagram[:, 1]), 0])

    def _vectors(self, name: str, diagrams: list[Floats]) -> Any:
        return betti_curves(diagrams, self.grids_[name])

    def _places(self) -> Iterable[str]:
        return [f"betti_{scale}" for scale in self._scales()]


class Silhouettes(_Curves):
    """From diagrams to the mean of their tents, weighted by lifetime ** power, in columns such as h1_silhouette_07.

    The scales, grids_, are learned as in Landscapes, and infinite bars are dropped. GUDHI's heights are √2 times these.

    >>> Silhouettes(points=5).fit_transform([[[0, 4]]]).tolist()
    [[0.0, 1.0, 2.0, 1.0, 0.0]]
    """

    def __init__(self, points: int = 50, *, power: float = 1, spacing: str = "even") -> None:
        self.points, self.power, self.spacing = points, power, spacing

    def _learn(self, diagrams: dict[str, list[Floats]]) -> None:
        silhouettes([], [0], power=self.power)  # a bad power is refused now
        super()._learn(diagrams)

    def _vectors(self, name: str, diagrams: list[Floats]) -> Any:
        return silhouettes(diagrams, self.grids_[name], power=self.power)

    def _places(self) -> Iterable[str]:
        return [f"silhouette_{scale}" for scale in self._scales()]


class PersistenceImages(_FromDiagrams):
    """From diagrams to images of pixels × pixels, in columns such as h1_birth2_lifetime7.

    Each finite bar is a Gaussian at (birth, lifetime), weighted by its lifetime and integrated over each pixel, as in
    persim. Its deviation, sigmas_, is `sigma`, or else the longest training lifetime divided by `pixels`. The pixels'
    edges, births_ and lifetimes_, reach one deviation beyond the training bars, and lifetimes start at 0.

    >>> PersistenceImages(pixels=1, sigma=1).fit_transform([[[0, 9]], []]).round(2).tolist()
    [[5.17], [0.0]]
    """

    def __init__(self, pixels: int = 10, *, sigma: float | None = None) -> None:
        self.pixels, self.sigma = pixels, sigma

    def _learn(self, diagrams: dict[str, list[Floats]]) -> None:
        if (pixels := whole(self.pixels, "pixels")) > MAX_PIXELS:
            raise InputError(f"pixels is the length of an image's side, at most {MAX_PIXELS:,}, and not {pixels:,}.")
        given = None if self.sigma is None else positive(self.sigma, "sigma")
        self.sigmas_, self.births_, self.lifetimes_ = {}, {}, {}
        for name, some in diagrams.items():
            bars = finite_bars(np.vstack(some))
            births, deaths = bars.T if len(bars) else np.array([[0.0], [1.0]])
            longest = (deaths - births).max()
            self.sigmas_[name] = sigma = given or longest / pixels
            margin = max(sigma, 2 * pixels * np.spacing(np.abs(births).max()))  # or rounding would join the edges
            self.births_[name] = np.linspace(births.min() - margin, births.max() + margin, pixels + 1)
            self.lifetimes_[name] = np.linspace(0, longest + sigma, pixels + 1)

    def _vectors(self, name: str, diagrams: list[Floats]) -> Any:
        births, lifetimes = self.births_[name], self.lifetimes_[name]
        return persistence_images(diagrams, births=births, lifetimes=lifetimes, sigma=self.sigmas_[name])

    def _places(self) -> Iterable[str]:
        side = _numbers(len(self.births_[self.diagrams_[0]]) - 1)
        return [f"birth{across}_lifetime{up}" for across in side for up in side]


class SelectDiagram(ToLists):
    """From each sample's diagrams to the one called `name`, as an array of shape (n, 2).

    GUDHI's vectorisers and kernels, persim's imager and diagram_distances() take such a list. Infinite bars, which
    most of those cannot use, are dropped unless `finite` is False. A number for `name` is a degree.

    >>> SelectDiagram("h0").transform([{"h0": [[0, 1], [0, np.inf]], "h1": []}])
    [array([[0., 1.]])]
    """

    def __init__(self, name: str | int = "h1", *, finite: bool = True) -> None:
        self.name, self.finite = name, finite

    def _name(self) -> str:
        return self.name if isinstance(self.name, str) else f"h{whole(self.name, 'name', least=0)}"

    def fit(self, X: Any, y: Any = None) -> Self:
        self._name()
        return self

    def _chosen(self, item: Any) -> Floats:
        found, name = _named(item), self._name()
        if name not in found and _leaves_out(found, [name]):
            return np.empty((0, 2))
        diagram = found[one_of(name, "name", found)]
        return finite_bars(diagram) if self.finite else diagram.copy()

    def _list(self, X: Any) -> list[Floats]:
        return each(self._chosen, X)

    def get_feature_names_out(self, input_features: Any = None) -> Names:
        return as_names([self._name()])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array, tags.input_tags.three_d_array, tags.input_tags.dict = False, True, True
        return tags
