"""A disk cache for the notebooks' slow steps. The library's own functions never use it.

An entry is named by the content of the arguments, the source of the function and of their classes, the package's models
and tables, and the version of every library. It is used only while the files that the call read are unchanged. It is a
checksum and a pickle, so keep the cache where only people you trust can write. Deleting the folder is always safe.
"""

import contextlib
import dataclasses
import functools
import hashlib
import inspect
import io
import itertools
import os
import pickle
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

import joblib
import numpy as np
import pandas as pd

from tdalib import _inputs
from tdalib._source import source_digest
from tdalib.errors import InputError, _explained
from tdalib.files import write_atomically
from tdalib.paths import cache_folder, data_folder

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_CHECKSUM_BYTES = 32
_READ_ONLY_VARIABLE = "TDALIB_CACHE_READ_ONLY"


@functools.cache
def _environment() -> list[object]:
    tables = sorted(path.read_bytes() for path in _inputs.package_files() if path.suffix != ".py")
    return [sys.version, _inputs.library_versions(), joblib.hash(tables)]


def _code(arguments: Any) -> list[str] | None:
    """The versions of the tdalib code in the arguments, at any depth. None if they hold code that has no version."""
    found = []

    class Walker(pickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            if isinstance(value, type | FunctionType):
                found.append(value)
                return 0
            return None

    try:
        Walker(io.BytesIO(), 5, buffer_callback=lambda _: None).dump(arguments)  # which copies no array
    except (TypeError, pickle.PicklingError):  # such as a generator
        return None
    for code in found:
        file = getattr(sys.modules.get(code.__module__), "__file__", None)
        known = _inputs.is_installed(file) if file else code.__module__ in sys.builtin_module_names
        if not known or code.__module__ == "__main__" or "<" in code.__qualname__:
            return None
    return sorted({source_digest(code.__module__) for code in found if code.__module__.startswith("tdalib.")})


def _content(value: Any) -> Any:
    """Reduce a value to what it holds: two equal tables can differ in memory, and so in their pickles."""
    if isinstance(value, pd.DataFrame | pd.Series):
        table = pd.DataFrame(value)
        labels = repr((type(value), table.columns.tolist(), table.columns.names, table.index.names))
        if (table.dtypes == np.float64).all():  # a big table: no work by column
            numbers = hashlib.sha256(np.ascontiguousarray(table.to_numpy().T).data).hexdigest()
            return labels, pd.util.hash_pandas_object(table.index).to_numpy(), numbers
        return labels, repr(table.dtypes.tolist()), pd.util.hash_pandas_object(table).to_numpy()
    if isinstance(value, np.ndarray):
        return value.shape, np.ascontiguousarray(value), np.ma.getmask(value)
    if isinstance(value, list | tuple):
        return type(value).__name__, [_content(item) for item in value]
    if isinstance(value, dict):
        return "dict", [(key, _content(item)) for key, item in value.items()]
    if dataclasses.is_dataclass(value):
        return type(value).__name__, _content(vars(value))
    if isinstance(value, str | os.PathLike) and os.path.lexists(value):  # in another folder it would be another file
        return value, Path(value).absolute()
    return (value.__module__, value.__qualname__) if inspect.isfunction(value) else value


def _identity(function: Callable[..., Any]) -> tuple[str, str]:
    if not function.__module__.startswith("tdalib.") or "<" in function.__qualname__:
        raise InputError(f"Only tdalib's own functions can be cached: a change to {function.__name__} would go unseen.")
    return f"{function.__module__}.{function.__qualname__}", source_digest(function.__module__)


@_explained
def cached(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Return a tdalib function that keeps its results on disk, in $TDALIB_CACHE or results/.cache.

    A call that is given a class or a function of your own is not kept, since a change to it would go unseen.
    """
    identity, signature = _identity(function), inspect.signature(function)

    @functools.wraps(function)
    def lookup(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        if (code := _code(call.arguments)) is None:
            return function(*args, **kwargs)
        key = joblib.hash((identity, code, _environment(), _content([data_folder(), call.arguments])), hash_name="sha1")
        path = cache_folder() / function.__name__ / key
        with contextlib.suppress(OSError):
            entry = path.read_bytes()
            if hashlib.sha256(entry[_CHECKSUM_BYTES:]).digest() == entry[:_CHECKSUM_BYTES]:
                stamps, result = pickle.loads(entry[_CHECKSUM_BYTES:])
                if _inputs.stamps(stamps) == stamps:
                    for listener, name in itertools.product(_inputs.listeners, stamps):  # a sweep rests on them too
                        listener(name)
                    return result
        if os.environ.get(_READ_ONLY_VARIABLE):
            return function(*args, **kwargs)
        read: list[str] = []
        began_ns = time.time_ns()
        _inputs.listeners.append(read.append)
        try:
            result = function(*args, **kwargs)
        finally:
            _inputs.listeners.remove(read.append)
        payload = pickle.dumps((_inputs.stamps(read, began_ns), result))
        with contextlib.suppress(OSError):  # a full or read-only disk costs time later, not this result
            write_atomically(path, hashlib.sha256(payload).digest() + payload)
        return result

    return lookup
