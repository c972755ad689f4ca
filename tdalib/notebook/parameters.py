"""A notebook's parameters: reading their types from its parameters cell, and turning text into values.

Each parameter is annotated as bool, int, float, str or a list of one of these, optionally inside `Optional[...]`.
The spelling `| None` works here too, but papermill cannot read it and calls such a parameter unknown.
"""

import ast
import contextlib
import csv
import difflib
import itertools
import math
import numbers
import re
from collections.abc import Collection, MutableMapping
from dataclasses import dataclass
from typing import Any

from tdalib.errors import InputError

_TYPE = re.compile(r"(?:list\[(?P<item>\w+)\]|(?P<plain>bool|int|float|str))(?P<optional> \| None)?")
_WORDS = {"bool": "true or false", "int": "a whole number", "float": "a number", "str": "text"}
_COUNTS = "delay delays dim draws lengths people permutations points repeats shuffles sizes trials windows"
_RANGES = {"seed": (0, 2**32 - 1), **dict.fromkeys(_COUNTS.split(), (1, 10**6))}  # cells hand these straight to NumPy
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _one_spelling(annotation: str) -> str:
    return re.sub(r"^(?:typing\.)?Optional\[(.*)\]$", r"\1 | None", annotation)


def _scalar(kind: str, value: Any) -> Any:
    if isinstance(value, str):
        if kind == "str":
            return value
        if kind == "bool":
            return _TRUTHS[value.strip().lower()]
        value = int(value) if re.fullmatch(r"\s*[+-]?\d+\s*", value) else float(value)
    if isinstance(value, bool):
        if kind == "bool":
            return value
    elif isinstance(value, numbers.Real) and math.isfinite(value):
        if kind == "float":
            return value
        if kind == "str":  # papermill and YAML make a number of any text that looks like one
            return str(value)
        if kind == "int" and value == math.floor(value):
            return math.floor(value)
    raise ValueError


@dataclass(frozen=True)
class Parameter:
    name: str
    annotation: str
    default: Any = None

    def convert(self, value: Any) -> Any:
        """Return the value in this parameter's type. Text is parsed, and a list may be written a,b,c or [a, b, c].

        >>> Parameter("windows", "list[float] | None").convert("10, 1e-3")
        [10, 0.001]
        """
        match = _TYPE.fullmatch(_one_spelling(self.annotation))
        if not match or (kind := match["item"] or match["plain"]) not in _WORDS:
            raise InputError(f"The parameter {self.name} has the type {self.annotation}, which cannot be set.")
        if match["optional"] and (value is None or (isinstance(value, str) and value.lower() in ("none", "null"))):
            return None
        try:
            if match["plain"]:
                return _scalar(kind, value)
            items = value if isinstance(value, list | tuple) else [value]
            if isinstance(value, str):
                cells = next(csv.reader([value.strip().removeprefix("[").removesuffix("]")], skipinitialspace=True), [])
                items = [cell.strip().strip("'") for cell in cells]
            return [_scalar(kind, item) for item in items]
        except (KeyError, ValueError, OverflowError, csv.Error):
            wanted = f"a list, each item {_WORDS[kind]}" if match["item"] else _WORDS[kind]
            raise InputError(
                f"{self.name} must be {wanted}{' or none' if match['optional'] else ''}, not {value!r}."
            ) from None


def read_parameters(source: str) -> dict[str, Parameter]:
    """Return the parameters that a cell declares, without running it. One without a type takes its default's."""
    found = {}
    for line in ast.parse(source).body:
        match line:
            case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation, value=ast.expr() as value):
                found[name] = Parameter(name, _one_spelling(ast.unparse(annotation)), ast.literal_eval(value))
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant(value=default)):
                found[name] = Parameter(name, type(default).__name__, default)
    return found


def _assigned(cell: str) -> list[str]:
    with contextlib.suppress(SyntaxError):
        names = (node for node in ast.walk(ast.parse(cell)) if isinstance(node, ast.Name))
        return [node.id for node in names if isinstance(node.ctx, ast.Store)]
    return []


def _refuse_undeclared(history: list[str], annotated: Collection[str]) -> None:
    """Papermill runs its values as a cell headed "# Parameters", straight after the cell that declares them."""
    for declaring, injected in itertools.pairwise(history):
        declared = _assigned(declaring) if injected.startswith("# Parameters\n") else []
        if any(name in annotated for name in declared):
            for name in _assigned(injected):
                if name not in {*declared, *annotated} and not name.startswith("PAPERMILL_"):
                    near = "".join(f" Did you mean {one}?" for one in difflib.get_close_matches(name, declared, 1))
                    raise InputError(f'No parameter "{name}".{near} The parameters are: {", ".join(declared)}.')


def check_parameters(namespace: MutableMapping[str, Any]) -> None:
    """In a notebook, given globals(): hold each parameter to its annotation, and refuse a misspelt one.

    Plain `papermill -p` passes lists and "false" as text, which is converted here, and anything else is refused.
    """
    annotations = namespace.get("__annotations__", {})
    _refuse_undeclared(namespace.get("_ih", []), annotations)  # IPython's list of the cells run so far
    for name, kind in annotations.items():
        annotation = _one_spelling(kind.__name__ if kind in (bool, int, float, str) else str(kind))
        if name in namespace and _TYPE.fullmatch(annotation):
            namespace[name] = value = Parameter(name, annotation).convert(namespace[name])
            least, most = _RANGES.get(name, (-math.inf, math.inf))
            for item in value if isinstance(value, list) else [value]:
                if "int" in annotation and item is not None and not least <= item <= most:
                    raise InputError(f"{name} must be from {least:,} to {most:,}, not {item}.")
