"""The arguments of compare_with_controls(), checked and put into one form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib._arrays import Codes, Floats
from tdalib.errors import InputError, as_numbers, check_timing, require_finite

SHORTEST, FEWEST_PEOPLE, FEWEST_WITH_LABEL, MOST_LABELS, MOST_CHANNELS = 16, 4, 2, 20, 64


@dataclass(frozen=True, eq=False)
class Study:
    items: list[Floats]  # each (samples,) or (samples, channels), as it was given
    labels: NDArray[Any]
    classes: pd.Index | None  # None for a numeric outcome
    targets: Floats  # (items, columns): 1 for the second of two labels, a column for each of more, or the outcome
    people: Codes
    names: pd.Index  # of the people
    covariates: Floats | None


def _checked_items(series: Any, fs: float) -> list[Floats]:
    if isinstance(series, pd.DataFrame):
        series = series.to_numpy()
    if isinstance(series, str | Mapping) or not hasattr(series, "__iter__"):
        raise InputError(
            f"series must be a list or an array with one recording an item, not a {type(series).__name__}."
        )
    items: list[Floats] = []
    for number, given in enumerate(series):
        name = f"series[{number}]"
        item = as_numbers(given, name)
        if item.ndim not in (1, 2) or len(item) < SHORTEST or not 0 < item[0].size <= MOST_CHANNELS:
            raise InputError(
                f"{name} has shape {item.shape}. An item is (samples,) or (samples, channels), with at least "
                f"{SHORTEST} samples and at most {MOST_CHANNELS} channels. If the channels come first, transpose it."
            )
        if items and item[0].size != items[0][0].size:
            raise InputError(
                f"{name} has shape {item.shape}, and series[0] {items[0].shape}. Give all the same channels."
            )
        check_timing(given, name, fs=fs)
        require_finite(item, name, fs=fs)
        items.append(item)
    return items


def _one_for_each(values: Any, name: str, count: int) -> pd.Series:
    if not hasattr(values, "__len__") or np.ndim(values) != 1 or len(values) != count:
        got = f"has shape {np.shape(values)}" if np.ndim(values) else f"is a {type(values).__name__}"
        raise InputError(f"{name} must have one value for each of the {count} items of series, but {got}.")
    column = pd.Series(values).reset_index(drop=True).infer_objects()
    if column.isna().any():
        raise InputError(f"{name}[{column.isna().argmax()}] is missing. Fill it in, or leave that item out.")
    return column


def _coded(column: pd.Series) -> tuple[Codes, pd.Index]:
    """In sorted order, so that the order of the items changes nothing."""
    return pd.factorize(column.astype(object), sort=True)


def _class_targets(labels: pd.Series, people: Codes) -> tuple[pd.Index, Floats]:
    codes, classes = _coded(labels)
    as_outcome = " If these numbers are an outcome, pass them as floats." if labels.dtype.kind in "iu" else ""
    if not 2 <= len(classes) <= MOST_LABELS:
        raise InputError(f"There must be from 2 to {MOST_LABELS} different labels, not {len(classes)}.{as_outcome}")
    carriers = pd.Series(people).groupby(codes).nunique()
    if carriers.min() < FEWEST_WITH_LABEL:
        raise InputError(
            f"Only one person has the label {str(classes[carriers.argmin()])!r}, so nobody is left to learn it from "
            f"when they are tested. Add people, or leave that label out.{as_outcome}"
        )
    return classes, np.eye(len(classes))[codes][:, 1 if len(classes) == 2 else 0 :]


def _outcome_targets(labels: pd.Series, people: Codes) -> Floats:
    outcome = as_numbers(labels, "labels")
    require_finite(outcome, "labels")
    if len(np.unique(people[outcome != labels.mode()[0]])) < FEWEST_WITH_LABEL:
        raise InputError(
            "The outcome in labels is the same for everybody, or for all but one. There is nothing to learn."
        )
    return outcome[:, None]


def _checked_covariates(covariates: Any, count: int) -> Floats:
    """Numbers stay as they are, and text becomes a column of 0 and 1 for each of its values."""
    try:
        table = pd.DataFrame(covariates).infer_objects()
    except (TypeError, ValueError):
        raise InputError("covariates must be a table with a row for each item, such as {'age': ages}.") from None
    if len(table) != count or not table.shape[1]:
        raise InputError(f"covariates has shape {table.shape}. It needs a row for each of the {count} items.")
    blocks = []
    for title, column in table.items():
        name = f"covariates[{title!r}]"
        values = _one_for_each(column, name, count)
        if values.dtype.kind in "mM":
            values = (values - values.min()).dt.total_seconds()
        if values.dtype.kind in "biuf":
            blocks.append(as_numbers(values, name)[:, None])
            require_finite(blocks[-1], name)
            continue
        codes, kinds = _coded(values)
        if len(kinds) > min(MOST_LABELS, count / 2):
            raise InputError(
                f"{name} is text with {len(kinds)} different values, too many to adjust for. "
                "Convert it to numbers, group its values, or leave it out."
            )
        blocks.append(np.eye(len(kinds))[codes])
    return np.hstack(blocks)


def checked_study(series: Any, labels: Any, people: Any, fs: float, covariates: Any) -> Study:
    items = _checked_items(series, fs)
    known, (codes, names) = (
        _one_for_each(labels, "labels", len(items)),
        _coded(_one_for_each(people, "people", len(items))),
    )
    if len(names) < FEWEST_PEOPLE:
        raise InputError(f"This test needs at least {FEWEST_PEOPLE} people, and has {len(names)}. Add more.")
    is_outcome = known.dtype.kind == "f" and known.nunique() != 2
    classes, targets = (None, _outcome_targets(known, codes)) if is_outcome else _class_targets(known, codes)
    others = None if covariates is None else _checked_covariates(covariates, len(items))
    return Study(items, known.to_numpy(), classes, targets, codes, names, others)
