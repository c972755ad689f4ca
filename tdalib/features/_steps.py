"""What the transformers share: going through the samples of X, and carrying its pandas index to the last step.

Between the steps X is a list, since its items differ in size. That list remembers the index of the table that it came
from. Without it, a union would join its parts by the wrong labels, and so mix up people.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from tdalib._arrays import Floats
from tdalib._time_index import index_fault, rows_are_times
from tdalib.errors import InputError, as_numbers, as_series, one_of, warn
from tdalib.signals.channels import as_channels

Names = NDArray[np.object_]
Result = TypeVar("Result")


class Labelled(list[Any]):
    """A list with one item for each sample, and the pandas index of those samples."""

    def __init__(self, items: Iterable[Any], labels: pd.Index) -> None:
        super().__init__(items)
        self.labels = labels


def _labels(X: Any) -> pd.Index | None:
    if isinstance(X, pd.DataFrame | pd.Series):
        return X.index
    return X.labels if isinstance(X, Labelled) and len(X.labels) == len(X) else None


def _is_nested(table: pd.DataFrame) -> bool:
    """Whether each cell holds a whole series, cloud or diagram."""
    return bool(table.size) and not pd.api.types.is_scalar(table.iloc[0, 0])


def _items(X: Any) -> Iterable[Any]:
    if len(shape := list(getattr(X, "shape", []))) == 2 and not shape[1]:  # scikit-learn's checks ask for these words
        raise InputError(f"X is empty: it has 0 feature(s) (shape={tuple(shape)}) while a minimum of 1 is required.")
    if hasattr(X, "toarray"):
        raise InputError(
            "X is one sparse matrix. If its rows are series, pass X.toarray(); if it is one sample's distances, [X]."
        )
    if isinstance(X, pd.DataFrame):
        if not _is_nested(X):
            return as_numbers(X, "X")[:, 0] if X.shape[1] == 1 else as_numbers(X, "X")
        if not X.columns.is_unique:
            raise InputError("X has two columns of the same name. Rename one.")
        return X.iloc[:, 0] if X.shape[1] == 1 else X.to_dict("records")
    if hasattr(X, "__array__") and (hasattr(X, "columns") or not isinstance(X, Iterable) or isinstance(X, np.matrix)):
        X = np.asarray(X)  # a table of another library would be gone through by its columns
    if isinstance(X, str | Mapping) or not np.iterable(X):
        raise InputError("X must be a list with one item for each sample, or an array with one row for each.")
    return X


def each(work: Callable[[Any], Result], X: Any) -> list[Result]:
    """Apply `work` to the items of X, and say which one is at fault if any is."""
    results = []
    for position, item in enumerate(_items(X)):
        if np.isscalar(item):
            raise InputError(
                "X holds single values, and each sample needs a whole series, cloud or diagram. Reshape your data: "
                "for one series x, pass [x]."
            )
        try:
            results.append(work(item))
        except InputError as error:
            raise InputError(f"X[{position}]: {error}") from None
    if not results:
        raise InputError("X is empty. Pass at least one sample.")
    return results


def as_names(names: Iterable[str]) -> Names:
    return np.array(list(names), dtype=object)


class Step(TransformerMixin, BaseEstimator):
    """A transformer whose X has one item for each sample."""

    def fit_transform(self, X: Any, y: Any = None, **fit_params: Any) -> Any:
        X = list(X) if isinstance(X, Iterator) else X  # it is gone through twice
        return self.fit(X, y, **fit_params).transform(X)


class ToLists(Step, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A step whose output is a list, which no table could hold."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**{**options, "auto_wrap_output_keys": None})  # scikit-learn does not pass it down

    def _list(self, X: Any) -> list[Any]:
        raise NotImplementedError

    def transform(self, X: Any) -> list[Any]:
        check_is_fitted(self)
        results, labels = self._list(X), _labels(X)
        return results if labels is None else Labelled(results, labels)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Change nothing, so that a whole pipeline can be asked for tables."""
        if transform is not None:
            one_of(transform, "transform", ("default", "pandas", "polars"))
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = []
        return tags


class _ToArray(Step):
    """scikit-learn wraps this transform(), and makes a table of its result if one is asked for."""

    def _rows(self, X: Any) -> Floats:
        raise NotImplementedError

    def transform(self, X: Any) -> Any:
        check_is_fitted(self)
        return self._rows(X)


