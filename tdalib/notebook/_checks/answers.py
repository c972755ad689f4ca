"""A student's answer as plain data, which can leave their kernel, and how it is compared."""

from collections.abc import Mapping, Set
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Lesson = SimpleNamespace  # the names that a notebook's main path has defined


def plain(value: Any) -> Any:
    """Return numbers, text, lists and dicts, as JSON holds them. Anything else becomes the name of its type.

    >>> plain([np.arange(2), pd.Series({"a": 0.5}), len])
    [[0, 1], {'a': 0.5}, 'builtin_function_or_method']
    """
    if isinstance(value, pd.Series) and value.index.is_unique and not pd.api.types.is_numeric_dtype(value.index):
        value = value.to_dict()
    if isinstance(
        value, pd.Series | pd.DataFrame | pd.Index | pd.api.extensions.ExtensionArray | np.ndarray | np.generic
    ):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | Set):
        return [plain(item) for item in value]
    return value if value is None or isinstance(value, str | int | float) else type(value).__name__


def numbers(value: Any) -> NDArray[np.float64]:
    """Return plain data as an array, with a dict's values in their order."""
    if isinstance(value, dict):
        value = list(value.values())
    return np.array([numbers(item) for item in value] if isinstance(value, list) else value, dtype=float)


def close(value: Any, expected: Any, *, within: float) -> bool:
    """Say whether each number is at most `within` from its expected one. Labels, if both have the same, set the order.

    >>> close({"b": 2.05, "a": 1}, pd.Series({"a": 1, "b": 2}), within=0.1), close(1, [1, 1], within=0.1)
    (True, False)
    """
    expected = plain(expected)
    if isinstance(value, dict) and isinstance(expected, dict) and value.keys() == expected.keys():
        value = [value[key] for key in expected]
    theirs, ours = numbers(value).ravel(), numbers(expected).ravel()
    return theirs.shape == ours.shape and bool(np.allclose(theirs, ours, rtol=0, atol=within, equal_nan=True))
