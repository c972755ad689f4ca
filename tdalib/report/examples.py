"""The recordings and pieces that the report's figures show, chosen by rule so that none is hand-picked."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.controls._study import _one_for_each
from tdalib.errors import InputError, _explained, whole
from tdalib.report.quality import SAMPLED_HZ, excerpt, typical
from tdalib.signals.embedding_choice import EmbeddingChoice
from tdalib.signals.recording import Signal

Floats = NDArray[np.float64]

MOST_LABELS = 6


@_explained
def typical_rows(signals: Sequence[Signal], labels: ArrayLike) -> dict[str, int]:
    """Return the position of a typical recording of each label, for the first six labels."""
    names = _one_for_each(labels, "labels", len(signals)).to_numpy()
    rows = {label: np.flatnonzero(names == label) for label in list(dict.fromkeys(names.tolist()))[:MOST_LABELS]}
    return {label: int(at[typical([signals[row] for row in at.tolist()])]) for label, at in rows.items()}


@_explained
def typical_choice(choices: Mapping[int, EmbeddingChoice]) -> int:
    """Return the position of the recording whose delays and dimension are most like the medians."""
    if not choices:
        raise InputError("choices is empty: no recording was long enough, and varied enough, for the rules.")
    values = np.log([(choice.by_correlation, choice.by_information, choice.dim) for choice in choices.values()])
    return list(choices)[np.abs(values - np.median(values, axis=0)).sum(axis=1).round(9).argmin()]


@_explained
def example_pieces(
    signals: Mapping[str, Signal],
    choices: Mapping[int, EmbeddingChoice],
    *,
    delay: int | None = None,
    dim: int | None = None,
) -> tuple[dict[str, Floats], int, int]:
    """Return about ten cycles of each signal, and the delay and the dimension to embed them with.

    Those not given are the medians of `choices`, lowered until a point spans at most half of the shortest piece.
    """
    suggested = [(choice.by_information, choice.dim) for choice in choices.values()] or [(1, 2)]
    tau, d = np.quantile(suggested, 0.5, axis=0, method="lower").tolist()
    tau, d = tau if delay is None else whole(delay, "delay"), max(2, d) if dim is None else whole(dim, "dim", least=2)
    least = 400 if next(iter(signals.values())).fs < SAMPLED_HZ else 160
    pieces = {label: excerpt(signal, max(least, 40 * tau, 2 * d * tau)) for label, signal in signals.items()}
    room = min(map(len, pieces.values())) // 2
    if dim is None:
        d = max(2, min(d, 1 + room // tau))
    if delay is None:
        tau = max(1, min(tau, room // (d - 1)))
    return pieces, tau, d


@_explained
def embeddable(pieces: Mapping[str, Floats], *, delay: int, dim: int) -> dict[str, Floats]:
    """Return the pieces that vary, and are long enough for ten points."""
    return {label: x for label, x in pieces.items() if len(x) >= (dim - 1) * delay + 10 and np.ptp(x) > 0}
