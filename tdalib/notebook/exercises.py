"""The self-check under each exercise of a handout. `--mark` uses the same checks."""

import importlib
import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from tdalib.errors import InputError
from tdalib.notebook._checks.answers import Lesson, plain

_RIGHT = "Right."


def _check(notebook: str, number: int) -> Callable[..., bool]:
    try:
        check: Callable[..., bool] = getattr(
            importlib.import_module(f"tdalib.notebook._checks.nb{notebook}"), f"exercise_{number}"
        )
    except (ModuleNotFoundError, AttributeError):
        raise InputError(
            f'Notebook {notebook!r} has no exercise {number!r}. Pass two digits and 1 to 3: "04", 1.'
        ) from None
    return check


def _variables(notebook: str, number: int) -> list[str]:
    """The names in which an exercise wants its answer."""
    return list(inspect.signature(_check(notebook, number)).parameters)[1:]


def _answers(notebook: str, number: int, namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: plain(namespace[name]) for name in _variables(notebook, number) if name in namespace}


def _judge(notebook: str, number: int, answers: Mapping[str, Any], lesson: Mapping[str, Any]) -> str:
    """Return _RIGHT, or what is missing, or the hint."""
    check, names = _check(notebook, number), _variables(notebook, number)
    if missing := [name for name in names if answers.get(name) is None]:
        return f"No answer yet: leave it in {' and '.join(missing)}."
    try:
        with warnings.catch_warnings(action="ignore"):
            if check(Lesson(**lesson), *(answers[name] for name in names)):
                return _RIGHT
    except Exception as error:  # an answer can have any shape
        if isinstance(error, AttributeError) and isinstance(error.obj, Lesson):
            return f"The check needs the lesson's {error.name}. Run the cells above first."
    return f"Not yet. Hint: {' '.join((check.__doc__ or '').split())}"


def check_exercise(notebook: str, number: int, namespace: Mapping[str, Any]) -> None:
    """In a notebook, given globals(): say whether an exercise's variables hold a right answer, or give a hint.

    >>> check_exercise("00", 1, {"hole": [4, 5]})
    Exercise 1. Right.
    """
    print(f"Exercise {number}. {_judge(notebook, number, _answers(notebook, number, namespace), namespace)}")
