"""scikit-learn's own checks, on every transformer. Each that cannot apply is listed with its reason.

The checks pass tables of a few columns, and compare arrays. They would skip a step that takes clouds or diagrams, and
fail one that needs a long series or returns a list. So each step runs as a subclass that makes a sample of every row,
and lays a list out as an array. Whatever is no table of numbers reaches the step unchanged.
"""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator
from sklearn.utils import estimator_checks, get_tags

import tdalib


def laid_out(item):
    numbers = np.concatenate([np.ravel(part) for part in (item.values() if isinstance(item, dict) else [item])])
    return np.pad(numbers[np.isfinite(numbers)], (0, 200))[:200]


class OnTables:
    def sample(self, row):
        return {"h1": np.c_[row, row + 1 + abs(row)]}

    def samples(self, X):
        values = np.asarray(X)
        try:
            table = values.astype(float) if values.dtype.kind != "c" and values.ndim == 2 and values.size else None
        except (TypeError, ValueError):
            table = None
        if table is None or self.sample is None:
            return X
        with np.errstate(invalid="ignore"):
            return pd.Series([*map(self.sample, table)], X.index if isinstance(X, pd.DataFrame) else None)

    def fit(self, X, y=None):
        return super().fit(self.samples(X), y)

    def transform(self, X):
        found = super().transform(self.samples(X))
        return np.array([*map(laid_out, found)]) if isinstance(found, list) else found

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


class DelayEmbedding(OnTables, tdalib.DelayEmbedding):
    sample = None


class LevelPersistence(OnTables, tdalib.LevelPersistence):
    sample = None


class RipsPersistence(OnTables, tdalib.RipsPersistence):
    def sample(self, row):
        return row[:, None]


class SubwindowFeatures(OnTables, tdalib.SubwindowFeatures):
    def sample(self, row):
        return np.resize(row, 12)

    def _columns(self, series):  # each check describes hundreds of series, and many of them again
        if (key := series.tobytes()) not in DESCRIBED:
            DESCRIBED[key] = super()._columns(series)
        return DESCRIBED[key]


class SelectDiagram(OnTables, tdalib.SelectDiagram): ...


class DiagramSummaries(OnTables, tdalib.DiagramSummaries): ...


class Landscapes(OnTables, tdalib.Landscapes): ...


class BettiCurves(OnTables, tdalib.BettiCurves): ...


class Silhouettes(OnTables, tdalib.Silhouettes): ...


class PersistenceImages(OnTables, tdalib.PersistenceImages): ...


DESCRIBED = {}
TO_LISTS = [DelayEmbedding(dim=1), LevelPersistence(), RipsPersistence(), SelectDiagram()]
TO_COLUMNS = [
    SubwindowFeatures(fs=2, subset="lower"),
    DiagramSummaries(),
    Landscapes(2, 4),
    BettiCurves(4),
    Silhouettes(4),
    PersistenceImages(2),
]


def cannot_apply(step):
    reasons = {
        "check_dtype_object": "It wants a TypeError for a dict among numbers. All bad input is an InputError here.",
        "check_n_features_in_after_fitting": "A sample may be longer or shorter than those of fit.",
    }
    if get_tags(step).requires_fit:
        reasons["check_transformer_general"] = "Likewise: its last lines want a shorter sample refused."
    if step.sample is not None:
        reasons["check_n_features_in"] = "The step sees no table, so it has no columns to count."
    if isinstance(step, RipsPersistence | SelectDiagram):
        del reasons["check_dtype_object"]
        for check in ("complex_data", "dtype_object", "estimators_empty_data_messages", "estimators_nan_inf", "fit1d"):
            reasons[f"check_{check}"] = "fit learns nothing and does not read X. transform refuses such input."
        reasons["check_estimator_sparse_tag"] = reasons["check_fit1d"]
    return reasons


def name(step):
    return type(step).__name__


def test_every_transformer_is_checked():
    public = {one for one in tdalib.__all__ if BaseEstimator in getattr(getattr(tdalib, one), "__mro__", ())}
    assert public == set(map(name, TO_LISTS + TO_COLUMNS))


@pytest.mark.parametrize("step", TO_LISTS + TO_COLUMNS, ids=name)
def test_the_checks_pass_or_cannot_apply(step):
    results = estimator_checks.check_estimator(step, on_fail=None, on_skip=None)
    failed = {result["check_name"]: result["exception"] for result in results if result["status"] == "failed"}
    assert {check: error for check, error in failed.items() if check not in cannot_apply(step)} == {}
    assert failed.keys() == cannot_apply(step).keys() and len(results) > 40
    if "check_transformer_general" in failed:  # all that comes before those lines has passed
        assert "does not raise an error" in str(failed["check_transformer_general"])


@pytest.mark.parametrize("step", TO_COLUMNS, ids=name)
@pytest.mark.parametrize(
    "check", ["set_output_transform", "set_output_transform_pandas", "global_output_transform_pandas"]
)
def test_the_checks_of_pandas_output(step, check):
    getattr(estimator_checks, f"check_{check}")(name(step), step)
