"""The shapes that the gait study passes around, and the checks that hold its input to them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_numbers, require_finite

Walks = Mapping[str, pd.DataFrame]
Cell = tuple[str, int | str]
Diagrams = Mapping[Cell, Mapping[str, Floats]]  # by cell, then by person

CONTROL = "control"


def _require(value: object, kind: Any, name: str, wanted: str) -> None:
    if not isinstance(value, kind) or isinstance(value, str):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}.")


def _require_dict(value: Mapping[Any, Any], kind: Any, name: str, wanted: str) -> None:
    _require(value, Mapping, name, f"a dict with {wanted}")
    if not value:
        raise InputError(f"{name} is empty. It needs {wanted}, and at least one.")
    for key, item in value.items():
        _require(item, kind, f"{name}[{key!r}]", wanted.partition(" for ")[0])


def _require_people(found: Iterable[str], wanted: Iterable[str], name: str) -> None:
    index = pd.Index(list(found))
    if index.has_duplicates:
        raise InputError(f"{name} has {index[index.duplicated()][0]} twice. Give each person a name of their own.")
    if lacking := [person for person in wanted if person not in index]:
        raise InputError(f"{name} lacks {lacking[0]}. Add that person, or leave them out everywhere.")


def _require_labels(labels: Mapping[str, pd.Series]) -> None:
    _require_dict(labels, pd.Series, "labels", "a Series for each task")
    for task, patient in labels.items():
        _require_people(patient.index, [], f"labels[{task!r}]")
        if patient.isna().any() or set(patient) != {False, True}:
            raise InputError(f"labels[{task!r}] must be True or False for everyone, and have both. See tasks().")


def _require_groups(groups: pd.Series, diseases: Sequence[str] = ()) -> None:
    _require(groups, pd.Series, "groups", "a Series of each person's group")
    _require(diseases, Collection, "diseases", 'a list, such as ["PD"]')
    _require_people(groups.index, [], "groups")
    for person, group in groups.items():
        if not isinstance(group, str):
            raise InputError(f"The group of {person} is {group!r}. Give it a name, or leave that person out.")


def _series_of(walks: Walks) -> list[str]:
    """The names of the series, which all the walks must share."""
    _require_dict(walks, pd.DataFrame | Mapping, "walks", "a table for each person")
    series = list(next(iter(walks.values())))
    for person, walk in walks.items():
        if not len(list(walk)) == len(set(walk)) > 0:
            raise InputError(f"{person} has the series {list(walk)}. Give at least one, and each a name of its own.")
        if set(walk) != set(series):
            raise InputError(f"{person} has the series {list(walk)}, and the first walk {series}. Give all the same.")
    return series


def _rows_of(table: pd.DataFrame, people: pd.Index) -> Floats:
    _require_people(table.index, people, "A table")
    require_finite(values := as_numbers(table.loc[people], "table"), "table")
    return values
