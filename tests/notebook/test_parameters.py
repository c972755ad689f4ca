import pytest

from tdalib import InputError
from tdalib.notebook.parameters import Parameter, check_parameters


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
