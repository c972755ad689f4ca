from typing import Optional

import papermill
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tdalib import InputError
from tdalib.notebook.parameters import Parameter, check_parameters, read_parameters
from tdalib.paths import NOTEBOOKS
from tdalib.runner.notebooks import parameters


@pytest.mark.parametrize(
    ("annotation", "given", "value"),
    [
        ("bool", "false", False),
        ("int", "1e3", 1000),
        ("int", "12345678901234567891", 12345678901234567891),
        ("float", "1e-3", 0.001),
        ("str", "007", "007"),
        ("str", "none", "none"),
        ("int | None", "None", None),
        ("list[float]", "[10, 7.5]", [10, 7.5]),
        ("list[str]", "['a b', 'c']", ["a b", "c"]),
        ("list[int]", 3, [3]),
    ],
)
def test_conversion(annotation, given, value):
    converted = Parameter("p", annotation).convert(given)
    assert (converted, type(converted)) == (value, type(value))


@pytest.mark.parametrize(
    ("annotation", "given"),
    [
        ("bool", "maybe"),
        ("int", "2.5"),
        ("int", True),
        ("int", "none"),
        ("float", "nan"),
        ("float", ""),
        ("list[int]", "1,x"),
    ],
)
def test_refusal(annotation, given):
    with pytest.raises(InputError, match="p must be"):
        Parameter("p", annotation).convert(given)


def test_what_plain_papermill_injects_is_converted():
    namespace = {"__annotations__": {"full": bool, "sizes": list[int] | None}, "full": "false", "sizes": "[1, 2]"}
    check_parameters(namespace)
    assert (namespace["full"], namespace["sizes"]) == (False, [1, 2])


def test_both_spellings_of_an_optional_parameter_mean_the_same():
    declared = read_parameters("from typing import Optional\na: Optional[list[int]] = None\nb: list[int] | None = None")
    assert [(one.convert("1,2"), one.convert("none")) for one in declared.values()] == [([1, 2], None)] * 2
    namespace = {"__annotations__": {"sizes": Optional[list[int]]}, "sizes": "1,2"}  # noqa: UP045
    check_parameters(namespace)
    assert namespace["sizes"] == [1, 2]


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_plain_papermill_sees_every_parameter(path):
    assert list(papermill.inspect_notebook(str(path))) == list(parameters(path))


def test_plain_papermill_refuses_a_misspelt_parameter():
    def run(**values):
        cells = [
            new_code_cell("window: int = 20\nplain = 1", metadata={"tags": ["parameters"]}),
            new_code_cell("from tdalib.notebook import check_parameters\ncheck_parameters(globals())\nprint(window)"),
        ]
        options = {"kernel_name": "python3", "language": "python", "progress_bar": False}
        return papermill.execute_notebook(new_notebook(cells=cells), None, values, **options)

    assert run(window="25", plain=2, PAPERMILL_OUTPUT_PATH="a").cells[-1].outputs[0].text == "25\n"
    with pytest.raises(papermill.PapermillExecutionError, match=r'No parameter "windwo"\. Did you mean window\?'):
        run(windwo=25)


@pytest.mark.parametrize(
    ("name", "kind", "value"), [("seed", int, -1), ("delays", list[int], [4, 0]), ("permutations", int | None, 10**10)]
)
def test_a_seed_or_a_count_out_of_range_is_refused_by_name(name, kind, value):
    with pytest.raises(InputError, match=f"{name} must be from"):
        check_parameters({"__annotations__": {name: kind}, name: value})
