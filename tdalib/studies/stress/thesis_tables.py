"""Our scores laid out as Tables 5.1 to 5.4 of Karan (2022), beside the published ones.

Scores have one row a person and one column for each (row of the table, subset of diagrams).
"""

from collections.abc import Collection

import pandas as pd

from tdalib.errors import _explained
from tdalib.evaluation.folds import chosen_without_subject
from tdalib.evaluation.scores import with_interval


def _best(means: pd.Series, among: Collection[str]) -> str | None:
    tried = means[means.index.isin(list(among))]
    return f"{tried.max():.1f} {tried.idxmax()}" if len(tried) else None


@_explained
def beside_published(
    accuracy: pd.DataFrame, thesis: pd.DataFrame, *, embeddings: Collection[str], levels: Collection[str]
) -> pd.DataFrame:
    """Return the thesis's table for one task. Like the thesis's, our best subsets are chosen on the test people."""
    table = {}
    for row, paper in thesis.iterrows():
        tested = row in accuracy.columns.get_level_values(0)
        means = accuracy[row].mean() if tested else pd.Series(dtype=float)
        table[row] = {
            ("classifier", "thesis"): paper["classifier"],
            ("all diagrams", "thesis"): f"{paper['all']:.2f}",
            ("all diagrams", "ours (95% interval)"): with_interval(accuracy[row, "all"]) if tested else "not testable",
            ("best embedding", "thesis"): f"{paper['embedding']:.2f} {paper['embedding_subset']}",
            ("best embedding", "ours"): _best(means, embeddings),
            ("best level set", "thesis"): f"{paper['level']:.2f} {paper['level_subset']}",
            ("best level set", "ours"): _best(means, levels),
        }
    return pd.DataFrame(table).T


@_explained
def what_remains(accuracy: pd.DataFrame, inner: pd.DataFrame) -> pd.DataFrame:
    """Return, for each row, the best subset's accuracy when it is chosen with and without the test person."""
    table = {}
    for row in accuracy.columns.get_level_values(0).unique():
        table[row] = {
            "all diagrams": accuracy[row, "all"].mean(),
            "best, chosen on the test people": accuracy[row].mean().max(),
            "best, chosen without them": chosen_without_subject(accuracy[row], inner[row]).mean(),
        }
    return pd.DataFrame(table).T
