"""Checking a paper's p-values against its own printed means and deviations."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats

from tdalib.errors import _explained


def _student(means_and_sds: np.ndarray, n: int, m: int) -> np.ndarray:
    mean, sd, other_mean, other_sd = means_and_sds.T
    return stats.ttest_ind_from_stats(mean, sd, n, other_mean, other_sd, m).pvalue


@_explained
def recompute_p_values(tables: pd.DataFrame, p_values: pd.DataFrame) -> pd.DataFrame:
    """Return p_values with Student's p from the tables ("recomputed"), its range under rounding, and "agrees".

    `tables` has measure, group, n, mean, sd and decimals; `p_values` has measure, one, other, p and digits. A p-value
    agrees if some numbers that round to the printed ones give a p that rounds to the printed one.
    """
    cells, corners = tables.set_index(["measure", "group"]), np.array(list(itertools.product((-0.5, 0.5), repeat=4)))
    rows = []
    for row in p_values.itertuples():
        both = cells.loc[[(row.measure, row.one), (row.measure, row.other)]]
        printed, units = both[["mean", "sd"]].to_numpy().ravel(), np.repeat(10.0 ** -both["decimals"].to_numpy(), 2)
        possible = _student(printed + corners * units, *both["n"])
        low, high = possible.min(), 1.0 if printed[0] == printed[2] else possible.max()
        slack = 0.5 * 10.0 ** (np.floor(np.log10(row.p)) + 1 - row.digits)
        rows.append((float(_student(printed, *both["n"])), low, high, low - slack <= row.p <= high + slack))
    return p_values.join(pd.DataFrame(rows, index=p_values.index, columns=["recomputed", "low", "high", "agrees"]))
