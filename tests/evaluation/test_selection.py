import numpy as np
import pandas as pd

from tdalib.evaluation.classifiers import classifier
from tdalib.evaluation.folds import leave_one_subject_out
from tdalib.evaluation.selection import choose_and_vote

SETS, MODELS = {"signal": ["signal"], "noise": ["noise"], "hum": ["hum"]}, {"LDA": classifier("LDA")}


def study():
    index = pd.MultiIndex.from_product([list("abcdef"), range(40)], names=["subject", "row"])
    labels, rng = pd.Series(np.tile(["calm", "tense"], 120), index), np.random.default_rng(0)
    table = pd.DataFrame({name: rng.normal(size=240) for name in SETS}, index)
    return table.assign(signal=table["signal"] + 3 * (labels == "tense")), labels


def test_one_voter_is_the_best_set_up_trained_on_the_others():
    table, labels = study()
    chosen = choose_and_vote({"raw": table}, SETS, MODELS, labels, voters=1)
    assert set(map(tuple, chosen.voters.values())) == {(("raw", "signal", "LDA"),)}
    assert chosen.predictions.equals(leave_one_subject_out(table[["signal"]], labels, MODELS["LDA"]).astype(str))


def test_the_majority_wins_and_a_tie_goes_to_the_better():
    table, labels = study()
    alone = pd.DataFrame({n: leave_one_subject_out(table[[n]], labels, MODELS["LDA"])["predicted"] for n in SETS})
    for voters, expected in [(2, alone["signal"]), (3, alone.astype(str).mode(axis=1)[0])]:
        found = choose_and_vote({"raw": table}, SETS, MODELS, labels, voters=voters).predictions["predicted"]
        assert found.tolist() == expected.tolist()


def test_a_persons_own_labels_reach_neither_the_choice_nor_the_votes():
    table, labels = study()
    other = labels.mask(labels.index.get_level_values("subject") == "c", np.where(table["hum"] > 0, "calm", "tense"))
    first, second = (choose_and_vote({"raw": table}, SETS, MODELS, truth, voters=2) for truth in (labels, other))
    assert first.inner.loc["c"].equals(second.inner.loc["c"])
    assert not first.inner.loc["a"].equals(second.inner.loc["a"])
    assert first.predictions.loc["c", "predicted"].equals(second.predictions.loc["c", "predicted"])
