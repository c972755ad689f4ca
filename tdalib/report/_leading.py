"""One feature, traced back to two recordings and to the pieces of them that it was computed from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tdalib.features import subwindows
from tdalib.report import recording_features as made
from tdalib.report._codebook import _SUBWINDOW
from tdalib.report._contrast import Contrast
from tdalib.report.method_choice import _on_scale
from tdalib.report.quality import excerpt, longest_stretch
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.landmarks import landmarks
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples


@dataclass(frozen=True, eq=False)
class Piece:
    signal: Signal
    kind: str = ""  # what the method takes from it: "troughs", "crests", "clusters" or "loops"
    dim: int = 1
    delay: int = 1
    rows: NDArray[np.intp] | None = None  # the points of its cloud that were used, if not all


@dataclass(frozen=True, eq=False)
class Leading:
    name: str
    values: pd.DataFrame  # a row for each person and label: subject, label, value
    pieces: dict[str, Piece]  # of a low and a high recording, by their group
    caption: str


def _two_rows(values: pd.DataFrame) -> dict[str, int]:
    """The median recording of the lowest group and of the highest, or those of the person with the median change."""

    def middle(column: pd.Series) -> Any:
        return column.sort_values(kind="stable").index[len(column) // 2]

    ends = values.groupby("group")["value"].median().sort_values(kind="stable").index[[0, -1]]
    means = values.groupby(["subject", "group"])["value"].mean().unstack()
    if len(changes := (means[ends[1]] - means[ends[0]]).dropna()) > len(means) / 2:
        values = values[values["subject"] == middle(changes)]
    return {group: middle(values["value"][values["group"] == group]) for group in ends}


def _subwindow(signal: Signal, name: str, subwindow_s: float | None) -> Piece:
    """The subwindow in which this summary is nearest to its mean."""
    diagram, embedding, degree, _, _ = _SUBWINDOW.findall(name)[0]
    scaled = _on_scale(signal, subwindow_s)
    slow, starts, summaries = made._subwindows(scaled, 200)
    own = summaries[:, subwindows.feature_names().index(name) % summaries.shape[1]]
    values = slow.values[starts[np.abs(own - own.mean()).argmin()] :][: samples(4, slow.fs)]
    piece = Signal(values, slow.fs * signal.fs / scaled.fs)
    if not embedding:
        return Piece(piece, "crests" if diagram == "upper" else "troughs")
    return Piece(
        piece, "loops" if degree == "1" else "clusters", subwindows.embedding_dimensions(fs=slow.fs)[embedding]
    )


def _piece(signal: Signal, method: str, name: str, settings: Mapping[str, Any]) -> Piece:
    if method == "subwindows":
        return _subwindow(signal, name, settings.get("subwindow_s"))
    if method == "windowed":
        return Piece(
            Signal(excerpt(signal, made._window(signal.fs, settings.get("subwindow_s"))), signal.fs), "troughs"
        )
    if method == "periodicity":
        return Piece(Signal(excerpt(signal, samples(0.08, signal.fs)), signal.fs))
    if method == "landscapes":
        dim = settings.get("dim") or 2
        values, delay = made._for_landscapes(signal, dim, settings.get("delay"))
        values = longest_stretch(Signal(values, signal.fs))[: made._MOST_POINTS]
        if len(values) > dim * delay:
            rows = landmarks(
                delay_embedding(values, dim=dim, delay=delay), made._LANDMARKS, seed=settings.get("seed", 0)
            )
            return Piece(Signal(values, signal.fs), "loops", dim, delay, rows)
    return Piece(signal)


def leading_feature(
    entry: pd.Series, values: pd.Series, seen: Mapping[str, Sequence[Signal]], question: Contrast, **settings: Any
) -> Leading:
    """Trace a row of the codebook, whose `values` were compared, to the signal. `settings` are describe()'s."""
    columns = {"subject": question.subjects, "label": question.labels, "group": question.groups[question.rows]}
    table = pd.DataFrame(columns | {"value": values.to_numpy()}, question.rows)
    signals = {group: seen[entry["channel"]][row] for group, row in _two_rows(table).items()}
    pieces = {group: _piece(signal, entry["method"], entry["name"], settings) for group, signal in signals.items()}
    caption, first = f"{entry['column']} is {entry['meaning']}.", next(iter(pieces.values()))
    if first.kind in ("clusters", "loops"):
        caption += f" The first cloud has {first.dim} dimensions and a delay of {first.delay}, as the classifier's did."
    means = table.groupby(["subject", "label"], as_index=False, sort=False)["value"].mean()
    pairs = table.groupby(["subject", "group"])["value"].mean().unstack()[list(signals)].dropna()
    if len(signals) == 2 and len(pairs) > 1:
        low, high = signals
        rises = (pairs[high] > pairs[low]).sum()
        caption += f' It is higher with "{high}" than with "{low}" in {rises} of {len(pairs)} people.'
    return Leading(entry["column"], means, pieces, caption)
