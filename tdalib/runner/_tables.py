"""A run's tables, which someone may have open. On Windows, a spreadsheet lets nobody replace or remove its file."""

import contextlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from tdalib.files import write_csv
from tdalib.runner.execution import _say_once


def remove_stale(folder: Path, *names: str) -> None:
    """An interrupted run must not leave an earlier one's results."""
    for name in names:
        with contextlib.suppress(PermissionError):
            (folder / name).unlink(missing_ok=True)


def write_table(path: Path, header: Sequence[str], rows: Sequence[Iterable[object]]) -> None:
    """Write a CSV file, or NAME-new.csv beside it for as long as it cannot be replaced."""
    beside = path.with_stem(f"{path.stem}-new")
    try:
        write_csv(path, header, rows)
    except PermissionError:
        if not path.exists():
            raise
        _say_once(f"{path.name} is open in another program. Until that is closed, the table goes to {beside.name}.")
        with contextlib.suppress(PermissionError):  # that is open too; finished results are kept in their notebooks
            write_csv(beside, header, rows)
    else:
        remove_stale(path.parent, beside.name)
