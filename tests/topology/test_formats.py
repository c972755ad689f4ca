"""Other libraries' diagrams."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from ripser import ripser

from tdalib import InputError, sublevel_origins
from tdalib.topology import checked_diagram, named_diagrams, summarise

CLOUD = np.random.default_rng(0).normal(size=(40, 2))
RESULT = ripser(CLOUD)
H0, H1 = RESULT["dgms"]
ROWS = np.r_[np.c_[H0, np.zeros(len(H0))], np.c_[H1, np.ones(len(H1))]]
FORMATS = {
    "ripser": RESULT,
    "list": [H0, H1],
    "nested lists": [H0.tolist(), H1.tolist()],
    "objects": np.array([H0, H1], dtype=object),
    "mapping": {"h0": H0, "h1": H1.tolist()},
    "giotto-tda": ROWS,
    "table": pd.DataFrame(ROWS, columns=["Birth", "Death", "dimension"]).iloc[:, ::-1],
    "dionysus": [[SimpleNamespace(birth=b, death=d) for b, d in bars] for bars in (H0, H1)],
}


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_diagrams(form):
    np.testing.assert_equal(dict(named_diagrams(FORMATS[form])), {"h0": H0, "h1": H1})
    with pytest.raises(InputError, match=r"several diagrams \(h0, h1\)"):
        summarise(FORMATS[form])


def test_gudhis_pairs():
    gudhi = pytest.importorskip("gudhi")
    found = named_diagrams(gudhi.RipsComplex(points=CLOUD).create_simplex_tree(2).persistence())
    for ours, theirs in zip(found.values(), (H0, H1), strict=True):
        np.testing.assert_allclose(np.sort(ours, axis=0), np.sort(theirs, axis=0), rtol=1e-6)


def test_a_format_that_holds_one_diagram_is_that_diagram():
    for form in (
        [(1, tuple(bar)) for bar in H1],
        ROWS[len(H0) :],
        pd.DataFrame(H1),
        pd.DataFrame({"death": H1[:, 1], "birth": H1[:, 0]}),
        zip(*H1.T, strict=True),
        {"loops": H1},
    ):
        np.testing.assert_array_equal(checked_diagram(form), H1)
    assert checked_diagram(sublevel_origins([3, 1, 4, 0, 5])).tolist() == [[1, 4]]


@pytest.mark.parametrize("empty", [[], (), np.array([]), np.empty((0, 3)), [[]]], ids=repr)
def test_an_empty_degree_may_have_any_shape(empty):
    assert named_diagrams([H0, empty])["h1"].shape == checked_diagram(empty).shape == (0, 2)


@pytest.mark.parametrize(
    ("given", "advice"),
    [(H1[:3].T, "transpose"), (np.arange(9.0), "sublevel"), (np.c_[CLOUD, CLOUD[:, 0]], "rips"), ("a", "real numbers")],
)
def test_advice_fits_the_input(given, advice):
    with pytest.raises(InputError, match=advice):
        checked_diagram(given)
