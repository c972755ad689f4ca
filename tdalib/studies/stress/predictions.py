"""Predicting each window's class without its person, which every table of the stress studies repeats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tdalib.evaluation.classifiers import classifier
from tdalib.evaluation.folds import leave_one_subject_out
from tdalib.evaluation.scores import subject_accuracy
from tdalib.evaluation.selection import choose_and_vote
from tdalib.studies.stress.windows import labels


@dataclass(frozen=True, kw_only=True)
class HeldOut:
    """A study's way to classify windows. `folds` is leave_one_subject_out, which a notebook passes with its cache."""

    trees: int
    train_every: int = 1
    seed: int = 0
    stressful: Sequence[str] = ("stress",)
    folds: Callable[..., pd.DataFrame] = leave_one_subject_out

    def predict(self, features: pd.DataFrame, task: str, model: str, **changes: Any) -> pd.DataFrame:
        """Return each window's class, from a classifier that has not seen its person. `changes` hold for this call."""
        way = replace(self, **changes)
        pipeline = classifier(model, trees=way.trees, train_every=way.train_every, seed=way.seed)
        known = labels(features, task, stressful=way.stressful)
        return way.folds(features, known, pipeline, train_every=way.train_every)

    def accuracy(self, features: pd.DataFrame, task: str, model: str, **changes: Any) -> pd.Series:
        """Return each person's accuracy under predict(), in percent."""
        return subject_accuracy(self.predict(features, task, model, **changes))

    def predict_choosing(
        self, features: pd.DataFrame, task: str, models: Sequence[str] = ("SVC", "LDA", "RF")
    ) -> pd.DataFrame:
        """Like predict(), but each person gets the classifier that does best among the other people."""
        settings = {"trees": self.trees, "train_every": self.train_every, "seed": self.seed}
        pipelines = {name: classifier(name, **settings) for name in models}
        known, columns = labels(features, task, stressful=self.stressful), {"all": list(features.columns.unique(0))}
        chosen = choose_and_vote({"": features}, columns, pipelines, known, voters=1, train_every=self.train_every)
        return chosen.predictions
