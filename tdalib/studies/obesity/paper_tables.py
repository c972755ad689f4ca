"""The bookkeeping of notebook 02: which cohort and examples it shows, and its tables beside Biwer et al. (2017)."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from tdalib._arrays import Flags, Floats
from tdalib.datasets.nhanes.loader import find_nhanes, load_nhanes
from tdalib.datasets.nhanes.standin import simulate_cohort
from tdalib.datasets.published import published
from tdalib.errors import InputError
from tdalib.evaluation import pairs
from tdalib.features.windowed_persistence import windowed_diagrams, windowed_distances
from tdalib.io.cohorts import load_cohort
from tdalib.signals.cohort import Cohort
from tdalib.studies.obesity.measures import each_pair, is_included
from tdalib.topology.minmax import minmax_diagram

NAMES = {
    "modified_hausdorff": "modified Hausdorff",
    "hausdorff": "Hausdorff",
    "wasserstein": "Wasserstein",
    "bottleneck": "bottleneck",
    "correlation": "correlation",
}
TITLES = {
    "correlation": "Table 2. Correlation",
    "modified_hausdorff": "Table 3. Modified Hausdorff",
    "wasserstein": "Table 4. Wasserstein",
}


def choose_cohort(
    data_dir: str | Path | None, table: str | Path | None = None, *, layout: str = "files", seed: int = 0
) -> tuple[Cohort, list[str], str]:
    """Return a cohort, its two groups and a description: the table's if there is one, or NHANES, or a stand-in."""
    groups = ["obese", "normal"]
    if table:
        cohort, origin = load_cohort(table, layout=layout), "your own recordings"
        groups = sorted(set(cohort.groups) - {""})
        if len(groups) != 2:
            raise InputError(f"This notebook compares two groups, but the cohort has: {', '.join(groups)}.")
    elif folder := find_nhanes(data_dir):
        cohort, origin = load_nhanes(folder), "real NHANES 2005-2006 recordings"
    else:
        cohort, origin = simulate_cohort({"obese": 79, "normal": 21}, seed=seed), "simulated stand-in for NHANES"
    return cohort, groups, f"{origin}, {len(cohort)} people"


def included(cohort: Cohort, *, minutes: int = 7000) -> Cohort:
    """Return the people who have a group and at least `minutes` recorded counts."""
    kept = [is_included(x, group, minutes=minutes) for x, group in zip(cohort.signals, cohort.groups, strict=True)]
    if not any(kept):
        raise InputError(f"Nobody has {minutes:,} recorded minutes. Lower the parameter `minutes`.")
    return cohort.take(kept)


def kinds_of_pair(groups: Sequence[str]) -> dict[str, str]:
    """Name the three kinds of pair by their groups.

    >>> kinds_of_pair(["ill", "well"])
    {'within_first': 'ill–ill', 'between': 'ill–well', 'within_second': 'well–well'}
    """
    one, other = groups
    return dict(zip(pairs.KINDS, [f"{one}–{one}", f"{one}–{other}", f"{other}–{other}"], strict=True))


