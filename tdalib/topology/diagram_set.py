"""Many diagrams in one array, which is how kernels take them."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_numbers, require_finite

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def checked_diagram(diagram: ArrayLike, name: str = "diagram") -> Floats:
    """Return a diagram of shape (n, 2), with finite births and no death before its birth. Deaths may be infinite."""
    points = as_numbers(diagram, name)
    if points.size == 0:
        return np.empty((0, 2))
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"{name} must have shape (n, 2), a birth and a death in each row, not {points.shape}.")
    require_finite(np.where(np.isposinf(points) & [False, True], 0.0, points), name)
    if (below := points[:, 1] < points[:, 0]).any():
        raise InputError(
            f"Row {below.argmax()} of {name} dies before it is born. A bar can have no death before its birth: "
            "write each row as (birth, death), and for upper level sets use the diagram of -x."
        )
    return points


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
        parts = [checked_diagram(diagram, f"diagram {k}") for k, diagram in enumerate(diagrams)]
        points = np.concatenate([np.empty((0, 2)), *parts])
        if np.isinf(points).any():
            raise InputError("A DiagramSet holds finite points only. Leave out the bars that never die.")
        return cls(points, np.cumsum([0, *map(len, parts)], dtype=np.int64))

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
