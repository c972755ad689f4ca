"""Comparisons in words that say no more than their intervals allow. Each score has one value a person."""

from collections.abc import Mapping

import pandas as pd

from tdalib.errors import _explained
from tdalib.evaluation.scores import paired_test, with_interval
from tdalib.studies.stress.rivals import gap


def clearly_ahead(first: pd.Series, second: pd.Series) -> bool:
    """Whether the paired 95% interval of first - second lies above zero."""
    test = paired_test(first, second)
    return bool(test["low"] > 0 and test["p"] < 1)  # p is 1 where they differ by rounding alone


def standing(first: pd.Series, second: pd.Series) -> str:
    """Return how the first stands to the second, by the paired 95% interval of their difference.

    >>> ours = pd.Series([80, 85, 90])
    >>> [standing(ours, pd.Series(theirs)) for theirs in ([70, 76, 79], [79, 87, 88], [90, 96, 99])]
    ['better than', 'not clearly different from', 'worse than']
    """
    if clearly_ahead(first, second):
        return "better than"
    return "worse than" if clearly_ahead(second, first) else "not clearly different from"


def auc_text(aucs: pd.Series) -> str:
    """Return a mean AUC and its 95% interval.

    >>> auc_text(pd.Series([0.8, 0.9, 1.0]))
    '0.90 (0.65 to 1.00)'
    """
    return with_interval(aucs, within=(0, 1), digits=2)


@_explained
def auc_table(aucs: Mapping[str, pd.DataFrame], differences: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    """Return a column for each table of people by methods: every method's AUC, and then some paired differences."""
    return pd.DataFrame(
        {
            name: {method: auc_text(table[method]) for method in table}
            | {row: gap(table[first], table[second], digits=2) for row, (first, second) in differences.items()}
            for name, table in aucs.items()
        }
    )