def median_pairs(matrix: Floats, first: Flags) -> dict[str, list[int]]:
    """Return the two people of each kind of pair whose distance is the median, a member of the first group first."""
    values, everyone = pairs.pair_values(matrix, first), np.column_stack(np.triu_indices(len(first), 1))
    found = {}
    for kind, in_first in zip(pairs.KINDS, [2, 1, 0], strict=True):
        of_kind = everyone[first[everyone].sum(axis=1) == in_first]
        pair = of_kind[np.argsort(values[kind], kind="stable")[len(of_kind) // 2]]
        found[kind] = sorted(pair.tolist(), key=lambda person: not first[person])
    return found


def busiest_window(signals: Floats, *, window: int = 20) -> slice:
    """Return the window in which the stillest person moves most, of those where everyone has a diagram with a point.

    >>> busiest_window(np.array([[0, 9, 3, 4, 9, 8], [0, 1, 2, 5, 8, 9]]), window=2)
    slice(2, 4, None)
    """
    pieces = signals[:, : signals.shape[1] // window * window].reshape(len(signals), -1, window)
    for k in np.argsort(-pieces.mean(axis=2).min(axis=0), kind="stable").tolist():
        if not np.isnan(pieces[:, k]).any() and all(len(minmax_diagram(piece)) for piece in pieces[:, k]):
            return slice(k * window, (k + 1) * window)
    raise InputError(f"In no window of {window} minutes do these people all have a peak. Change `window`.")


def three_tests(matrix: Floats, first: Flags, *, permutations: int = 9999, seed: int = 0) -> dict[str, float]:
    """Return the p-values of the paper's t-test on pairs, and of the two tests that shuffle people."""
    return {
        "pair t-test": pairs.pair_t_test(matrix, first),
        "shuffle test": pairs.within_test(matrix, first, permutations=permutations, seed=seed).p,
        "PERMANOVA": pairs.permanova(matrix, first, permutations=permutations, seed=seed).p,
    }


def printed() -> tuple[pd.DataFrame, pd.Series]:
    """Return the paper's means and deviations by (measure, group), and its p-values by (measure, one, other)."""
    p_values = published("biwer2017_p_values").set_index(["measure", "one", "other"])["p"]
    return published("biwer2017_tables").set_index(["measure", "group"]), p_values


def _spread(mean: float, sd: float) -> str:
    digits = 0 if sd > 1000 else 1 if sd > 10 else 3
    return f"{mean:,.{digits}f} ± {sd:,.{digits}f}"


def simple_table(features: pd.DataFrame, first: Flags, groups: Sequence[str]) -> pd.DataFrame:
    """Return Table 1 beside the same for simple_features(): each group's mean ± deviation, and Student's p."""
    (tables, p_values), rows = printed(), {}
    for name, values in features.items():
        theirs = [_spread(*tables.loc[(name, group), ["mean", "sd"]]) for group in ("first", "second")]
        ours = [_spread(values[members].mean(), values[members].std()) for members in (first, ~first)]
        p = stats.ttest_ind(values[first], values[~first]).pvalue
        rows[name] = [*theirs, p_values[name, "first", "second"], *ours, p]
    header = [("paper", name) for name in ("failures", "successes", "p")] + [("here", name) for name in (*groups, "p")]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(header)).T


def pair_table(matrix: Floats, first: Flags, groups: Sequence[str], *, measure: str) -> pd.DataFrame:
    """Return one of Tables 2 to 4 beside the same for a matrix: each kind of pair's mean ± deviation, and the p's."""
    tables, p_values = printed()
    theirs = [_spread(*tables.loc[(measure, kind), ["mean", "sd"]]) for kind in pairs.KINDS]
    theirs += [f"{p_values[measure, *both]:.2g}" for both in pairs.COMPARISONS]
    ours = [
        _spread(found.mean(), found.std(ddof=len(found) > 1)) for found in pairs.pair_values(matrix, first).values()
    ]
    ours += [f"{pairs.pair_t_test(matrix, first, *both):.2g}" for both in pairs.COMPARISONS]
    rows = ["A: both in the first group", "B: one in each", "C: both in the second group"]
    rows += ["p, A against C", "p, A against B", "p, B against C"]
    return pd.DataFrame({"paper: failures, successes": theirs, f"here: {', '.join(groups)}": ours}, index=rows)


def _seconds_per_pair(signals: Floats, window: int, metric: str) -> float:
    for length in (2, 40):  # compiling is not timed; long windows have a solver of their own
        windowed_distances([[0, 1] * 20] * 2, metric=metric, window=length)
    began = time.process_time()
    windowed_distances(signals, window=window, metric=metric)
    return (time.process_time() - began) / (len(signals) * (len(signals) - 1) / 2)


def window_costs(signals: Floats, *, window: int, timed: Mapping[str, int]) -> pd.DataFrame:
    """Return the work and time of comparing two people's first 7,000 minutes, with windows and without.

    `timed` gives for each metric the number of people on whom whole recordings are timed. Gaps count as zeros.
    """
    filled, costs = np.nan_to_num(signals[:, :7000]), {}
    for way, length in {"windows": min(window, filled.shape[1]), "whole recording": filled.shape[1]}.items():
        sizes = windowed_diagrams(filled, window=length).diagrams.sizes.reshape(len(filled), -1)
        costs[way] = {"points in a diagram": sizes.mean(), "pairs of points": each_pair(sizes @ sizes.T).mean()}
        for metric, people in timed.items():
            few = filled if way == "windows" else filled[:people]
            costs[way][f"{NAMES[metric]}, µs"] = 1e6 * _seconds_per_pair(few, length, metric)
    table = pd.DataFrame(costs)
    return table.assign(ratio=table["whole recording"] / table["windows"])
