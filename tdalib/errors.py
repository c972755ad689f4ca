"""The one error type for bad input, the one warning, and the checks of arguments that every public function shares.

Each check returns the argument as a plain int, float or float64 array. Go on with what it returns: what was passed may
be a whole float, a narrow NumPy integer that overflows, a table or a Signal.
"""

import datetime
import decimal
import difflib
import functools
import inspect
import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Protocol, TypeGuard, TypeVar, cast, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib._time_index import RATE_TOLERANCE, index_fault

_Function = TypeVar("_Function", bound=Callable[..., Any])

LARGEST_VALUE = 1e100  # cubes of differences, which the landscape's norm needs, stay finite


class InputError(ValueError):
    """An argument or a file that tdalib cannot use. The message names the cause and the way out."""


class SignalWarning(UserWarning):
    """A signal can be used, but has a fault such as a gap. If it is from a file, its .notes hold the same sentences."""


class Sampled(Protocol):
    """Values with their rate in Hz, such as a Signal."""

    @property
    def values(self) -> NDArray[np.float64]: ...
    @property
    def fs(self) -> float: ...


SeriesLike = ArrayLike | Sampled


def warn(message: str) -> None:
    """Raise a SignalWarning at the line that called into the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("tdalib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SignalWarning, stacklevel=level)


def _is_signal(x: Any) -> TypeGuard[Sampled]:
    return not hasattr(x, "__array__") and hasattr(x, "fs") and hasattr(x, "values")


def _floats(x: Any) -> NDArray[np.float64]:
    raw = np.asanyarray(x)
    if raw.dtype.kind not in "biufO":
        raise TypeError
    if raw.dtype.kind == "O" and raw.ndim and hasattr(x, "isna"):  # NumPy does not know pandas' NA
        raw = np.where(np.asarray(x.isna()), np.nan, raw)
    if raw.dtype.kind == "O" and raw.ndim == 1 and raw.size and np.ndim(raw[0]):  # a row in each cell
        return _floats(list(raw))
    return np.ma.filled(raw.astype(np.float64, copy=False), np.nan)


def _why_not_numbers(x: Any, name: str) -> str:
    if hasattr(x, "toarray"):
        return f"It is a sparse matrix: pass {name}.toarray(), if what is not stored is zero."
    if isinstance(x, str | os.PathLike):
        return "It is text or a path. To read a file, use read_signal()."
    if isinstance(x, Mapping):
        return f"It is a mapping: pass one of its entries, such as {name}[{next(iter(x), 'key')!r}]."
    if hasattr(x, "columns") and hasattr(x, "select_dtypes"):
        others = ", ".join(map(str, x.select_dtypes(exclude=["number", "bool"]).columns[:5]))
        if others:
            return f"Leave out the columns that hold something else: {others}."
    if isinstance(x, Iterable) and not hasattr(x, "__getitem__"):
        return f"It is a {type(x).__name__}: pass list({name})."
    try:
        kind = np.asarray(x).dtype.kind
    except (TypeError, ValueError):
        return "Its rows are not of equal length. Pass one at a time, or cut them to one length."
    return {
        "c": "Complex data not supported: pass its real part or its absolute value.",
        "M": "It holds dates: pass the measured values, not their times.",
        "m": 'It holds durations: for seconds, divide it by np.timedelta64(1, "s").',
        "V": "It has named fields: pass one of them.",
    }.get(kind, "Convert text and other objects first, with NaN for what is missing.")


def as_numbers(x: SeriesLike, name: str = "x") -> NDArray[np.float64]:
    """Return x, or a Signal's values, as a contiguous, writable float64 array. Masked and NA entries become NaN."""
    try:
        values = _floats(x.values if _is_signal(x) else x)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers only. {_why_not_numbers(x, name)}") from None
    # One memory layout means one compiled version of each kernel.
    return np.require(values, requirements=["C", "W", "A", "E"])


def require_finite(values: NDArray[np.float64], name: str = "x", *, fs: float | None = None) -> None:
    """Refuse NaN, infinity and absurd magnitudes, saying how many there are and where the first is."""
    if values.size == 0 or -LARGEST_VALUE <= values.min() <= values.max() <= LARGEST_VALUE:
        return
    fill = "Fill short gaps with fill_gaps()" if values.ndim == 1 else "Fill them in"
    for bad, kind, remedy in (
        (np.isnan(values), "missing (NaN)", f"{fill}, or leave that part out."),
        (np.isinf(values), "infinite", "Replace them, or leave that part out."),
        (np.abs(values) > LARGEST_VALUE, f"huge (beyond {LARGEST_VALUE:g})", "Rescale it."),
    ):
        if count := int(bad.sum()):
            first = int(np.argwhere(bad)[0, 0])
            where = f"at {first / fs:g} s" if fs else f"at index {first}" if values.ndim == 1 else f"in row {first}"
            raise InputError(f"{name} has {count} {kind} value{'s' if count > 1 else ''}, the first {where}. {remedy}")


