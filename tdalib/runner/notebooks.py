"""Finding notebooks, and reading their parameters, claims and failures from their files."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tdalib.errors import InputError
from tdalib.notebook.parameters import Parameter, read_parameters

Notebook = dict[str, Any]


def read(path: Path) -> Notebook:
    try:
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is not a readable notebook ({error}). Restore it, or move it away.") from None
    return notebook


def has_tag(cell: Mapping[str, Any], tag: str) -> bool:
    return tag in cell["metadata"].get("tags", [])


def _suggest(word: str, names: Iterable[str]) -> str:
    names = list(names)
    near = [name for name in names if name.startswith(word)] or difflib.get_close_matches(word.lower(), names, 1, 0.4)
    return f" Did you mean {min(near, key=len)}?" if near else ""


def select(folder: Path, words: Sequence[str]) -> list[Path]:
    """Return the notebooks that the words name by number, name, part of a name or path; all if there is no word."""
    available = {path.stem: path for path in sorted(folder.glob("[0-9]*.ipynb"))}
    if not words and not available:
        raise InputError(f"{folder} has no notebooks.")
    chosen = []
    for word in words:
        if word.endswith(".ipynb") and Path(word).is_file():
            chosen.append(Path(word).resolve())
            continue
        part = Path(word).name.lower().removesuffix(".ipynb")
        found = [name for name in available if (name.startswith(f"{part:0>2}_") if part.isdigit() else part in name)]
        if len(found) != 1:
            problem = f'More than one notebook matches "{word}".' if found else f'No notebook matches "{word}".'
            raise InputError(f"{problem}{_suggest(word, available)} Choose from: {', '.join(found or available)}.")
        chosen.append(available[found[0]])
    paths = list(dict.fromkeys(chosen or available.values()))
    if len({path.name for path in paths}) < len(paths):
        raise InputError("Two of these notebooks have the same name, and would overwrite each other's results.")
    return paths


def parameters(path: Path) -> dict[str, Parameter]:
    cells = [cell for cell in read(path)["cells"] if has_tag(cell, "parameters")]
    try:
        return read_parameters(cells[0]["source"]) if cells else {}
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path.name}: the parameters cell must hold plain literals only ({error}).") from None


def split_setting(setting: str, flag: str) -> tuple[str, str]:
    name, equals, value = setting.partition("=")
    if not equals or not name.strip():
        raise InputError(f'{flag} takes name=value, not "{setting}".')
    return name.strip(), value


def assign(paths: Sequence[Path], values: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
    """Give each value, in the right type, to every notebook that has such a parameter. Refuse one that none has."""
    declared = {path: parameters(path) for path in paths}
    known = list(dict.fromkeys(name for names in declared.values() for name in names))
    for name in values:
        if name not in known:
            where = paths[0].stem if len(paths) == 1 else "These notebooks"
            raise InputError(
                f'{where}: no parameter "{name}".{_suggest(name, known)} The parameters are: {", ".join(known)}.'
            )
    return {
        path: {name: names[name].convert(value) for name, value in values.items() if name in names}
        for path, names in declared.items()
    }


def without_colours(text: str) -> str:
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def place(notebook: Notebook, index: int) -> str:
    """Name a cell by its number and the heading above it."""
    cells = notebook["cells"][: index + 1]
    number = cells[-1].get("execution_count") or sum(cell["cell_type"] == "code" for cell in cells)
    return f"cell {number}" + (f', under "{title}"' if (title := heading(notebook, index)) else "")


def heading(notebook: Notebook, index: int) -> str:
    prose = "\n".join(cell["source"] for cell in notebook["cells"][: index + 1] if cell["cell_type"] == "markdown")
    return ["", *re.findall(r"^#{1,2} (.+)", re.sub(r"(?s)```.*?```", "", prose), re.MULTILINE)][-1]


def failure(notebook: Notebook) -> str:
    """Describe the first error in an executed notebook: its cell, the error, and the line that raised it."""
    for index, cell in enumerate(notebook["cells"]):
        for output in cell.get("outputs", []):
            if output["output_type"] == "error":
                line = re.search(r"^-*> *\d+ (.*)", without_colours("\n".join(output["traceback"])), re.MULTILINE)
                error = f"{output['ename']}: {output['evalue']}".rstrip(": ")
                return f"{place(notebook, index)}: {error}" + (f"\n    {line[1].strip()}" if line else "")
    return ""
