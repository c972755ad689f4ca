"""The points of a sweep, from --sweep name=a,b,c, --sweep name=15..25 and YAML files."""

import csv
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from tdalib.errors import InputError, one_of
from tdalib.io._table.decoding import decode
from tdalib.notebook.parameters import Parameter
from tdalib.runner import notebooks

MAX_POINTS = 10_000


@dataclass
class Grid:
    """Values as they were written; a notebook's parameters give them their types."""

    axes: dict[str, list[Any]] = field(default_factory=dict)
    fixed: dict[str, Any] = field(default_factory=dict)
    notebook: str | None = None
    main_path: bool = False
    plot: list[str] = field(default_factory=list)


def _too_many(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"This sweep has {count:,} points, and the limit is {MAX_POINTS:,}. Use fewer values.")


def expand(text: str) -> list[str]:
    """Split at commas, except inside [lists] and "quotes", and spell out ranges of whole numbers, both ends included.

    >>> expand("1..3,10"), expand("[a,b],[c]")
    (['1', '2', '3', '10'], ['[a,b]', '[c]'])
    """
    if text.lstrip().startswith("["):
        return re.findall(r"\[[^\]]*\]?|[^\[\],\s]+", text)
    values: list[str] = []
    for item in map(str.strip, next(csv.reader([text], skipinitialspace=True), [])):
        if match := re.fullmatch(r"(-?\d{1,18})\.\.(-?\d{1,18})", item):
            first, last = map(int, match.groups())
            if last < first:
                raise InputError(f"The range {item} runs backwards. Write {last}..{first}.")
            _too_many(last - first + 1)
            values += map(str, range(first, last + 1))
        elif item:
            values.append(item)
    return values


def _add_file(grid: Grid, path: Path) -> None:
    if not path.is_file() or path.stat().st_size > 2**20:
        raise InputError(f'--sweep takes name=a,b,c, name=15..25 or a YAML file of under 1 MB, and "{path}" is none.')
    try:
        # Every scalar stays text, so that 05 keeps its zero and 1e-3 is typed by the notebook.
        content = yaml.load(decode(path.read_bytes(), path.name), Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{path.name} is not valid YAML: {error}") from None
    if not isinstance(content, dict) or not content:
        raise InputError(f'{path.name} needs a section "sweep:", with a line such as "window: 15..25".')
    if not {"notebook", "set", "sweep"} & set(content):  # just the axes
        content = {"main_path": content.pop("main_path", grid.main_path), "sweep": content}
    for key, section in content.items():
        if one_of(key, f"A section of {path.name}", ["notebook", "main_path", "plot", "set", "sweep"]) == "notebook":
            grid.notebook = str(section)
        elif key == "main_path":
            grid.main_path = Parameter(f"{path.name}: main_path", "bool").convert(section)
        elif key == "plot":
            grid.plot = list(map(str, section if isinstance(section, list) else [section]))
        elif not isinstance(section, dict):
            raise InputError(f'{path.name}: "{key}:" must be followed by indented lines of "name: value".')
        elif key == "set":
            grid.fixed |= section
        else:
            grid.axes |= {
                name: expand(v) if isinstance(v, str) else v if isinstance(v, list) else [v]
                for name, v in section.items()
            }


def read_grid(words: Sequence[str]) -> Grid:
    """Combine the arguments of --sweep. A later one for the same parameter replaces an earlier one."""
    grid = Grid()
    for word in words:
        if "=" in word and not word.lower().endswith((".yml", ".yaml")):
            name, values = notebooks.split_setting(word, "--sweep")
            grid.axes[name] = expand(values)
        else:
            _add_file(grid, Path(word).expanduser())
    if not grid.axes or not all(grid.axes.values()):
        raise InputError("Each swept parameter needs at least one value, as in --sweep window=15..25.")
    _too_many(math.prod(map(len, grid.axes.values())))
    return grid


def points(notebook: Path, axes: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Return every combination of the values, typed by the notebook's parameters, each once."""
    notebooks.assign([notebook], {name: values[0] for name, values in axes.items()})  # refuses a misspelt name
    declared = notebooks.parameters(notebook)
    typed = [
        {repr(value): value for value in map(declared[name].convert, values)}.values() for name, values in axes.items()
    ]
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*typed)]