def check_timing(x: Any, name: str = "x", *, fs: float | None = None) -> None:
    """Refuse a Signal whose rate is not fs, and warn of a pandas time index that is uneven or has another rate."""
    if type(x) is np.ndarray:
        return
    fs = None if fs is None else positive(fs, "fs")
    if fs and _is_signal(x) and not math.isclose(x.fs, fs, rel_tol=RATE_TOLERANCE):
        raise InputError(f"{name} is sampled at {x.fs:g} Hz, but fs={fs:g}. Pass its own .fs, or resample it first.")
    one_row = hasattr(x, "columns") and len(x) == 1
    if fault := index_fault(x.columns if one_row else getattr(x, "index", None), fs):
        warn(f"The time index of {name} {fault}")


def _one_channel(x: Any, shape: tuple[int, ...], name: str) -> str:
    if not shape:
        return "Pass all the samples, as a list or an array."
    if len(shape) > 2:
        return f"Pass one series at a time, such as {name}[{', '.join('0' * (len(shape) - 1))}]."
    if hasattr(x, "columns"):
        example = f"[{x.columns[0]!r}]" if shape[0] >= shape[1] else ".iloc[0]"
    elif hasattr(x, "shape"):
        example = "[:, 0]" if shape[0] >= shape[1] else "[0]"
    else:
        name, example = (f"np.array({name})", "[:, 0]") if shape[0] >= shape[1] else (name, "[0]")
    return f"Pass one channel at a time, such as {name}{example}."


def as_samples(x: SeriesLike, name: str = "x", *, fs: float | None = None) -> NDArray[np.float64]:
    """Return x with shape (n,), which may be empty or hold NaN. A single column or row counts, and so does a Signal."""
    values = as_numbers(x, name)
    if values.ndim > 1 and values.size in values.shape:
        values = values.reshape(-1)
    if values.ndim != 1:
        raise InputError(
            f"{name} must be one-dimensional, with shape (n,), but has shape {values.shape}. "
            + _one_channel(x, values.shape, name)
        )
    check_timing(x, name, fs=fs)
    return values


def as_series(x: SeriesLike, name: str = "x", *, fs: float | None = None) -> NDArray[np.float64]:
    """Return x as a finite, non-empty series of shape (n,). It takes what as_samples() takes."""
    values = as_samples(x, name, fs=fs)
    if values.size == 0:
        raise InputError(f"{name} is empty. Pass a series with at least one sample.")
    require_finite(values, name, fs=None if fs is None else positive(fs, "fs"))
    return values


def _scalar(value: Any) -> Any:
    """The real number that value is or holds, and otherwise None. MATLAB files give a number as a (1, 1) array."""
    if type(value) in (int, float):
        return value
    if not isinstance(value, np.generic) and hasattr(value, "__array__") and np.size(value) == 1:
        value = np.asanyarray(value).ravel()[0]
    is_real = isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool | np.timedelta64)
    return value if is_real else None


def _float(value: object) -> float:
    try:
        return float(_scalar(value))
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _refusal(value: object, name: str, wanted: str) -> InputError:
    advice = ""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        advice = " Give a plain number: seconds if the name ends in _s, Hz for a rate, and otherwise samples."
    elif isinstance(value, str) and value.strip().replace(".", "", 1).isdigit():
        advice = " It is text: leave out the quotes, or convert it with float()."
    elif "whole" in wanted and _float(value) % 1 > 0 and _float(value) > 1:
        advice = " Round it first."
    shown = str(value) if isinstance(value, np.generic) and _scalar(value) is not None else repr(value)
    return InputError(f"{name} must be {wanted}, not {shown if len(shown) <= 60 else shown[:59] + '…'}.{advice}")


def number(value: object, name: str) -> float:
    """Return value as a float, if it is a real number of any type. It may be infinite, but not NaN."""
    if math.isnan(result := _float(value)):
        raise _refusal(value, name, "a number")
    return result


