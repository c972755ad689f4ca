"""A disk cache for the notebooks' slow steps. The library's own functions never use it.

An entry is named by the content of the arguments, the source of the function with all that it imports from tdalib,
and the versions of the libraries that compute. It is a checksum and a pickle, so keep the cache where only people
you trust can write. Deleting the folder is always safe.
"""

import contextlib
import dataclasses
import functools
import hashlib
import importlib.metadata
import inspect
import pickle
import sys
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import joblib
import numpy as np
import pandas as pd

from tdalib._source import source_digest
from tdalib.errors import InputError
from tdalib.files import write_atomically
from tdalib.paths import cache_folder

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LIBRARIES = ("neurokit2", "numba", "numpy", "pandas", "ripser", "scikit-learn", "scipy")
_CHECKSUM_BYTES = 32


@functools.cache
def _environment() -> list[str]:
    return [sys.version, *map(importlib.metadata.version, _LIBRARIES)]


def _content(value: Any) -> Any:
    """Reduce a value to what it holds: two equal tables can differ in memory, and so in their pickles."""
    if isinstance(value, pd.DataFrame | pd.Series):
        labels = value.columns.tolist() if isinstance(value, pd.DataFrame) else value.name
        if isinstance(value, pd.DataFrame) and (value.dtypes == np.float64).all():  # a big table: no work by column
            numbers = hashlib.sha256(np.ascontiguousarray(value.to_numpy().T).data).hexdigest()
            return repr((labels, value.index.names)), pd.util.hash_pandas_object(value.index).to_numpy(), numbers
        return repr((labels, value.index.names)), pd.util.hash_pandas_object(value).to_numpy()
    if isinstance(value, np.ndarray):
        return value.shape, np.ascontiguousarray(value)
    if isinstance(value, list | tuple):
        return type(value).__name__, [_content(item) for item in value]
    if isinstance(value, dict):
        return "dict", [(key, _content(item)) for key, item in value.items()]
    # An object brings its own code along, so its version counts as the function's does.
    if dataclasses.is_dataclass(value):
        return type(value).__name__, source_digest(type(value).__module__), _content(vars(value))
    if hasattr(value, "get_params"):
        return value, source_digest(type(value).__module__), _content(value.get_params(deep=False))
    if inspect.isfunction(value):
        return _identity(value)
    return value


def _identity(function: Callable[..., Any]) -> tuple[str, str]:
    if not function.__module__.startswith("tdalib.") or "<" in function.__qualname__:
        raise InputError(f"Only tdalib's own functions can be cached: a change to {function.__name__} would go unseen.")
    return f"{function.__module__}.{function.__qualname__}", source_digest(function.__module__)


def cached(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Return a tdalib function that keeps its results on disk, in $TDALIB_CACHE or results/.cache."""
    identity, signature = _identity(function), inspect.signature(function)

    @functools.wraps(function)
    def lookup(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        key = joblib.hash((identity, _environment(), _content(call.arguments)), hash_name="sha1")
        path = cache_folder() / function.__name__ / key
        with contextlib.suppress(OSError):
            entry = path.read_bytes()
            if hashlib.sha256(entry[_CHECKSUM_BYTES:]).digest() == entry[:_CHECKSUM_BYTES]:
                return pickle.loads(entry[_CHECKSUM_BYTES:])
        result = function(*args, **kwargs)
        payload = pickle.dumps(result)
        with contextlib.suppress(OSError):  # a full or read-only disk costs time later, not this result
            write_atomically(path, hashlib.sha256(payload).digest() + payload)
        return result

    return lookup
