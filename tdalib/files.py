"""Listing folders, and writing files: never half of one, and never a spreadsheet cell that runs as a formula."""

import csv
import io
import sys
import time
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path


def entries(folder: Path) -> dict[str, Path]:
    """A folder's visible entries, by their names in lower case."""
    return {path.name.lower(): path for path in sorted(folder.iterdir()) if not path.name.startswith(".")}


def rename(source: Path, target: Path) -> None:
    """Move a file or folder into place. On Windows a virus scanner may hold either for a moment, so wait and retry."""
    for pause_s in (0.05, 0.1, 0.2, 0.4, 0.8, 1.6) if sys.platform == "win32" else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause_s)
    source.replace(target)


def write_atomically(path: Path, content: bytes | str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        partial.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _as_text(cell: object) -> object:
    risky = isinstance(cell, str) and (cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@")))
    return f"'{cell}" if risky else cell


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    content = io.StringIO()
    writer = csv.writer(content)
    writer.writerow(map(_as_text, header))
    writer.writerows(map(_as_text, row) for row in rows)
    write_atomically(path, content.getvalue())
