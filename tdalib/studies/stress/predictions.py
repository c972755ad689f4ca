"""Predicting each window's class without its person, which every table of the stress studies repeats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib.errors import InputError
from tdalib.evaluation.classifiers import classifier
from tdalib.evaluation.folds import _leaving_out, _predict_folds, _subjects, leave_one_subject_out, thinned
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

    def called_stress(self, features: pd.DataFrame, model: str, *, unseen: ArrayLike) -> pd.Series:
        """Return the percent of each person's `unseen` windows that are taken for stress.

        The classifier has met neither that person, nor anybody's windows that `unseen` marks.
        """
        known, marked = labels(features, "binary", stressful=self.stressful), np.asarray(unseen, dtype=bool)
        if marked.shape != known.shape or not marked.any():
            raise InputError(f"unseen must be True or False for each of the {len(known)} windows, and True for some.")
        kept = ~marked
        kept[kept] = thinned(known[kept], self.train_every)
        everyone = _leaving_out(_subjects(known, least=2)[0], kept)
        folds = [(train, test[marked[test]]) for train, test in everyone if marked[test].any()]
        pipeline = classifier(model, trees=self.trees, train_every=self.train_every, seed=self.seed)
        said = _predict_folds(features, known, pipeline, folds)["predicted"] == "stress"
        return 100 * said.groupby("subject", sort=False).mean().rename("called stress")

    def predict_choosing(
        self, features: pd.DataFrame, task: str, models: Sequence[str] = ("SVC", "LDA", "RF")
    ) -> pd.DataFrame:
        """Like predict(), but each person gets the classifier that does best among the other people."""
        settings = {"trees": self.trees, "train_every": self.train_every, "seed": self.seed}
        pipelines = {name: classifier(name, **settings) for name in models}
        known, columns = labels(features, task, stressful=self.stressful), {"all": list(features.columns.unique(0))}
        chosen = choose_and_vote({"": features}, columns, pipelines, known, voters=1, train_every=self.train_every)
        return chosen.predictions
