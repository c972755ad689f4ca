import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from tdalib import InputError
from tdalib.evaluation import vote_scores
from tdalib.evaluation.auc import auc_interval
from tdalib.evaluation.forest import Forest
from tdalib.studies.gait import as_votes

PATIENT = pd.Series(np.arange(30) < 13, index=[f"p{k}" for k in range(30)])


def some_votes(seed):
    values = (0.7 * np.random.default_rng(seed).random((30, 3)) + 0.3 * PATIENT.to_numpy()[:, None]).round(1)
    return as_votes(pd.DataFrame(values, PATIENT.index, list("abc")), {"PD": PATIENT, "ALS": PATIENT[5:]})


def noise(count):
    rng = np.random.default_rng(0)
    return {k: pd.DataFrame(rng.normal(size=(30, 4)), PATIENT.index) for k in range(count)}


def test_scores_equal_scikit_learns():
    votes = some_votes(0)
    scores = vote_scores.cell_scores(votes)
    for task, actual in {"PD": PATIENT, "ALS": PATIENT[5:]}.items():
        cast = votes["b"].loc[task]
        expected = [
            100 * metrics.recall_score(actual, cast > 0.5, pos_label=False),
            100 * metrics.recall_score(actual, cast > 0.5),
            100 * metrics.accuracy_score(actual, cast > 0.5),
            metrics.roc_auc_score(actual, cast),
        ]
        assert scores.xs(task, axis=1, level="task").loc["b"].tolist() == pytest.approx(expected)
        text = vote_scores.report(votes["b"].loc[[task]])
        assert [float(cell.split()[0]) for cell in text[:3]] == pytest.approx(expected[:3], abs=0.051)
        assert text["auc"].startswith(f"{expected[3]:.3f} (")
        matrix = metrics.confusion_matrix(actual, cast > 0.5, labels=[True, False])
        np.testing.assert_array_equal(vote_scores.confusion_counts(actual, cast, task), matrix)


def test_the_mean_aucs_interval_resamples_people_and_not_cells():
    votes = some_votes(1)
    np.testing.assert_allclose(vote_scores.mean_auc(votes)["auc"], vote_scores.cell_aucs(votes).mean())
    one = vote_scores.mean_auc(votes[["a"]])
    np.testing.assert_allclose(vote_scores.mean_auc(votes[["a"] * 9]), one)
    np.testing.assert_allclose(one.loc["PD", ["low", "high"]], auc_interval(PATIENT, votes["a"].loc["PD"]), atol=0.02)
    assert vote_scores.mean_auc_text(votes, less=votes**2)["PD"] == "+0.000 (+0.00 to +0.00)"
    np.testing.assert_allclose(vote_scores.mean_auc(votes, less=0 * votes), vote_scores.mean_auc(votes) - 0.5)
    with pytest.raises(InputError, match="same people"):
        vote_scores.mean_auc(votes, less=votes[1:])


def test_under_shuffles_a_cell_falls_below_a_half_and_the_best_rises_above_it():
    tables = noise(10)
    tables[3] = tables[3].add(3 * PATIENT, axis=0)
    aucs = vote_scores.aucs_under_shuffles(tables, PATIENT, Forest(30, validation="out_of_bag"), shuffles=60)
    assert aucs.shape == (61, 10) and aucs[0].argmax() == 3 and aucs[0, 3] > aucs[1:].max()
    assert aucs[1:].mean() < 0.5 and np.median(aucs[1:].max(axis=1)) > 0.6


def test_a_persons_cell_is_chosen_without_their_label_or_features():
    tables, forest = noise(20), Forest(trees=4)
    before = vote_scores.choose_without_person(tables, PATIENT, forest)
    changed = {k: table.mul(np.where(PATIENT.index == "p2", -5, 1), axis=0) for k, table in tables.items()}
    after = vote_scores.choose_without_person(changed, PATIENT ^ (PATIENT.index == "p2"), forest)
    assert before[2] == after[2] and (before != after).any()
    tables[7] = tables[7].add(9 * PATIENT, axis=0)
    assert set(vote_scores.choose_without_person(tables, PATIENT, forest)) == {7}
