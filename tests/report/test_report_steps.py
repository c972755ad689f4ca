"""Notebook 08's steps on small studies: further columns, a baseline, an outcome, the tables and the saved model."""

import io
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError, report
from tdalib.controls import _learner
from tdalib.io import load_study
from tdalib.report.comparison import _checked
from tdalib.runner.cli import main

PEOPLE = np.arange(16)


def started(folder, columns, sizes, lengths=None):
    """A run of noise at 4 Hz, with these SDs."""
    for k, size in enumerate(sizes):
        np.savetxt(
            folder / f"{k}.csv", np.random.default_rng(k).normal(0, size, 120 if lengths is None else lengths[k])
        )
    pd.DataFrame({"file": [f"{k}.csv" for k in range(len(sizes))], "fs": 4, **columns}).to_csv(
        folder / "m.csv", index=False
    )
    run = report.start_run(folder / "m.csv", folder)
    return run, load_study(run.listed)


@pytest.fixture(scope="module")
def aged(tmp_path_factory):
    """The ill are older, louder and recorded for longer."""
    folder, ill = tmp_path_factory.mktemp("aged"), PEOPLE % 2
    columns = {"subject": PEOPLE, "label": np.array(["well", "ill"])[ill], "age": 30 + 30 * ill + PEOPLE // 2}
    run, study = started(folder, columns | {"note": [f"n{k}" for k in PEOPLE]}, 1 + ill, 120 + 20 * ill)
    seen, question = study.signals, report.contrast(study, study.labels, run.further)
    blocks = {
        name: {"signal": report.describe(seen["signal"], name)} for name in ("landscapes", "subwindows", "windowed")
    }
    blocks = {"plain": {"signal": report.plain_statistics(seen["signal"])}, **blocks}
    features = report.feature_table(study, study.labels, blocks, seen=seen, further=question.further)
    return SimpleNamespace(**locals())


def test_features_keep_their_first_columns_and_the_codebook_explains_them_all(aged):
    assert list(aged.features)[:6] == ["file", "start_s", "end_s", "subject", "label", "plain.mean"]
    assert list(aged.features)[-2:] == ["age", "note"] and aged.features["end_s"][:2].tolist() == [30, 35]
    book = report.codebook(aged.blocks, aged.features)
    assert book["column"].tolist() == list(aged.features) and book["meaning"].str.contains(" ").all()
    assert (book["method"] == "").sum() == 7


def test_further_columns_are_checked_or_said_not_to_be(aged):
    assert aged.question.notes[0].endswith("labels: age.") and aged.question.notes[1].endswith("values: note.")
    book, design = report.codebook(aged.blocks, aged.features), aged.question.design | {"permutations": 99}
    result = report.compare_sets(report.feature_sets([aged.blocks["plain"]["signal"]], {}), **design)
    changes = report.differences(aged.features.filter(like="plain."), **design)
    control = report.checks(aged.study, aged.seen, aged.question, permutations=99)
    headline, _ = report.conclude(result, changes, control, aged.question, book)
    assert "also go with length and age" in headline
    assert "age: mean 33.5 for well, and 63.5 for ill" in report.cautions(aged.study, result, control)[1]

    blind = report.compare_sets(report.feature_sets([report.Fixed(pd.DataFrame(PEOPLE // 2))], {}), **design)
    assert report.conclude(blind, changes, control, aged.question, book)[0].startswith("The signal differs")
    unchanged = report.differences(aged.features[["start_s"]], **design)
    assert report.conclude(blind, unchanged, control, aged.question, book)[0].startswith("Nothing was found")


def test_a_covariate_must_be_a_column(aged):
    with pytest.raises(InputError, match=r'no further column "agee"\. It has: age, note'):
        report.contrast(aged.study, aged.study.labels, aged.run.further, covariates=["agee"])


def test_a_baseline_centres_each_person_and_is_not_compared(tmp_path):
    run, study = started(tmp_path, {"subject": np.repeat([1, 2], 3), "label": ["a", "rest", "b"] * 2}, [1] * 6)
    question = report.contrast(study, study.labels, run.further, baseline="Rest")
    assert question.labels.tolist() == ["a", "b"] * 2
    assert question.compared(pd.DataFrame([11, 10, 13, 52, 50, 49]))[0].tolist() == [1, 3, 2, -1]


def test_many_different_numbers_are_an_outcome(tmp_path):
    run, study = started(tmp_path, {"subject": range(6), "label": [3, 10, 2.5, 21, 8, 9]}, [1] * 6)
    question = report.contrast(study, study.labels, run.further)
    assert question.outcome and question.labels.tolist() == [3, 10, 2.5, 21, 8, 9]


def saved(aged, path, method):
    blocks = aged.blocks | {"ordinary": {"signal": report.ordinary_statistics(aged.seen["signal"], start=True)}}
    blocks = {name: blocks[name] for name in {method, "windowed"}} if method == "ordinary" else {method: blocks[method]}
    report.save_model(path, aged.study, aged.seen, blocks, aged.question, verdict="Something", seed=0)
    return pd.concat([each["signal"](PEOPLE) for each in blocks.values()], axis=1)


@pytest.mark.parametrize("method", ["plain", "ordinary", "landscapes", "subwindows", "windowed"])
def test_the_saved_model_gives_the_files_the_scores_of_the_classifier(aged, tmp_path, capsys, method):
    table, study = saved(aged, tmp_path / "model.json", method), _checked(**aged.question.design)
    assert main(["--apply", str(tmp_path / "model.json"), *(str(aged.folder / f"{k}.csv") for k in range(4))]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    weights = np.full(16, 1 / 16)
    columns = _learner.Sorted.of(table.to_numpy()).columns(PEOPLE, weights)
    expected = _learner.predict(columns, study.targets, PEOPLE, PEOPLE[:4], weights)
    np.testing.assert_allclose(printed["score.well"], expected[:, 0], atol=1e-3)
    assert printed["label"].tolist() == ["well", "ill"] * 2 and printed["end_s"].tolist() == [30, 35] * 2


@pytest.mark.parametrize(
    ("spoil", "more", "message"),
    [
        (lambda path: path.write_text(json.dumps({"format": 2})), [], "has format 2"),
        (lambda path: path.write_text(path.read_text()[:50]), [], "not a whole model"),
        (lambda path: path.with_suffix(".npz").write_bytes(b"another"), [], "model.npz of the same run"),
        (lambda path: None, ["--set", "end_s=10"], "0.csv: It has 40 samples at 4 Hz. The model needs 120"),
        (lambda path: None, ["--set", "fs=2"], "cannot be raised to 4 Hz"),
        (lambda path: None, ["--set", "end=10"], 'Did you mean "end_s"'),
    ],
)
def test_a_model_that_cannot_be_applied_says_why(aged, tmp_path, capsys, spoil, more, message):
    saved(aged, tmp_path / "model.json", "windowed")
    spoil(tmp_path / "model.json")
    assert main(["--apply", str(tmp_path / "model.json"), str(aged.folder / "0.csv"), *more]) == 2
    assert message in capsys.readouterr().err
