import json
from typing import Optional

import papermill
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tdalib import InputError
from tdalib.notebook import page
from tdalib.notebook import parameters as module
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


CELL = """
seed: int = 0
noise: float = 0.1  # its size [at least 0]
sd: float = 3  # τ, in deviations [above 0]
delays: list[int] | None = None  # such as [4, 5], strides [1 to 1,000]
model: str = "SVC"  # the classifier [SVC, LDA]
drives: list[str] = []  # such as ["05", "06"]
"""


def in_a_kernel(cell, **values):
    namespace = {"_ih": ["", cell, "later: int = len('not a literal')"]}
    exec(cell, namespace)
    namespace.update(values)
    check_parameters(namespace)
    return namespace


@pytest.mark.parametrize(
    ("name", "good", "bad", "message"),
    [
        ("seed", 2**32 - 1, -1, "seed must be from 0 to 4,294,967,295, not -1"),
        ("noise", 0, -0.1, "noise must be at least 0, not -0.1"),
        ("sd", 1e-9, 0, "sd must be above 0, not 0"),
        ("delays", [1, 1000], [4, 1001], "Each of delays must be from 1 to 1,000, not 1001"),
        ("model", "LDA", "SVC, LDA", "model must be one of SVC, LDA, not 'SVC, LDA'"),
        ("drives", ["09"], [None], "drives must be a list"),
    ],
)
def test_the_runner_and_the_notebook_refuse_alike(name, good, bad, message):
    assert read_parameters(CELL)[name].convert(good) == in_a_kernel(CELL, **{name: good})[name] == good
    with pytest.raises(InputError, match=message):
        read_parameters(CELL)[name].convert(bad)
    with pytest.raises(InputError, match=message) as refusal:
        in_a_kernel(CELL, **{name: bad})
    assert len(refusal.value._render_traceback_()) == 1


def test_every_bracket_in_the_notebooks_is_understood_and_allows_its_default():
    for path in NOTEBOOKS.glob("*.ipynb"):
        for one in parameters(path).values():
            assert one.convert(one.default) == one.default
            if one.allowed:
                with pytest.raises(InputError, match=one.name):
                    one.convert("no such choice" if "str" in one.annotation else -(10**9))


def test_the_committed_parameters_are_the_notebooks():
    declared = {path.stem: parameters(path) for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    defaults = {stem: {name: one.default for name, one in its.items()} for stem, its in declared.items()}
    advice = f"Replace {module._COMMITTED.name} with:\n{json.dumps(defaults, indent=1)}"
    assert json.loads(module._COMMITTED.read_bytes()) == defaults, advice


def test_the_banner_names_what_a_reader_changed_in_the_cell(monkeypatch):
    shown = []
    monkeypatch.setattr(page, "display", lambda bundle, **_: shown.append(bundle["text/plain"]))
    cell = "full: bool = True\npoints: int = 40\nnoise: float = {}\nseed: int = 0"
    for noise in (0.3, 0.18):
        in_a_kernel(cell.format(noise))
        page.Page("rings", simulated=False, full=True).banner()
    assert shown == ["Full size. Data: rings. Changed: noise = 0.3.", "Full size. Data: rings."]


def test_a_window_must_hold_its_subwindows():
    cell = "window_s: float = {}  # [at least subwindow_s + shift_s]\nsubwindow_s: float = 4\nshift_s: float = 2"
    in_a_kernel(cell.format(6))
    with pytest.raises(InputError, match=r"window_s must be at least subwindow_s \+ shift_s, which is 6, not 5"):
        in_a_kernel(cell.format(5))
