"""The columns that each row of the comparison gives the classifier."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from tdalib._arrays import Codes, Floats
from tdalib.errors import InputError, as_numbers, positive, require_finite
from tdalib.features import _ordinary
from tdalib.features._minirocket import BIASES_PER_PATTERN, MiniRocket
from tdalib.signals.surrogates import _with_spectrum_and_values
from tdalib.signals.windows import samples

Items = Sequence[Floats]
Block = Callable[[int], Floats]
"""From the number of a fold to everyone's columns, of which nothing was fitted on that fold."""

_SAMPLES_AT_ONCE = 2**18  # bounds the memory
_SOUND_HZ, _USUAL_S, _SOUND_S, _LEAST_USUAL = 2000, 4, 0.08, 32


def channels(item: Floats) -> Floats:
    """Return shape (channels, samples)."""
    return item.reshape(len(item), -1).T


def _of_equal_shape(items: Items) -> Iterator[tuple[list[int], Floats]]:
    """Yield the numbers of some items of one length, and those items with shape (items, channels, samples)."""
    by_length = defaultdict(list)
    for number, item in enumerate(items):
        by_length[len(item)].append(number)
    for numbers in by_length.values():
        size = max(1, _SAMPLES_AT_ONCE // items[numbers[0]].size)
        for first in range(0, len(numbers), size):
            some = numbers[first : first + size]
            yield some, np.array([channels(items[number]) for number in some], order="C")


def _stacked(describe: Callable[[Floats], Mapping[str, Floats]], pieces: Floats) -> Floats:
    """Describe pieces of shape (..., samples), giving shape (..., columns)."""
    flat = pieces.reshape(-1, pieces.shape[-1])
    size = max(1, _SAMPLES_AT_ONCE // flat.shape[1])
    parts = [np.column_stack(list(describe(flat[at : at + size]).values())) for at in range(0, len(flat), size)]
    return np.vstack(parts).reshape(*pieces.shape[:-1], -1)


def _mean_and_sd(values: Floats, axis: int) -> Floats:
    moved = values - values.take([0], axis)  # so that equal values have a deviation of exactly zero
    size = np.abs(moved).max(axis, keepdims=True)  # and so that no square overflows
    return np.concatenate([values.mean(axis), _ordinary.ratio(moved, size).std(axis) * size.squeeze(axis)], axis=-1)


@dataclass(frozen=True)
class Pooling:
    """Subwindows of `length` samples that overlap by half. With `whole`, an item is also described in one piece."""

    length: int
    whole: bool

    @classmethod
    def chosen(cls, items: Items, fs: float, subwindow_s: float | None) -> "Pooling":
        """By the rate and the shortest length alone, never by values or labels."""
        shortest = min(map(len, items))
        if subwindow_s is None:
            usual = max(_LEAST_USUAL, samples(_SOUND_S if fs >= _SOUND_HZ else _USUAL_S, fs))
            return cls(min(usual, shortest // 2), whole=True)
        length = samples(positive(subwindow_s, "subwindow_s"), fs)
        if not _ordinary.SHORTEST <= length <= shortest:
            raise InputError(
                f"subwindow_s={subwindow_s:g} takes {length} samples. It needs at least {_ordinary.SHORTEST}, and at "
                f"most the {shortest} of the shortest item: from {_ordinary.SHORTEST / fs:g} to {shortest / fs:g} s."
            )
        return cls(length, whole=False)

    def starts(self, length: int) -> Codes:
        """Spread so that the last subwindow ends with the item, and no sample is left out."""
        spare = length - self.length
        return np.linspace(0, spare, 1 + -(-spare // (self.length // 2))).round().astype(np.intp)

    def table(self, items: Items, describe: Callable[[Floats], Mapping[str, Floats]]) -> Floats:
        """Return a row for each item: the mean and SD of each number over its subwindows, for each channel."""
        rows: dict[int, Floats] = {}
        for numbers, batch in _of_equal_shape(items):
            windows = np.lib.stride_tricks.sliding_window_view(batch, self.length, axis=2)
            found = _mean_and_sd(_stacked(describe, windows[:, :, self.starts(batch.shape[2])]), axis=2)
            if self.whole:
                found = np.concatenate([found, _stacked(describe, batch)], axis=2)
            rows.update(zip(numbers, found.reshape(len(numbers), -1), strict=True))
        return np.array([rows[number] for number in range(len(items))])


def levels(items: Items) -> Floats:
    """Of whole items only, since the spread of a subwindow depends on the frequencies too."""
    return np.array([_stacked(_ordinary.level, channels(item)).ravel() for item in items])


def between_channels(items: Items) -> Floats:
    """The length, which a count of anything betrays, and the correlation of each two channels."""
    rows = []
    for item in items:
        z = _ordinary._standardised(channels(item))
        rows.append(np.r_[len(item), (z @ z.T / len(item))[np.triu_indices(len(z), 1)]])
    return np.array(rows)


def shuffled(items: Items, rng: np.random.Generator) -> list[Floats]:
    """The channels of one moment stay together."""
    return [rng.permutation(item) for item in items]


def surrogates(items: Items, rng: np.random.Generator) -> list[Floats]:
    made: dict[int, Floats] = {}
    for numbers, batch in _of_equal_shape(items):
        made.update(zip(numbers, _with_spectrum_and_values(batch, rng), strict=True))
    return [np.ascontiguousarray(made[number].T).reshape(item.shape) for number, item in enumerate(items)]


def fixed(make: Callable[[], Floats]) -> Block:
    """Columns that learn nothing, and are computed when first needed."""
    once = functools.cache(make)
    return lambda _: once()


def convolutions(items: Items, folds: Codes, seed: int) -> Block:
    """The biases that serve the even folds come from the people of the odd ones, and the other way round."""

    @functools.cache
    def from_other_half(parity: int) -> Floats:
        rng, count, blocks = np.random.default_rng([seed, parity]), len(channels(items[0])), []
        for channel in range(count):
            series = [channels(item)[channel] for item in items]
            known = [x for x, fold in zip(series, folds, strict=True) if fold % 2 != parity]
            offset = np.mean([x.mean() for x in known])  # or the padding would turn a large offset into a step
            fitted = MiniRocket.fit([x - offset for x in known], biases=max(4, BIASES_PER_PATTERN // count), rng=rng)
            blocks.append(fitted.transform([x - offset for x in series]))
        return np.hstack(blocks)

    return lambda fold: from_other_half(fold % 2)


def check_describer(describer: Any, name: str) -> None:
    is_transformer = hasattr(describer, "fit") and hasattr(describer, "transform")
    if isinstance(describer, type) or not (is_transformer or callable(describer)):
        raise InputError(
            f"{name} must be a function of (x, fs) or an instance of a scikit-learn transformer, not a "
            f"{type(describer).__name__}. It has to be a recipe, since it is also applied to shuffled copies."
        )


def _numbers(found: Any, name: str) -> Floats:
    if found is None:
        raise InputError(f"{name} is None. The function must return its numbers.")
    values = as_numbers(list(found.values()) if isinstance(found, Mapping) else found, name).ravel()
    require_finite(values, name)
    return values


def _by_function(function: Callable[..., Any], pieces: Items, owners: Codes, fs: float, name: str) -> Floats:
    rows: list[Floats] = []
    for piece, owner in zip(pieces, owners, strict=True):
        what = f"the result of {name} for series[{owner}]"
        try:
            found = function(piece.copy(), fs)  # a copy, in case it writes to it
        except Exception as error:
            error.add_note(f"This happened in {name}(x, fs), for series[{owner}].")
            raise
        rows.append(_numbers(found, what))
        if not 0 < len(rows[-1]) == len(rows[0]):
            raise InputError(
                f"There are {len(rows[-1])} numbers in {what}, and {len(rows[0])} in the first. "
                "Return equally many for each item, and at least one."
            )
    return np.array(rows)


def _by_transformer(transformer: Any, pieces: Items, labels: NDArray[Any], known: Codes, name: str) -> Floats:
    def given(numbers: Codes) -> Any:
        some = [pieces[number].copy() for number in numbers]
        return np.array(some) if equally_long else some

    equally_long, fitted = len({piece.shape for piece in pieces}) == 1, clone(transformer, safe=False)
    fitted.fit(given(known), labels[known])
    found = fitted.transform(given(np.arange(len(pieces))))
    values = as_numbers(found.toarray() if hasattr(found, "toarray") else found, f"the result of {name}")
    if len(values) != len(pieces) or not values.size:
        raise InputError(f"{name} gave shape {values.shape} for {len(pieces)} series. It must give a row for each.")
    require_finite(values, f"the result of {name}")
    return values.reshape(len(pieces), -1)


def callers(
    describer: Any, items: Items, *, pooling: Pooling, fs: float, labels: NDArray[Any], folds: Codes, name: str
) -> Block:
    """A function's or a transformer's columns. It gets whole items, unless the caller has asked for subwindows."""
    pieces, owners = items, np.arange(len(items))
    if not pooling.whole:
        starts = [pooling.starts(len(item)) for item in items]
        pieces = [item[start:][: pooling.length] for item, own in zip(items, starts, strict=True) for start in own]
        owners = np.repeat(owners, list(map(len, starts)))

    def pooled(values: Floats) -> Floats:
        if pooling.whole:
            return values
        return np.array([_mean_and_sd(own, 0) for own in np.split(values, np.flatnonzero(np.diff(owners)) + 1)])

    def fitted_without(fold: int) -> Floats:
        return pooled(_by_transformer(describer, pieces, labels[owners], np.flatnonzero(folds[owners] != fold), name))

    if hasattr(describer, "fit") and hasattr(describer, "transform"):
        return fitted_without
    return fixed(lambda: pooled(_by_function(describer, pieces, owners, fs, name)))
