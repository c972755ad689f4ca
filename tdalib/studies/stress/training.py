"""Training the stress model, and scoring it on each person in turn while they are left out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

from tdalib.datasets.stresspredict.loader import find_stresspredict, load_stresspredict_sessions
from tdalib.datasets.wesad.loader import find_wesad
from tdalib.datasets.wesad.sessions import load_wesad_sessions
from tdalib.errors import InputError, _explained
from tdalib.evaluation.auc import auc
from tdalib.paths import data_folder
from tdalib.signals.sessions import Session
from tdalib.studies.stress.export_features import WINDOW_S, ranked_windows, smoothed
from tdalib.studies.stress.model import StressModel
from tdalib.studies.stress.sessions import stage_of_windows

# Speaking before a panel, in both studies. The Stroop test, hyperventilation and meditation count as neither.
_STRESS, _CALM = ("stress", "interview"), ("baseline", "rest", "amusement")
_TRAIN_EVERY = 3  # windows, which start 10 s apart

Person = tuple[str, str]  # a data set and a subject


def labelled_sessions(data_dir: str | Path | None = None) -> dict[str, list[Session]]:
    """Return the sessions of the labelled wristband sets that are in the data folder, by the set's name."""
    sets = {}
    if folder := find_wesad(data_dir):
        sets["WESAD"] = load_wesad_sessions(folder)
    if folder := find_stresspredict(data_dir):
        sets["Stress-Predict"] = load_stresspredict_sessions(folder)
    return sets


def _stressed(starts_s: pd.Index, session: Session) -> pd.Series:
    """Whether each window is one of stress, for those that are of stress or calm."""
    stages = [stage for stage in session.stages if stage[0] in _STRESS + _CALM]
    inside = stage_of_windows(starts_s.to_numpy(), WINDOW_S, stages)
    return pd.Series([stages[at][0] in _STRESS for at in inside[inside >= 0]], starts_s[inside >= 0], dtype=bool)


def _fit(ranks: Mapping[Person, pd.DataFrame], known: Mapping[Person, pd.Series]) -> LogisticRegression:
    thinned = {person: labels.iloc[::_TRAIN_EVERY] for person, labels in known.items()}
    values = np.vstack([ranks[person].loc[labels.index] for person, labels in thinned.items()])
    return LogisticRegression(solver="newton-cholesky", tol=1e-8).fit(values, np.hstack(list(thinned.values())))


def _auc(scores: pd.Series, known: pd.Series) -> float:
    return auc(known, smoothed(scores).loc[known.index])


def _left_out(ranks: Mapping[Person, pd.DataFrame], known: Mapping[Person, pd.Series]) -> dict[Person, float]:
    aucs = {}
    for person, own in ranks.items():
        fitted = _fit(ranks, {other: labels for other, labels in known.items() if other != person})
        aucs[person] = _auc(pd.Series(fitted.predict_proba(own.to_numpy())[:, 1], own.index), known[person])
    return aucs


@_explained
def fit_stress_model(sets: Mapping[str, Sequence[Session]]) -> StressModel:
    """Train on named sets of sessions. Each needs a stage of "stress" or "interview", and of "baseline" or "rest"."""
    sessions = {(name, session.subject): session for name, members in sets.items() for session in members}
    if len(sessions) < sum(map(len, sets.values())):
        raise InputError("A set has two sessions of one person, who could then not be left out. Keep one of them.")
    if len(sessions) < 2:
        raise InputError(f"A model needs 2 people or more, to be scored on one left out. It has {len(sessions)}.")
    ranks = {person: ranked_windows(session.recording) for person, session in sessions.items()}
    known = {person: _stressed(ranks[person].index, session) for person, session in sessions.items()}
    for (name, subject), labels in known.items():
        if labels.iloc[::_TRAIN_EVERY].nunique() < 2:
            raise InputError(f"{name}, {subject} lacks two worn minutes of stress or of calm. Leave this person out.")
    plain = {person: table.loc[:, ~table.columns.str.contains("topology")] for person, table in ranks.items()}
    with threadpool_limits(1):  # the same rounding on any number of cores
        final = _fit(ranks, known)
        methods = {"model": _left_out(ranks, known), "without topology": _left_out(plain, known)}
    methods["skin conductance alone"] = {who: _auc(ranks[who]["EDA plain mean"], known[who]) for who in ranks}
    aucs = {
        name: {how: {one.subject: found[name, one.subject] for one in members} for how, found in methods.items()}
        for name, members in sets.items()
        if members
    }
    weights = dict(zip(next(iter(ranks.values())).columns, final.coef_[0].tolist(), strict=True))
    return StressModel(weights, float(final.intercept_[0]), aucs)


def train_stress_model(data_dir: str | Path | None = None) -> StressModel:
    """Train on WESAD and on Stress-Predict's S02 to S18, or on the one that is in the data folder.

    The folder is data_dir, else $TDALIB_DATA, else data/. A model trained on WESAD is for non-commercial use only.
    """
    if not (sets := labelled_sessions(data_dir)):
        raise InputError(
            f"{data_folder(data_dir)} has neither wesad/ nor stresspredict/, so there is nothing to train on. "
            "Get one with: python run_all.py --download stresspredict"
        )
    return fit_stress_model(sets)
