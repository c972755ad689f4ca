"""A notebook's parameters: reading their types from its parameters cell, and turning text into values.

Each parameter is annotated as bool, int, float, str or a list of one of these, optionally inside `Optional[...]`.
The spelling `| None` works here too, but papermill cannot read it and calls such a parameter unknown.

A bracket at the end of a parameter's comment declares its allowed values, for the runner and the notebook alike:
[at least 4], [above 0], [0 to 1], or a choice such as [SVC, LDA]. In a list they apply to each item. A length may
be bounded by others, as in [at least subwindow_s + shift_s], which the notebook checks once it has them all.
"""

import ast
import contextlib
import csv
import difflib
import functools
import itertools
import json
import math
import numbers
import re
from collections.abc import Collection, Mapping, MutableMapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tdalib.errors import InputError

_TYPE = re.compile(r"(?:list\[(?P<item>\w+)\]|(?P<plain>bool|int|float|str))(?P<optional> \| None)?")
_WORDS = {"bool": "true or false", "int": "a whole number", "float": "a number", "str": "text"}
_BRACKET = re.compile(r"#.*\[([\w ,.+-]+)\]\s*$")  # without quotes, so that an example of a list is not one
_NUMBER = r"(-?\d[\d,]*(?:\.\d+)?)"
_RANGE = re.compile(rf"(?:at least {_NUMBER}|above {_NUMBER}|{_NUMBER} to {_NUMBER})")
_SUM = re.compile(r"at least ([a-z_]+(?: \+ [a-z_]+)*)")
_SEEDS = f"0 to {2**32 - 1:,}"  # what NumPy and scikit-learn both take
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# A reader changes a parameter by editing its cell, so the committed values are kept outside the notebooks as well.
_COMMITTED = Path(__file__).with_name("committed_parameters.json")
_changed: dict[str, Any] = {}  # in this kernel, for the banner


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


def _fault(value: Any, allowed: str) -> str:
    """Say what a value has to be, if it is not among the allowed ones."""
    if isinstance(value, str):
        return "" if "," not in allowed or value in allowed.split(", ") else f"one of {allowed}"
    if _SUM.fullmatch(allowed):
        return "" if value > 0 else allowed
    if not (match := _RANGE.fullmatch(allowed)):
        return ""
    least, above, low, high = (float(text.replace(",", "")) if text else None for text in match.groups())
    if low is not None and high is not None:
        return "" if low <= value <= high else f"from {allowed}"
    return "" if (value > above if least is None else value >= least) else allowed


@dataclass(frozen=True)
class Parameter:
    name: str
    annotation: str
    default: Any = None
    allowed: str = ""

    def convert(self, value: Any) -> Any:
        """Return the value in this parameter's type. Text is parsed, and a list may be written a,b,c or [a, b, c].

        >>> Parameter("windows", "list[float] | None").convert("10, 1e-3")
        [10, 0.001]
        """
        value = self._typed(value)
        for item in value if isinstance(value, list) else [value]:
            if item is not None and (wanted := _fault(item, self.allowed or (_SEEDS if self.name == "seed" else ""))):
                subject = f"Each of {self.name}" if isinstance(value, list) else self.name
                raise InputError(f"{subject} must be {wanted}, not {item!r}.")
        return value

    def _typed(self, value: Any) -> Any:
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
                after = source.split("\n")[(line.end_lineno or 1) - 1].encode()[line.end_col_offset :].decode()
                allowed = bracket[1] if (bracket := _BRACKET.search(after)) else ""
                found[name] = Parameter(name, _one_spelling(ast.unparse(annotation)), ast.literal_eval(value), allowed)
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


def _declared(history: list[str]) -> dict[str, Parameter]:
    """Return what the parameters cell declared when it last ran. It is the cell that declares the most."""
    cells = []
    for cell in history:
        with contextlib.suppress(SyntaxError, ValueError):
            if re.search(r"(?m)^\w+ *:.*=", cell):
                cells.append(read_parameters(cell))
    return max(reversed(cells), key=len, default={})


def _refuse_too_short(declared: Collection[Parameter], values: Mapping[str, Any]) -> None:
    for parameter in declared:
        if terms := _SUM.fullmatch(parameter.allowed):
            value, least = values[parameter.name], sum(values[name] for name in terms[1].split(" + "))
            if value < least - 1e-9:
                raise InputError(f"{parameter.name} must be {parameter.allowed}, which is {least:g}, not {value!r}.")


def check_parameters(namespace: MutableMapping[str, Any]) -> None:
    """In a notebook, given globals(): hold each parameter to its type and allowed values, and refuse a misspelt one.

    Plain `papermill -p` passes lists and "false" as text, which is converted here, and anything else is refused.
    """
    annotations, history = namespace.get("__annotations__", {}), namespace.get("_ih", [])  # IPython's cells so far
    declared = _declared(history)
    try:
        _refuse_undeclared(history, annotations)
        for name, kind in annotations.items():
            annotation = _one_spelling(kind.__name__ if kind in (bool, int, float, str) else str(kind))
            if name in namespace and _TYPE.fullmatch(annotation):
                allowed = declared[name].allowed if name in declared else ""
                namespace[name] = Parameter(name, annotation, allowed=allowed).convert(namespace[name])
        _refuse_too_short(declared.values(), namespace)
    except InputError as error:
        # IPython shows these lines in place of a traceback.
        lines = [f"{error} Change it in the parameters cell, and run from there."]
        vars(error)["_render_traceback_"] = functools.partial(list, lines)
        raise
    _changed.clear()
    for committed in json.loads(_COMMITTED.read_bytes()).values():
        if set(committed) == set(declared):
            free = ("full", "data_dir", "out_dir")  # the banner tells the size and the data anyway
            _changed.update({k: namespace[k] for k, v in committed.items() if k not in free and namespace[k] != v})
