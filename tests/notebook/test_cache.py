import functools

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from tdalib import InputError, read_signal
from tdalib.evaluation.classifiers import classifier
from tdalib.notebook import cache
from tdalib.signals.recording import Signal

calls = []


@pytest.fixture
def slow(tmp_path, monkeypatch):
    monkeypatch.setenv("TDALIB_CACHE", str(tmp_path))
    calls.clear()

    def step(x, *, scale=1):
        calls.append(x)
        return len(calls)

    step.__module__, step.__qualname__ = "tdalib.signals.windows", "step"
    return step


def test_equal_content_is_computed_once(slow):
    table = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]})
    step = cache.cached(slow)
    assert step(table) == step(pd.concat([table["a"], table["b"]], axis=1), scale=1) == 1
    assert step(pd.DataFrame(np.array([[1.0, 3.0], [2.0, 4.0]]), columns=["a", "b"], copy=False)) == 1  # stored by row
    assert step(classifier("RF")) == step(classifier("RF")) == 2


def test_any_difference_is_computed_again(slow):
    table, x = pd.DataFrame({"a": [1.0, 2.0]}), np.arange(4.0)
    tables = [table, table + 1, table[::-1], table.rename(columns={"a": "b"}), table.set_axis([5, 6])]
    others = [x, x.reshape(2, 2), [Signal(x, 4)], [Signal(x, 8)], classifier("RF"), classifier("RF", seed=1)]
    step = cache.cached(slow)
    assert [*map(step, tables + others), step(x, scale=2)] == list(range(1, 13))


def test_new_code_is_computed_again(slow, monkeypatch):
    assert cache.cached(slow)(0) == 1
    monkeypatch.setattr(cache, "source_digest", lambda module: "edited")
    assert cache.cached(slow)(0) == 2


@pytest.mark.parametrize("damage", [lambda raw: b"", lambda raw: raw[:-2], lambda raw: raw[:-2] + b"\x07."])
def test_a_damaged_entry_is_recomputed_and_mended(slow, tmp_path, damage):
    step = cache.cached(slow)
    step(0)
    (entry,) = (tmp_path / "step").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert (step(0), step(0)) == (2, 2)


def test_a_cache_that_cannot_be_written_still_gives_the_result(slow, tmp_path):
    (tmp_path / "step").touch()
    assert cache.cached(slow)(0) == 1


def test_a_notebooks_own_function_is_refused():
    with pytest.raises(InputError, match="Only tdalib's own"):
        cache.cached(lambda: 0)


class Mine(BaseEstimator):
    pass


@pytest.mark.parametrize(
    "own", [Mine(), Mine, make_pipeline(Mine()), FunctionTransformer(lambda x: x), functools.partial(lambda x: x, 1)]
)
def test_a_call_with_code_that_has_no_version_is_not_kept(slow, own):
    step = cache.cached(slow)
    assert (step([own]), step([own])) == (1, 2)


def test_a_mask_or_a_type_of_column_is_a_difference(slow):
    masked = [np.ma.array([1.0, 2], mask=mask) for mask in ([0, 1], [1, 0])]
    assert list(map(cache.cached(slow), [*masked, pd.Series([True]), pd.Series([1])])) == [1, 2, 3, 4]


def test_any_library_counts(slow, monkeypatch):
    monkeypatch.setattr(cache, "_environment", cache._environment.__wrapped__)
    assert cache.cached(slow)(0) == 1
    versions = [line.replace("soundfile ", "soundfile 1") for line in cache._inputs.library_versions()]
    monkeypatch.setattr(cache._inputs, "library_versions", lambda: versions)
    assert cache.cached(slow)(0) == 2


def test_a_file_that_was_read_counts(slow, tmp_path_factory):
    path, read = tmp_path_factory.mktemp("data") / "x.csv", cache.cached(read_signal)
    for top in (5, 50):
        path.write_text("counts\n" + f"0\n{top}\n3\n" * 40)
        assert read(path, fs=1).values.max() == top