class ToColumns(_ToArray):
    """A step whose output is a row of numbers for each sample."""

    def transform(self, X: Any) -> Any:
        rows, labels = super().transform(X), _labels(X)
        return rows.set_axis(labels) if isinstance(rows, pd.DataFrame) and labels is not None else rows


def _numbered(count: int) -> list[str]:
    return [f"ch{k}" for k in range(count)]


def _channels_of(item: Any, fs: float | None) -> tuple[Floats, list[str]]:
    """Return one sample with shape (times, channels), and its channels' names."""
    if isinstance(item, Mapping):
        series = [as_series(values, f"channel {name!r}", fs=fs) for name, values in item.items()]
        if len({len(values) for values in series}) != 1:
            raise InputError("its channels must be one or more, of one length. Cut them, or give each its own step.")
        return np.column_stack(series), list(map(str, item))
    if isinstance(item, pd.DataFrame) and min(item.shape) > 1:
        return as_channels(item, fs=fs), list(map(str, item.columns))
    if isinstance(item, list | tuple) and item and hasattr(item[0], "values"):  # a Signal or a Series for each channel
        return _channels_of(dict(zip(_numbered(len(item)), item, strict=True)), fs)
    values = as_numbers(item)
    if values.ndim > 2:
        raise InputError(f"it has shape {values.shape}, and must be a series or have shape (channels, times).")
    if values.ndim < 2 or min(values.shape) < 2:
        return as_series(item, fs=fs)[:, None], _numbered(1)
    if len(values) > values.shape[1]:
        warn(
            f"A sample of X is read as {len(values)} channels of {values.shape[1]} times. X should have shape "
            "(epochs, channels, times): if channels come last, transpose each sample."
        )
    return _channels_of(dict(zip(_numbered(len(values)), values, strict=True)), fs)


class FromSeries(BaseEstimator):
    """For steps whose samples are series, or have shape (channels, times). Their lengths are free, even after fit."""

    _channels: list[str] | None = None  # as seen in fit

    def _series(
        self, work: Callable[[Floats, list[str]], Result], X: Any, fs: float | None = None, *, fitting: bool = False
    ) -> list[Result]:
        """Apply `work` to each sample, as an array of shape (times, channels), with the prefixes of its channels."""
        if isinstance(X, pd.DataFrame) and not _is_nested(X):
            if rows_are_times(X):
                warn(
                    "X has a time index, and each of its rows is taken for a whole series. If its series are the "
                    "columns, pass X.T; if they are the channels of one recording, pass [X]."
                )
            if fault := index_fault(X.columns, fs):
                warn(f"The time index of the columns of X {fault}")
        expected = None if fitting else self._channels

        def checked(item: Any) -> Result:
            nonlocal expected
            values, found = _channels_of(item, fs)
            expected = expected or found
            if len(found) != len(expected):
                noun = "channel" if len(found) == 1 else "channels"
                raise InputError(f"it has {len(found)} {noun}, and needs {len(expected)}.")
            if found != expected and _numbered(len(found)) not in (found, expected) and len(found) > 1:
                raise InputError(f"it has the channels {found}, and needs {expected}, in that order.")
            return work(values, _prefixes(expected))

        results = each(checked, X)
        if fitting:
            self._channels = expected
        return results

    def _fit_series(self, X: Any, fs: float | None = None) -> list[Floats]:
        """Check the training samples, note their channels, and return them. X may be None where nothing is learned."""
        for name in ("_channels", "n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        if X is None:
            return []
        samples = self._series(lambda values, _: values, X, fs, fitting=True)
        if len(shape := list(getattr(X, "shape", []))) > 1:
            self.n_features_in_ = shape[1]
        if isinstance(X, pd.DataFrame) and all(isinstance(name, str) for name in X.columns):
            self.feature_names_in_ = as_names(X.columns)
        return samples

    def _names_out(self, input_features: Any) -> list[str]:
        """Return the prefixes of the channels, having checked input_features as scikit-learn's transformers do."""
        check_is_fitted(self)
        if input_features is not None:
            if not np.array_equal(input_features, getattr(self, "feature_names_in_", input_features)):
                raise InputError("input_features is not equal to feature_names_in_. Leave it out.")
            if len(input_features) != (count := getattr(self, "n_features_in_", len(input_features))):
                raise InputError(f"input_features should have length equal to number of features ({count}).")
        return _prefixes(self._channels or _numbered(1))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags


def _prefixes(channels: list[str]) -> list[str]:
    """What the names of each channel's output begin with."""
    return [f"{name}_" for name in channels] if len(channels) > 1 else [""]
