"""The bookkeeping of notebook 04: which walks and examples it shows, and its tables beside Yan et al. (2020)."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from tdalib.datasets.gaitndd.loader import SERIES, GaitRecords, find_gaitndd, load_gaitndd
from tdalib.datasets.gaitndd.standin import simulate_gaitndd
from tdalib.datasets.published import published
from tdalib.evaluation.vote_scores import cell_scores, mean_auc_text
from tdalib.studies.gait import CONTROL, Walks


def choose_cohort(data_dir: str | Path | None, *, seed: int = 0) -> tuple[GaitRecords, str]:
    """Return PhysioNet's walks if they are there, or else a stand-in, and a description."""
    if folder := find_gaitndd(data_dir):
        return load_gaitndd(folder), "real walks of PhysioNet's gaitndd"
    return simulate_gaitndd(seed=seed), "simulated stand-in for gaitndd"


def walkers(cohort: GaitRecords, diseases: Sequence[str]) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """Return the table of the controls and these patients, and each one's six series."""
    people = cohort.people[cohort.people["group"].isin([CONTROL, *diseases])]
    return people, {person: cohort.strides[person][list(SERIES)] for person in people.index}


def who_walked(people: pd.DataFrame, walks: Walks) -> pd.DataFrame:
    """Return each group's size, ages and numbers of strides, the controls first."""
    groups = people.assign(strides=[len(walks[person]) for person in people.index]).groupby("group")
    ages, strides = groups["age"], groups["strides"]
    columns = {"people": groups.size(), "mean age": ages.mean(), "youngest": ages.min(), "oldest": ages.max()}
    table = pd.DataFrame(columns | {"fewest strides": strides.min(), "most strides": strides.max()})
    return table.loc[sorted(table.index, key=lambda group: group != CONTROL)].rename_axis(None)


def median_people(values: pd.Series, groups: pd.Series) -> dict[str, str]:
    """Return for each group the person with its median value, or the higher of two; the control first.

    >>> median_people(pd.Series({"a": 5, "b": 1, "c": 3}), pd.Series(dict.fromkeys("abc", "HD")))
    {'HD': 'c'}
    """
    found = {
        str(group): part.index[len(part) // 2] for group, part in values.sort_values(kind="stable").groupby(groups)
    }
    return dict(sorted(found.items(), key=lambda item: item[0] != CONTROL))


def beside_table_2(votes: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return Table 2 as "published", and the same from the votes: rows (series, delay), columns (score, task)."""
    table = published("yan2020_table_2").pivot(index=["series", "delay"], columns="task").loc[list(SERIES)]
    return {"published": table} | {version: cell_scores(cast) for version, cast in votes.items()}


def mean_scores(votes: Mapping[str, pd.DataFrame], labels: Mapping[str, pd.Series], *, seed: int = 0) -> pd.DataFrame:
    """Return the means of beside_table_2() by (task, version), the majority rate, and intervals for our AUCs."""
    means = pd.concat(
        {name: table.mean().unstack(0).loc[list(labels)] for name, table in beside_table_2(votes).items()}
    )
    summary = means[["specificity", "sensitivity", "accuracy"]].copy()
    summary["majority rate"] = [100 * max(labels[task].mean(), 1 - labels[task].mean()) for _, task in summary.index]
    summary["AUC"] = means["auc"].map("{:.3f}".format)
    for version, cast in votes.items():
        summary.loc[version, "AUC"] = mean_auc_text(cast, seed=seed).to_numpy()
    return summary.swaplevel().loc[list(labels)].rename_axis(index=[None, None], columns=None)
