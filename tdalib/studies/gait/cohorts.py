"""The gait study's two cohorts, real or simulated: who walked, and who is a typical walker."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tdalib.datasets.gaitndd.loader import SERIES, GaitRecords, find_gaitndd, load_gaitndd
from tdalib.datasets.gaitndd.standin import simulate_gaitndd
from tdalib.datasets.gaitpdb.loader import _ForceRecords, find_gaitpdb, load_gaitpdb
from tdalib.datasets.gaitpdb.standin import simulate_gaitpdb
from tdalib.errors import InputError, as_series, one_of, whole
from tdalib.studies.gait._checks import CONTROL, Walks, _require, _require_dict, _require_groups, _require_people


def choose_cohort(data_dir: str | Path | None, *, seed: int = 0) -> tuple[GaitRecords, str]:
    """Return PhysioNet's walks if they are there, or else a stand-in, and a description."""
    whole(seed, "seed", least=0)
    if folder := find_gaitndd(data_dir):
        return load_gaitndd(folder), "real walks of PhysioNet's gaitndd"
    return simulate_gaitndd(seed=seed), "simulated stand-in for gaitndd"


def choose_second_cohort(data_dir: str | Path | None, *, seed: int = 0) -> tuple[_ForceRecords, str]:
    """Return PhysioNet's foot forces if they are there, or else simulated ones, and a description."""
    whole(seed, "seed", least=0)
    if folder := find_gaitpdb(data_dir):
        return load_gaitpdb(folder), "real walks of PhysioNet's gaitpdb"
    # The runner calls a whole notebook simulated if any claim's data says "stand-in", and the first cohort may be real.
    return simulate_gaitpdb(seed=seed), "simulated walks in place of gaitpdb"


def walkers(cohort: GaitRecords, diseases: Sequence[str]) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """Return the table of the controls and these patients, and each one's six series."""
    _require(cohort, GaitRecords, "cohort", "what load_gaitndd() returns")
    _require_groups(cohort.people["group"], diseases)
    for disease in diseases:
        one_of(disease, "diseases", cohort.people["group"].unique().tolist())
    people = cohort.people[cohort.people["group"].isin([CONTROL, *diseases])]
    return people, {person: cohort.strides[person][list(SERIES)] for person in people.index}


def who_walked(people: pd.DataFrame, walks: Walks) -> pd.DataFrame:
    """Return each group's size, ages and numbers of strides, the controls first."""
    if not isinstance(people, pd.DataFrame) or not {"group", "age"} <= set(people):
        raise InputError('people must be a table with the columns "group" and "age".')
    _require_groups(people["group"])
    _require_dict(walks, pd.DataFrame | pd.Series, "walks", "a table for each person")
    _require_people(walks, people.index, "walks")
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
    _require(values, pd.Series, "values", "a Series of each person's value")
    _require_groups(groups)
    _require_people(values.index, [], "values")
    _require_people(groups.index, values.index, "groups")
    as_series(values, "values")
    found = {
        str(group): part.index[len(part) // 2] for group, part in values.sort_values(kind="stable").groupby(groups)
    }
    return dict(sorted(found.items(), key=lambda item: item[0] != CONTROL))
