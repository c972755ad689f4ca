"""Our scores beside Table 2 of Yan et al. (2020)."""

from collections.abc import Mapping

import pandas as pd

from tdalib.datasets.gaitndd.loader import SERIES
from tdalib.datasets.published import published
from tdalib.errors import InputError, one_of
from tdalib.evaluation.vote_scores import cell_scores, mean_auc_text
from tdalib.studies.gait._checks import _require_dict, _require_labels


def beside_table_2(votes: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return Table 2 as "published", and the same from the votes: rows (series, delay), columns (score, task)."""
    _require_dict(votes, pd.DataFrame, "votes", "a table of votes for each version")
    for version, cast in votes.items():
        if cast.index.names != ["task", "person", "patient"] or cast.isna().any(axis=None) or version == "published":
            raise InputError(f'votes[{version!r}] must come from held_out_votes(), and not be named "published".')
    table = published("yan2020_table_2").pivot(index=["series", "delay"], columns="task").loc[list(SERIES)]
    return {"published": table} | {version: cell_scores(cast) for version, cast in votes.items()}


def mean_scores(votes: Mapping[str, pd.DataFrame], labels: Mapping[str, pd.Series], *, seed: int = 0) -> pd.DataFrame:
    """Return the means of beside_table_2() by (task, version), the majority rate, and intervals for our AUCs."""
    _require_labels(labels)
    scores = beside_table_2(votes)
    for version, table in scores.items():
        for task in labels:
            one_of(task, f"A task of the {version} scores", list(table["auc"]))
    means = pd.concat({name: table.mean().unstack(0).loc[list(labels)] for name, table in scores.items()})
    summary = means[["specificity", "sensitivity", "accuracy"]].copy()
    summary["majority rate"] = [100 * max(labels[task].mean(), 1 - labels[task].mean()) for _, task in summary.index]
    summary["AUC"] = means["auc"].map("{:.3f}".format)
    for version, cast in votes.items():
        summary.loc[version, "AUC"] = mean_auc_text(cast, seed=seed)[list(labels)].to_numpy()
    return summary.swaplevel().loc[list(labels)].rename_axis(index=[None, None], columns=None)
