"""Checked diagrams: one, several by name, or many in one array, which is how kernels take them."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats, Ints
from tdalib.errors import InputError, as_numbers, require_finite
from tdalib.topology.formats import UNNAMED, split_diagrams


def _shape_advice(shape: tuple[int, ...]) -> str:
    if shape == (2,):
        return "For one bar, pass [[birth, death]]. Where a list of diagrams is wanted, pass [diagram] for one."
    if len(shape) == 2 and shape[0] == 2:
        return "If its rows are the births and the deaths, transpose it."
    if len(shape) == 3:
        return "Pass one sample's diagram at a time."
    return "A cloud gets its diagrams from rips(), and a series from sublevel()."


def _only_diagram(given: Any, name: str) -> Floats:
    if type(given) is np.ndarray and given.ndim == 2 and given.shape[1] == 2:
        return as_numbers(given, name)
    parts = split_diagrams(given, name)
    if len(parts) > 1:
        raise InputError(
            f"{name} holds several diagrams ({', '.join(list(parts)[:5])}), and one of shape (n, 2) is needed. "
            f'Choose it as in rips(cloud)[1], or named_diagrams(...)["{list(parts)[1]}"].'
        )
    only: Any = next(iter(parts.values()), [])
    return as_numbers(only, name) if UNNAMED in parts else _only_diagram(only, name)


def checked_diagram(diagram: Any, name: str = "diagram") -> Floats:
    """Return a diagram of shape (n, 2), with finite births and no death before its birth. Deaths may be infinite.

    It may come in any format of named_diagrams() that holds just one.
    """
    points = _only_diagram(diagram, name)
    if points.size == 0:
        return np.empty((0, 2))
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(
            f"{name} must have shape (n, 2), a birth and a death in each row, not {points.shape}. "
            + _shape_advice(points.shape)
        )
    require_finite(np.where(np.isposinf(points) & [False, True], 0.0, points), name)
    if (below := points[:, 1] < points[:, 0]).any():
        raise InputError(
            f"Row {below.argmax()} of {name} dies before it is born. A bar can have no death before its birth: "
            "write each row as (birth, death), and for upper level sets use the diagram of -x."
        )
    return points


def named_diagrams(diagrams: Any, name: str = "diagrams") -> dict[str, Floats]:
    """Return one sample's diagrams as {name: array of shape (n, 2)}, from our formats or another library's.

    * A list by degree, as from rips(), persim or Dionysus, and the whole result of ripser or giotto-ph: h0, h1, ...
    * GUDHI's (degree, (birth, death)) pairs, giotto-tda's (birth, death, degree) rows, and a table with the columns
      birth, death and degree or dimension: likewise, for the degrees that have bars.
    * A mapping keeps its names. One diagram, or what loop_origins() returns, is called "diagram".

    >>> named_diagrams([(1, (0.5, 2.0)), (0, (0.0, np.inf))])
    {'h0': array([[ 0., inf]]), 'h1': array([[0.5, 2. ]])}
    """
    parts = split_diagrams(diagrams, name)
    return type(parts)(
        {key: checked_diagram(part, name if key == UNNAMED else f"{key} of {name}") for key, part in parts.items()}
    )


def each_diagram(diagrams: Any) -> list[Floats]:
    """Return the checked diagrams of a list that has one for each sample."""
    if isinstance(diagrams, Mapping):
        raise InputError("diagrams is a mapping. Pass a list of diagrams, such as list(diagrams.values()).")
    if isinstance(diagrams, str) or hasattr(diagrams, "columns") or not np.iterable(diagrams):
        raise InputError("diagrams must be a list of diagrams, each of shape (n, 2). For one, pass [diagram].")
    return [checked_diagram(diagram, f"diagram {k}") for k, diagram in enumerate(diagrams)]


@dataclass(frozen=True, eq=False)
class DiagramSet:
    """Finite diagrams, end to end: number k is points[starts[k] : starts[k + 1]]. Build one with `of`.

    >>> diagrams = DiagramSet.of([[[0, 1], [2, 2]], []])
    >>> diagrams.sizes, diagrams.off_diagonal[0]
    (array([2, 0]), array([[0., 1.]]))
    """

    points: Floats
    starts: Ints

    @classmethod
    def of(cls, diagrams: Iterable[ArrayLike]) -> "DiagramSet":
        joined = _joined(each_diagram(diagrams))
        if np.isinf(joined.points).any():
            raise InputError("A DiagramSet holds finite points only. Leave out the bars that never die.")
        return cls(joined.points, joined.starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, k: int) -> Floats:
        k = range(len(self))[k]
        return self.points[self.starts[k] : self.starts[k + 1]]

    def __iter__(self) -> Iterator[Floats]:
        return (self[k] for k in range(len(self)))

    @functools.cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @functools.cached_property
    def largest(self) -> int:
        return int(self.sizes.max(initial=0))

    @functools.cached_property
    def off_diagonal(self) -> "DiagramSet":
        """The same diagrams without their points on the diagonal, which no matching distance sees."""
        kept = np.flatnonzero(self.points[:, 1] > self.points[:, 0])
        return DiagramSet(self.points.take(kept, axis=0), np.searchsorted(kept, self.starts).astype(np.int64))


def _joined(parts: Sequence[Floats]) -> DiagramSet:
    """Join checked diagrams. Only the Hausdorff distances can take infinite bars among them."""
    return DiagramSet(np.concatenate([np.empty((0, 2)), *parts]), np.cumsum([0, *map(len, parts)], dtype=np.int64))
