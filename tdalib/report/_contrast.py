"""What a study compares: classes or an outcome, on which recordings, and after allowing for what."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tdalib.controls._study import MOST_LABELS, _one_for_each
from tdalib.errors import InputError
from tdalib.io._table.column_names import plain_name
from tdalib.io._table.numbers import decimal_mark, is_missing, number
from tdalib.io._table.sheets import open_sheets
from tdalib.io.manifest import Study, _is_outcome, _one_spelling
from tdalib.io.tables import MAX_TABLE_BYTES, _find_header
from tdalib.report.comparison import Features

Rows = NDArray[np.intp]

_USUAL = ["file", "subject", "label", "column", "fs", "start_s", "end_s", "session"]


def _typed(cells: pd.Series) -> pd.Series:
    """Numbers if every filled cell is one, and otherwise text. A missing cell is NaN."""
    filled = cells[~cells.map(is_missing).astype(bool)]
    mark = decimal_mark(filled.tolist(), [], ",")
    numbers = pd.Series([number(cell, mark) for cell in filled], filled.index, dtype=float)
    if np.isfinite(numbers).all():
        return numbers.reindex(cells.index)
    texts = cells[~cells.isin(["", "NA", "N/A", "NaN"])]  # "none" may be a kind, as of medication
    return _one_spelling(texts).reindex(cells.index)


def _as_numbers(column: pd.Series) -> pd.DataFrame | None:
    """A further column, ready to check, or None for names or notes. A missing number counts as the median."""
    if column.dtype.kind == "f":
        return column.fillna(column.median() if column.count() else 0).to_frame("mean")
    kinds = pd.get_dummies(column.fillna("missing"), dtype=float)
    return kinds.add_prefix("share of ") if kinds.shape[1] <= min(MOST_LABELS, len(column) / 2) else None


def _further_notes(further: pd.DataFrame) -> list[str]:
    unchecked = [name for name in further if _as_numbers(further[name]) is None]
    lists = {
        "These further columns go into features.csv, and are checked against the labels": further.columns.drop(
            unchecked
        ),
        "These go into features.csv unchecked, since they are text with too many different values": unchecked,
    }
    return [f"{sentence}: {', '.join(names)}." for sentence, names in lists.items() if len(names)]


def _further_columns(manifest: Path) -> pd.DataFrame:
    """Return a manifest's other named columns, such as age, as text by line number."""
    sheet, top = _find_header(open_sheets(manifest, max_bytes=MAX_TABLE_BYTES), _USUAL, _USUAL[:3], manifest.name)
    (line, names), usual = sheet.head[top], set(map(plain_name, _USUAL))
    rows, columns = dict(sheet.rows(line + 1)), {}
    for at, name in enumerate(names):
        if name and plain_name(name) not in usual:
            title = f"{name} (column {at + 1})" if name in columns else name
            columns[title] = [cells[at] if at < len(cells) else "" for cells in rows.values()]
    return pd.DataFrame(columns, list(rows))


