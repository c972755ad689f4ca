"""Choosing among set-ups inside the training people, so that the choice is part of what is scored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from sklearn.base import BaseEstimator

from tdalib.errors import _explained, whole
from tdalib.evaluation import folds


@dataclass(frozen=True, eq=False)
class Selection:
    """A set-up is a (table, set of blocks, model), by their names."""

    predictions: pd.DataFrame  # "actual" and "predicted" for every row
    inner: pd.DataFrame  # a row a person and a column a set-up: its accuracy among the other people
    voters: dict[str, list[tuple[str, str, str]]]  # each person's set-ups, best first


@_explained
def choose_and_vote(
    tables: Mapping[str, pd.DataFrame],
    sets: Mapping[str, Sequence[str]],
    models: Mapping[str, BaseEstimator],
    labels: pd.Series,
    *,
    voters: int = 5,
    train_every: int = 1,
    groups: int = 5,
) -> Selection:
    """Predict each person by a vote of the set-ups that did best among the other people.

    The tables share the labels' index, and `sets` name first-level columns of theirs. Every combination is ranked by
    folds.accuracy_without_subject(), on every `train_every`-th row. The best are then trained on all the other people,
    and a tied vote goes to the better one. A person's labels reach neither step.
    """
    kept, voters = folds.thinned(labels, train_every), whole(voters, "voters")
    accuracies: dict[tuple[str, str, str], pd.Series] = {}
    for table in tables:
        thin = tables[table][kept]
        for name in sets:
            found = folds._accuracies_without_subject(
                thin[list(sets[name])], labels[kept], list(models.values()), train_every=1, groups=groups
            )
            accuracies |= {(table, name, model): scores for model, scores in zip(models, found, strict=True)}
    inner = pd.DataFrame(accuracies)
    chosen = {person: list(row.nlargest(voters).index) for person, row in inner.iterrows()}
    votes = {}
    for table, name, model in dict.fromkeys(setup for setups in chosen.values() for setup in setups):
        only = [person for person in chosen if (table, name, model) in chosen[person]]
        votes[table, name, model] = folds.leave_one_subject_out(
            tables[table][list(sets[name])], labels, models[model], train_every=train_every, only=only
        )
    predictions = []
    for person, setups in chosen.items():
        ballots = [votes[setup].xs(person, level="subject", drop_level=False) for setup in setups]
        cast = zip(*(ballot["predicted"] for ballot in ballots), strict=True)
        predictions.append(ballots[0].assign(predicted=[max(row, key=row.count) for row in cast]))
    return Selection(pd.concat(predictions).astype(str), inner, chosen)