def positive(value: object, name: str) -> float:
    """Return value as a float, if it is a finite number above zero."""
    if not 0 < (result := _float(value)) < math.inf:
        raise _refusal(value, name, "a positive, finite number")
    return result


def whole(value: object, name: str, *, least: int = 1) -> int:
    """Return value as an int, if it is a whole number of at least `least`. 3.0 counts, and so does 0.07 * 100."""
    result = _scalar(value)
    if not isinstance(result, numbers.Integral):
        real = _float(value)
        result = round(real) if abs(real) < 2**53 and abs(real - round(real)) < 1e-9 else None
    if result is None or int(result) < least:
        raise _refusal(value, name, f"a whole number of at least {least}")
    return int(result)


def one_of(value: str, name: str, allowed: Collection[str]) -> str:
    """Return value if it is allowed; otherwise list what is, with the nearest match."""
    if not isinstance(value, str) or value not in allowed:
        near = difflib.get_close_matches(str(value), list(allowed), n=1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        raise InputError(f"{name} cannot be {value!r}.{hint} Choose from: {', '.join(allowed)}.")
    return value


def _present(values: Any, name: str) -> None:
    """Refuse labels or names of which some are None or NaN. They would count as one more class, or person."""
    import pandas as pd

    if count := np.sum(np.asarray(pd.isna(list(values) if isinstance(values, tuple) else values))):
        raise InputError(f"{name} must not be missing, but None or NaN stands for {count}. Leave out those rows.")


def _converted(value: Any, name: str, kind: Any) -> Any:
    """Check a number or a path. One text, where several are wanted, would otherwise be read letter by letter."""
    kinds = set(get_args(kind)) if isinstance(kind, UnionType) else {kind}
    if value is None and NoneType in kinds:
        return None
    kinds -= {NoneType}
    if kinds == {int}:
        return whole(value, name, least=0)
    if kinds == {float}:
        return value if isinstance(value, int | np.integer) else number(value, name)
    if Path in kinds and not isinstance(value, str | os.PathLike):
        raise _refusal(value, name, "a path")
    if isinstance(value, str) and all(get_args(one) == (str,) for one in kinds):
        return [value]
    return Path(value).expanduser() if Path in kinds and value else value


def _misfit(value: Any, name: str, kind: Any) -> str | None:
    """Say how a value, or one of its items, is not what its annotation asks for."""
    wanted, items = get_origin(kind) or kind, get_args(kind)
    if not isinstance(wanted, type) or wanted in (UnionType, int, float, Any) or Protocol in wanted.__bases__:
        return None
    if not isinstance(value, wanted) or (isinstance(value, str) and wanted is not str):
        return f"{name} must be of type {wanted.__name__}, not {type(value).__name__}."
    if not (items and isinstance(value, list | tuple | Mapping)):
        return None
    inside = value.items() if isinstance(value, Mapping) else enumerate(value)
    return next(filter(None, (_misfit(item, f"{name}[{key!r}]", items[-1]) for key, item in inside)), None)


def _explained(function: _Function) -> _Function:
    """Hold a function's arguments to their annotations, so that bad input raises an InputError.

    Numbers and paths are checked first, and a whole number may not be negative. All else is looked at only if the call
    fails, so whatever stands in for a table or a list goes on working.
    """
    signature, kinds = inspect.signature(function), function.__annotations__

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        passed = signature.bind(*args, **kwargs).arguments
        given = {name: _converted(value, name, kinds[name]) for name, value in passed.items()}
        try:
            return function(**given)
        except InputError:
            raise
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
            raise InputError(f"{error.filename}: {error.strerror}. Check the path.") from None
        except (ArithmeticError, AttributeError, LookupError, StopIteration, TypeError, ValueError) as error:
            misfit = next(filter(None, (_misfit(value, name, kinds[name]) for name, value in given.items())), None)
            shown = "; ".join(f"{name} {_sketch(value)}" for name, value in given.items())
            cause = f"a column, level or key is missing: {error}" if isinstance(error, KeyError) else error
            raise InputError(misfit or f"{function.__name__}() cannot use its arguments ({shown}): {cause}") from error

    return cast(_Function, call)


def _sketch(value: Any) -> str:
    has_items = bool(np.iterable(value)) and hasattr(value, "__len__")
    if isinstance(value, str) or not has_items:
        return f"is {value!r:.40}"
    return f"has shape {getattr(value, 'shape', (len(value),))}" if len(value) else "is empty"