@dataclass(frozen=True, eq=False)
class Contrast:
    """`labels`, `subjects`, `sessions` and `covariates` are of the recordings that are compared, which are `rows`."""

    rows: Rows
    labels: NDArray[Any]
    subjects: NDArray[np.str_]
    sessions: Rows
    outcome: bool
    covariates: pd.DataFrame | None
    baseline: str | None  # the label on which each person is centred
    everyone: NDArray[np.str_]  # the subject of every recording
    groups: NDArray[np.str_]  # of every recording, for tables and figures: its label, or its half of the outcomes
    further: pd.DataFrame  # of every recording
    notes: list[str]

    @property
    def design(self) -> dict[str, Any]:
        """The arguments that compare_sets() and differences() share."""
        return {name: getattr(self, name) for name in ("labels", "subjects", "outcome", "covariates")}

    def compared(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that are compared, less the mean of each person's baseline recordings if there are such."""
        if self.baseline is None:
            return table
        resting = self.groups == self.baseline
        centres = table[resting].groupby(self.everyone[resting]).mean().loc[self.subjects]
        return table.iloc[self.rows].reset_index(drop=True) - centres.to_numpy()

    def centred(self, block: Features) -> Features:
        """Return a block whose table is compared(). It learns from all the recordings of the training people."""
        if self.baseline is None:
            return block
        return lambda train: self.compared(block(np.flatnonzero(np.isin(self.everyone, self.subjects[train]))))


def _named(wanted: str, names: Sequence[str], what: str) -> str:
    alike = [name for name in names if name == wanted] or [n for n in names if n.casefold() == str(wanted).casefold()]
    if not alike:
        raise InputError(f'The manifest has no {what} "{wanted}". It has: {", ".join(names) or "none"}.')
    return alike[0]


def _centring(labels: pd.Series, subjects: NDArray[np.str_], baseline: str) -> tuple[str | None, str]:
    """The label to centre on, if that can be done, and a sentence about it."""
    baseline = _named(baseline, list(labels.unique()), "label")
    if labels.nunique() < 3:
        return None, (
            f'Nobody is centred on "{baseline}": its own features would all be zero, which would give the label away, '
            "and only one other label would be left. The test within people compares each person with themselves."
        )
    if lacking := sorted(set(subjects) - set(subjects[labels == baseline])):
        raise InputError(f'The subject "{lacking[0]}" has no "{baseline}" recording. Add one, or remove their rows.')
    return (
        baseline,
        f'Features are changes from each person\'s "{baseline}" recordings, which are not themselves compared.',
    )


def contrast(
    study: Study,
    labels: ArrayLike,
    further: pd.DataFrame,
    *,
    outcome: bool | None = None,
    baseline: str | None = None,
    covariates: Sequence[str] | None = None,
) -> Contrast:
    """Settle what is compared. `further` is Run.further, and `covariates` names some of its columns.

    Unless `outcome` says, the labels are an outcome if they are five or more numbers that could not be classes.
    """
    given, subjects = _one_for_each(labels, "labels", len(study.segments)).astype(str), study.subjects
    lines = study.rows.reset_index().groupby("recording")["line"].min()
    further = pd.DataFrame(
        {name: _typed(cells) for name, cells in further.loc[lines].reset_index(drop=True).items()}, given.index
    )
    if outcome is None:
        outcome = _is_outcome(pd.DataFrame({"label": given, "subject": subjects}))
    groups, notes = given.to_numpy(dtype=str), []
    if baseline is not None:
        baseline, note = _centring(given, subjects, baseline)
        notes.append(note)
    rows = np.flatnonzero(given != baseline)
    if outcome:
        given = _typed(given)
        if baseline is not None or given.dtype.kind != "f" or given.isna().any():
            raise InputError("With an outcome, every label must be a number, and there can be no baseline label.")
        middle = min(given.median(), given[given < given.max()].max())
        groups = np.where(given > middle, f"above {middle:g}", f"up to {middle:g}")
        notes.append("The labels are taken as a numeric outcome. Only tables and figures split them into two groups.")
    names = dict.fromkeys(_named(name, list(further), "further column") for name in covariates or [])
    chosen = further[list(names)].iloc[rows]
    for name, missing in chosen.isna().items():
        if missing.any():
            raise InputError(
                f'Line {lines[missing.idxmax()]} of the manifest has no "{name}". Fill it in, or remove the row.'
            )
    return Contrast(
        rows=rows,
        labels=given.to_numpy()[rows],
        subjects=subjects[rows],
        sessions=study.sessions[rows],
        outcome=bool(outcome),
        covariates=chosen if covariates else None,
        baseline=baseline,
        everyone=subjects,
        groups=groups,
        further=further,
        notes=[*notes, *_further_notes(further.iloc[rows])],
    )
