"""The one error type for bad input, the one warning, and the checks that several modules share."""

import difflib
import math
import numbers
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike, NDArray

LARGEST_VALUE = 1e100  # cubes of differences, which the landscape's norm needs, stay finite


class InputError(ValueError):
    """An argument or a file that tdalib cannot use. The message names the cause and the way out."""


class SignalWarning(UserWarning):
    """A file was read, but has a fault such as a gap. The signal's .notes hold the same sentences."""


def as_numbers(x: ArrayLike, name: str = "x") -> NDArray[np.float64]:
    """Return x as a contiguous, writable float64 array; masked entries become NaN."""
    try:
        raw = np.asanyarray(x)
        if raw.dtype.kind not in "biufO":
            raise TypeError
        values = np.ma.filled(raw.astype(np.float64, copy=False), np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must hold real numbers only, in rows of equal length. Convert text, dates, complex numbers "
            "and missing cells first."
        ) from None
    # One memory layout means one compiled version of each kernel.
    return np.require(values, requirements=["C", "W", "A", "E"])


def require_finite(values: NDArray[np.float64], name: str = "x", *, fs: float | None = None) -> None:
    """Refuse NaN, infinity and absurd magnitudes, saying how many there are and where the first is."""
    if values.size == 0 or -LARGEST_VALUE <= values.min() <= values.max() <= LARGEST_VALUE:
        return
    for bad, kind, remedy in (
        (np.isnan(values), "missing (NaN)", "Fill short gaps by interpolation, or leave that part out."),
        (np.isinf(values), "infinite", "Replace them, or leave that part out."),
        (np.abs(values) > LARGEST_VALUE, f"huge (beyond {LARGEST_VALUE:g})", "Rescale it."),
    ):
        if count := int(bad.sum()):
            first = int(np.argwhere(bad)[0, 0])
            where = f"at {first / fs:g} s" if fs else f"at index {first}" if values.ndim == 1 else f"in row {first}"
            raise InputError(f"{name} has {count} {kind} value{'s' * (count > 1)}, the first {where}. {remedy}")


def as_series(x: ArrayLike, name: str = "x", *, fs: float | None = None) -> NDArray[np.float64]:
    """Return x as a finite, non-empty series of shape (n,). A single column counts as a series."""
    values = as_numbers(x, name)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(
            f"{name} must be one-dimensional, with shape (n,), but has shape {values.shape}. "
            f"Pass one channel at a time, such as {name}[:, 0]."
        )
    if values.size == 0:
        raise InputError(f"{name} is empty. Pass a series with at least one sample.")
    require_finite(values, name, fs=fs)
    return values


def positive(value: object, name: str) -> float:
    """Return value if it is a finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def whole(value: object, name: str, *, least: int = 1) -> int:
    """Return value if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def one_of(value: str, name: str, allowed: Collection[str]) -> str:
    """Return value if it is allowed; otherwise list what is, with the nearest match."""
    if not isinstance(value, str) or value not in allowed:
        near = difflib.get_close_matches(str(value), list(allowed), n=1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        raise InputError(f"{name} cannot be {value!r}.{hint} Choose from: {', '.join(allowed)}.")
    return value
