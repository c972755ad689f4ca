"""Do the features differ with the label, and which? This is an easier question than labelling a stranger.

Each person has one value of a feature for each of their labels, so pieces and repeats are no extra evidence. People
with several labels are compared with themselves, and people with one label with each other. With a numeric outcome,
everyone's means are compared as well. Each feature gets the F test of its ranks, which with two labels is the paired or
the two-sample t test. Simes's (1986) rule joins those into one number, and shuffles of the labels turn that into a
p-value that does not rest on the F distribution.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from tdalib.errors import InputError, whole
from tdalib.evaluation.permutation import _require_room, permutation_p
from tdalib.report.comparison import ALPHA, _as_values, _checked, shuffles

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

_FEWEST = 6  # people who are worth a test of their own, in a study of both designs
_COLUMNS = ["feature", "compared", "people", "label", "r", "low", "high", "p", "q"]


@dataclass(frozen=True, eq=False)
class Differences:
    """`table` has a row for each feature that varies, the strongest first. `p` is for all of them together.

    `r` is the feature's rank correlation with having that `label`, or with the outcome. `low` and `high` are its 95%
    interval, and `q` is its p-value after Benjamini and Hochberg's (1995) correction for the number of features.
    """

    table: pd.DataFrame
    p: float

    @property
    def passing(self) -> pd.DataFrame:
        """The features that pass at a false discovery rate of 5%, if the test of all together found something."""
        return self.table[(self.table["q"] <= ALPHA) & (self.p <= ALPHA)]


def _centred(values: Floats, groups: Codes) -> Floats:
    moved = values - values[np.unique(groups, return_index=True)[1]][groups]  # so that equal values give exactly zero
    return moved - pd.DataFrame(moved).groupby(groups).transform("mean").to_numpy()


def _basis(columns: Floats) -> Floats:
    axes, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, sizes > 1e-8]


def _unit(columns: Floats) -> Floats:
    sizes = np.linalg.norm(columns, axis=0)
    return columns / np.where(sizes > 1e-8, sizes, np.inf)


def _tested(cells: list[Floats], people: Codes, names: list[Any], count: int, seed: int) -> tuple[pd.DataFrame, float]:
    """Test a row for each person and label. `cells` are its features, its targets and its covariates."""
    groups = people if len(people) > people.max() + 1 else np.zeros_like(people)
    root = np.bincount(people)[people, None] ** -0.5  # each person counts equally
    features, targets, covariates = cells
    ranks = stats.rankdata(covariates, axis=0) / len(people) - 0.5
    known = _basis(root * _centred(np.hstack([ranks, ranks**2]), groups))

    def rest(values: Floats) -> Floats:
        return values - known @ (known.T @ values)

    features = _unit(rest(root * _centred(stats.rankdata(_centred(features, groups), axis=0), groups)))
    targets = _unit(rest(root * _centred(stats.rankdata(targets, axis=0), groups)))
    varying, design = np.flatnonzero(features.any(axis=0)), _basis(targets)
    free = len(people) - (groups.max() + 1) - known.shape[1] - design.shape[1]
    if not len(varying) or not design.size or free < 2:
        return pd.DataFrame(), 1.0
    features = features[:, varying]

    def p_values(labels: Floats) -> Floats:
        explained = ((np.linalg.qr(rest(labels))[0].T @ features) ** 2).sum(axis=0)
        return special.betainc(free / 2, design.shape[1] / 2, np.clip(1 - explained.round(12), 1e-12, 1))

    def simes(labels: Floats) -> float:
        return -np.log(max((np.sort(p_values(labels)) / np.arange(1, len(varying) + 1)).min(), 1e-300))

    if known.size and not groups.any():
        # What age leaves of a label is large only at ages that have both labels. A shuffle would spread it over all
        # ages and make p too small, so its signs are drawn instead.
        _require_room(count, len(people))
        signs = np.random.default_rng(seed).choice([-1, 1], (count, len(people), 1))
        null = [simes(sign * design) for sign in signs]
    else:
        null = [simes(design[order]) for order in shuffles(np.arange(len(people)), people, count, seed=seed)]
    each = targets.T @ features
    r = np.take_along_axis(each, strongest := np.abs(each).argmax(axis=0)[None], axis=0)[0]
    z, margin = np.arctanh(r.clip(-1 + 1e-9, 1 - 1e-9)), 1.96 * np.sqrt(1.06 / (free - 1))  # Fisher's, for ranks
    table = {
        "label": np.array(names, object)[strongest[0]],
        "r": r,
        "low": np.tanh(z - margin),
        "high": np.tanh(z + margin),
    }
    return pd.DataFrame(table | {"p": p_values(design)}, varying), permutation_p(simes(design), null)


def differences(
    features: pd.DataFrame,
    labels: ArrayLike,
    subjects: ArrayLike,
    *,
    outcome: bool = False,
    covariates: Any = None,
    permutations: int = 999,
    seed: int = 0,
    tests: int = 1,
) -> Differences:
    """Test a table with a row for each recording, made without the labels. The options are those of compare_sets()."""
    study, tests = _checked(labels, subjects, outcome, covariates), whole(tests, "tests")
    if not isinstance(features, pd.DataFrame):
        raise InputError("features must be a DataFrame with a row for each recording.")
    values, permutations = _as_values(features, len(study.people)), whole(permutations, "permutations")
    names = ["outcome"] if study.classes is None else list(study.classes[-study.targets.shape[1] :])
    others = np.zeros((len(values), 1)) if study.covariates is None else study.covariates
    keys = [study.people, pd.factorize(study.labels)[0]]
    cells = [pd.DataFrame(part).groupby(keys).mean() for part in (values, study.targets, others)]
    people = cells[0].index.get_level_values(0)
    several, tables, found = np.bincount(people)[people] > 1, [], []
    designs = {
        "within people": [part[several] for part in cells],
        "between people": [(part if outcome else part[~several]).groupby(level=0).mean() for part in cells],
    }
    for compared, parts in designs.items():
        whose = pd.factorize(parts[0].index.get_level_values(0))[0]
        if len(set(whose)) >= min(_FEWEST, len(study.names)):
            table, p = _tested(
                [part.to_numpy() for part in parts], whose, names, permutations, whole(seed, "seed", least=0)
            )
            if len(table):
                tables.append(
                    table.assign(feature=features.columns[table.index], compared=compared, people=whose.max() + 1)
                )
                found.append(p)
    if not tables:
        return Differences(pd.DataFrame(columns=_COLUMNS), 1.0)
    table = pd.concat(tables).sort_values("p", kind="stable", ignore_index=True)
    table["q"] = stats.false_discovery_control(table["p"])
    return Differences(table[_COLUMNS], min(1.0, tests * len(found) * min(found)))
