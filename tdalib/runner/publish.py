"""Putting an executed notebook back among the sources, without what belongs to one run on one machine."""

import json
from collections.abc import Mapping
from pathlib import Path

import nbformat

from tdalib.files import write_atomically
from tdalib.runner.notebooks import has_tag


def publish(executed: Path, source: Path, *, folders: Mapping[Path, str]) -> None:
    """Write the outputs over `source`, without the injected cell or timings, and with `folders` named, not spelt."""
    notebook = nbformat.reads(executed.read_text(encoding="utf-8"), as_version=4)
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, "injected-parameters")]
    notebook.metadata = nbformat.from_dict(
        {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        }
    )
    for cell in notebook.cells:
        cell.metadata = nbformat.from_dict(
            {key: value for key, value in cell.metadata.items() if key not in ("papermill", "execution") and value}
        )
    for count, cell in enumerate((cell for cell in notebook.cells if cell.cell_type == "code"), start=1):
        cell.execution_count = count
        outputs = json.dumps(
            [output | {"execution_count": count} if "execution_count" in output else output for output in cell.outputs]
        )
        for folder in sorted(folders, key=lambda path: -len(str(path))):
            if len(folder.parts) > 2:  # a very short path could occur by chance in an encoded picture
                outputs = outputs.replace(json.dumps(str(folder))[1:-1], folders[folder])
        cell.outputs = nbformat.from_dict(json.loads(outputs))
        for output in cell.outputs:  # a widget without its kernel would show as an error
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    write_atomically(source, nbformat.writes(notebook) + "\n")
