"""Scores for each person, and what can be said from them. People are the independent units, not windows."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.metrics import f1_score

from tdalib.errors import InputError, _explained, _present, as_series


def _coded(predictions: pd.DataFrame) -> tuple[np.ndarray, pd.Index, np.ndarray, np.ndarray]:
    _present(predictions[["actual", "predicted"]], "The actual and predicted labels")
    _present(predictions.index.get_level_values("subject"), "The subject")
    people, names = pd.factorize(predictions.index.get_level_values("subject"))
    actual, predicted = pd.factorize(pd.concat([predictions["actual"], predictions["predicted"]]))[0].reshape(2, -1)
    return people, names.rename("subject"), actual, predicted


@_explained
def subject_accuracy(predictions: pd.DataFrame) -> pd.Series:
    """Return each person's accuracy, in percent, from "actual" and "predicted"."""
    people, names, actual, predicted = _coded(predictions)
    return 100 * pd.Series(np.bincount(people, actual == predicted) / np.bincount(people), names, name="accuracy")


@_explained
def score_subjects(predictions: pd.DataFrame) -> pd.DataFrame:
    """Return each person's accuracy and macro-averaged F1, in percent, from "actual" and "predicted"."""
    people, names, actual, predicted = _coded(predictions)
    f1 = [f1_score(actual[people == one], predicted[people == one], average="macro") for one in range(len(names))]
    return subject_accuracy(predictions).to_frame().assign(f1=100 * np.array(f1))


@_explained
def confusion(predictions: pd.DataFrame, classes: list[str]) -> pd.DataFrame:
    """Return the counts of windows, with the actual class in rows and the predicted one in columns."""
    _present(predictions[["actual", "predicted"]], "The actual and predicted labels")
    counts = pd.crosstab(predictions["actual"].to_numpy(), predictions["predicted"].to_numpy())
    return counts.reindex(index=classes, columns=classes, fill_value=0).rename_axis(index="actual", columns="predicted")


@_explained
def interval(values: ArrayLike, *, within: tuple[float, float] = (0, 100)) -> tuple[float, float]:
    """Return Student's 95% interval for the mean of one value a person, cut to the range that is possible."""
    sample = as_series(values, "values")
    if len(sample) < 2:
        raise InputError("An interval needs at least two people.")
    slack = 1e-9 * np.abs(sample).max()
    if not (within[0] <= sample.min() + slack and sample.max() - slack <= within[1]):
        raise InputError(
            f"The values run from {sample.min():g} to {sample.max():g}, outside within={within}. "
            "Pass the range that is possible, such as within=(-np.inf, np.inf)."
        )
    margin = stats.t.ppf(0.975, len(sample) - 1) * sample.std(ddof=1) / np.sqrt(len(sample))
    low, high = np.clip([sample.mean() - margin, sample.mean() + margin], *within).tolist()
    return low, high


def interval_text(
    value: float, low: float, high: float, *, digits: int = 2, end_digits: int | None = None, signed: bool = False
) -> str:
    """Return a number and its interval as text. A difference is `signed`, and the ends may have fewer digits.

    >>> interval_text(0.031, -0.019, 0.08, signed=True)
    '+0.03 (-0.02 to +0.08)'
    >>> interval_text(0.875, 0.5, 1, digits=3, end_digits=2)
    '0.875 (0.50 to 1.00)'
    """
    sign = "+" if signed else ""
    ends = f"{sign}.{digits if end_digits is None else end_digits}f"
    return f"{value:{sign}.{digits}f} ({low:{ends}} to {high:{ends}})"


@_explained
def with_interval(values: ArrayLike, *, within: tuple[float, float] = (0, 100), digits: int = 1) -> str:
    """Return the mean and its 95% interval as text.

    >>> with_interval([70, 75, 80])
    '75.0 (62.6 to 87.4)'
    """
    return interval_text(as_series(values).mean(), *interval(values, within=within), digits=digits)


@_explained
def paired_test(first: pd.Series, second: pd.Series) -> pd.Series:
    """Return the mean of first - second over people, its 95% interval and the paired t-test's two-sided p."""
    gaps = as_series(first - second, "the difference between the paired scores")
    low, high = interval(gaps, within=(-np.inf, np.inf))
    # If everyone differs alike, as when both scores are perfect, t is 0/0 or infinite.
    rounding = 1e-11 * np.abs(np.asarray(first, float)).max()
    p = stats.ttest_1samp(gaps, 0).pvalue if np.ptp(gaps) > rounding else float(abs(gaps[0]) <= rounding)
    return pd.Series({"difference": gaps.mean(), "low": low, "high": high, "p": p})
