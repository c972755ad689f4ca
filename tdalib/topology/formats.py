"""Diagrams as other libraries give them. They are recognised by their shape, so none of those libraries is imported."""

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_numbers

UNNAMED = "diagram"
_HIGHEST_DEGREE = 9  # a third column beyond this is no degree
_DEGREE_COLUMNS = ("degree", "dimension", "dim", "homology_dimension")


class ByDegree(dict[str, Any]):
    """Diagrams from a format that labels each bar with its degree, and so does not mention a degree without bars."""


def _by_degree(bars: Floats, degrees: Floats) -> ByDegree | None:
    if not np.isin(degrees, range(_HIGHEST_DEGREE + 1)).all():
        return None
    return ByDegree({f"h{degree:.0f}": bars[degrees == degree] for degree in np.unique(degrees)})


def _is_gudhi_pair(part: Any) -> bool:
    return (
        isinstance(part, tuple | list)
        and len(part) == 2
        and isinstance(part[0], numbers.Real)
        and isinstance(part[1], tuple | list | np.ndarray)
    )


def _is_diagram(part: Any) -> bool:
    """Whether an entry of a list is a whole diagram, and not one bar."""
    if hasattr(part, "ndim"):
        return bool(part.ndim >= 2)
    return hasattr(part, "diagram") or (hasattr(part, "__len__") and any(map(_is_bar, _first(part))))


def _first(items: Any) -> list[Any]:
    return [next(iter(items))] if len(items) and not isinstance(items, str | bytes) else []


def _is_bar(part: Any) -> bool:
    return hasattr(part, "birth") or isinstance(part, tuple | list | np.ndarray)


def _from_table(table: Any, name: str) -> dict[str, Any] | None:
    columns = {str(column).lower(): column for column in table.columns}
    if not {"birth", "death"} <= columns.keys():
        return None
    bars = as_numbers(table[[columns["birth"], columns["death"]]], name)
    labels = [columns[label] for label in _DEGREE_COLUMNS if label in columns]
    if not labels:
        return {UNNAMED: bars}
    if (found := _by_degree(bars, as_numbers(table[labels[0]], f'The column "{labels[0]}"'))) is None:
        raise InputError(f'The column "{labels[0]}" of {name} must hold degrees, from 0 to {_HIGHEST_DEGREE}.')
    return found


def _from_list(parts: list[Any], name: str) -> dict[str, Any] | None:
    if all(map(_is_gudhi_pair, parts)):
        return _by_degree(as_numbers([bar for _, bar in parts], name), as_numbers([part[0] for part in parts], name))
    if all(hasattr(part, "birth") and hasattr(part, "death") for part in parts):
        return {UNNAMED: [(part.birth, part.death) for part in parts]}
    if any(map(_is_diagram, parts)):
        return {f"h{degree}": part for degree, part in enumerate(parts)}
    return None


def _from_array(values: Floats) -> dict[str, Any] | None:
    if values.ndim == 3 and values.shape[2] == 2:
        return {f"h{degree}": part for degree, part in enumerate(values)}
    if values.ndim == 2 and values.shape[1] == 3 and len(values):
        return _by_degree(values[:, :2], values[:, 2])
    return None


def split_diagrams(given: Any, name: str = "diagrams") -> dict[str, Any]:
    """Return the diagrams that `given` holds, by name and not yet checked. named_diagrams() lists the formats."""
    if isinstance(given, Mapping):
        if "dgms" in given:
            return {f"h{degree}": part for degree, part in enumerate(given["dgms"])}
        parts = {f"{key}": part for key, part in given.items()}
        return ByDegree(parts) if isinstance(given, ByDegree) else parts
    if hasattr(given, "columns"):
        if (found := _from_table(given, name)) is not None:
            return found
    elif hasattr(given, "diagram") and not hasattr(given, "__array__"):
        return {UNNAMED: given.diagram}
    elif _holds_objects(given):
        given = list(given)
        if given and (found := _from_list(given, name)) is not None:
            return found
    values = as_numbers(given, name)
    return _from_array(values) or {UNNAMED: values}


def _holds_objects(given: Any) -> bool:
    if hasattr(given, "__array__"):
        return np.ndim(given) == 1 and np.asarray(given).dtype == object
    sparse_or_text = hasattr(given, "toarray") or isinstance(given, str | bytes)
    return not sparse_or_text and (hasattr(given, "__len__") or isinstance(given, Iterator))
