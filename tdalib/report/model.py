"""The report's model, saved as data and applied to new files.

    python -m tdalib.report.model results/model.json new_1.csv new_2.csv

The classifier is a sum of one curve for each feature that it uses. So model.json holds a table of points for each,
and the settings from which the features are made again. Reading it runs no code.
"""

import argparse
import csv
import json
import sys
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tdalib import __version__
from tdalib.controls import _learner
from tdalib.errors import InputError
from tdalib.files import _as_text, write_atomically
from tdalib.io.manifest import Study
from tdalib.io.signal_files import read_channel
from tdalib.report import recording_features as made
from tdalib.report._contrast import Contrast
from tdalib.report.comparison import Features, _checked
from tdalib.report.quality import at_rate, longest_stretch, made_alike
from tdalib.signals.recording import Signal

_FORMAT = 1
Blocks = Mapping[str, Mapping[str, Features]]  # by method and channel


def _fitted(blocks: Blocks, question: Contrast) -> list[dict[str, Any]]:
    """For each score, its constant and its curves, from the engine's classifier trained on everyone."""
    study, everyone = _checked(question.labels, question.subjects, question.outcome, None), question.rows
    weights = _learner.training_weights(study, everyone)
    tables = {(method, channel): block(everyone) for method, each in blocks.items() for channel, block in each.items()}
    table = pd.concat(tables, axis=1)
    columns = _learner.Sorted.of(table.to_numpy()).columns(everyone, weights)
    names = ["outcome"] if study.classes is None else study.classes[-study.targets.shape[1] :]
    scores = []
    for name, target in zip(names, study.targets.T, strict=True):
        with threadpool_limits(1):
            mean, sd, found = _learner.fit(columns * np.sqrt(weights).astype(np.float32), target, weights)
        points, curves = sd * (found[:, None] * columns).reshape(2, table.shape[1], -1).sum(axis=0), []
        for at in np.flatnonzero(points.any(axis=1)):
            values, rows = np.unique(table.iloc[:, at], return_index=True)
            curves.append(
                {"feature": table.columns[at], "values": values.tolist(), "points": points[at, rows].tolist()}
            )
        scores.append({"of": name, "constant": mean, "curves": curves})
    return scores


def save_model(
    path: Path,
    study: Study,
    seen: Mapping[str, Sequence[Signal]],
    blocks: Blocks,
    question: Contrast,
    *,
    verdict: str,
    **settings: Any,
) -> str:
    """Train on everyone, write the model, and return a sentence about it. `settings` are describe()'s."""
    if question.baseline is not None:
        return "No model is saved, since a new recording would need a baseline of its own."
    scores, channels, references = _fitted(blocks, question), {}, {}
    used = {curve["feature"][:2] for score in scores for curve in score["curves"]}
    for place, (channel, signals) in enumerate(seen.items()):
        listed, lengths = study.rows[study.rows["channel"] == channel].iloc[0], {len(one.values) for one in signals}
        loops = blocks["landscapes"][channel].diagrams if ("landscapes", channel) in used else []  # type: ignore[attr-defined]
        channels[channel] = {
            "column": listed["column"] or None,
            "stated_fs": None if pd.isna(listed["fs"]) else float(listed["fs"]),
            "fs": signals[0].fs,
            "length": lengths.pop() if len(lengths) == 1 else None,
            "frame": made._frame(signals[0].fs, made._shortest(signals)),
            "windows": made._rival_windows(signals, settings.get("subwindow_s")),
            "loops": [diagram["h1"].tolist() for diagram in loops],
        }
        if ("windowed", channel) in used:
            references[str(place)] = np.array([signal.values for signal in signals])
    labels = None if question.outcome else sorted(set(question.labels))
    model = {"format": _FORMAT, "tdalib": __version__, "verdict": verdict, "labels": labels, "settings": settings}
    write_atomically(path, json.dumps(model | {"channels": channels, "scores": scores}))
    count = len({curve["feature"] for score in scores for curve in score["curves"]})
    said = [f"{path.name} holds the model of plain statistics and topology together. It uses {count} features."]
    if question.covariates is not None:
        said.append("It is not adjusted for the covariates.")
    if references:
        np.savez_compressed(path.with_suffix(".npz"), allow_pickle=False, **references)
        said.append(f"The windowed method also needs {path.stem}.npz, which holds your recordings. Share it with care.")
    return " ".join(said)


def _read(file: str, channel: Mapping[str, Any], options: argparse.Namespace) -> Signal:
    """A new recording's channel, prepared as the study's were."""
    raw = read_channel(file, column=channel["column"], fs=options.fs or channel["stated_fs"])
    part = raw.between(options.start_s, raw.duration_s if options.end_s is None else options.end_s)
    signal = at_rate(made_alike([part])[0], channel["fs"])
    signal, least = Signal(signal.values[: channel["length"]], signal.fs), max(channel["frame"], *channel["windows"])
    if (longest := len(longest_stretch(signal))) < least:
        raise InputError(f"It has {longest} samples in a row at {signal.fs:g} Hz, and the model needs {least}.")
    return signal


def _features(model: Mapping[str, Any], path: Path, method: str, name: str, signal: Signal) -> pd.Series:
    channel, settings = model["channels"][name], model["settings"]
    if method == "plain":
        return pd.Series(made._plain_row(signal, channel["frame"]))
    if method == "ordinary":
        return made._rival_table([signal], *channel["windows"]).iloc[0]
    if method == "windowed":
        if len(signal.values) < channel["length"]:
            raise InputError(f"It has {len(signal.values)} samples, and the model needs {channel['length']}.")
        with np.load(path.with_suffix(".npz"), allow_pickle=False) as stored:
            known = [Signal(values, signal.fs) for values in stored[str(list(model["channels"]).index(name))]]
        return made.describe([*known, signal], method, **settings)(np.arange(len(known))).iloc[-1]
    block = made.describe([signal], method, **settings)
    if isinstance(block, made.OnLearnedGrid):
        loops = [{"h1": np.reshape(bars, (-1, 2))} for bars in channel["loops"]]
        return made.OnLearnedGrid([*loops, *block.diagrams])(np.arange(len(loops))).iloc[-1]
    return block(np.arange(1)).iloc[0]


def _row(model: Mapping[str, Any], file: str, options: argparse.Namespace) -> list[Any]:
    """A file's name, its predicted label if there are labels, and its scores."""
    used = {tuple(curve["feature"][:2]) for score in model["scores"] for curve in score["curves"]}
    try:
        signals = {name: _read(file, channel, options) for name, channel in model["channels"].items()}
        found = {(method, name): _features(model, options.model, method, name, signals[name]) for method, name in used}
    except InputError as error:
        raise InputError(f"{file}: {error}") from None

    def points(feature: Sequence[str], values: list[float], points: list[float]) -> float:
        return float(np.interp(found[feature[0], feature[1]][feature[2]], values, points))

    scores = [round(one["constant"] + sum(points(**curve) for curve in one["curves"]), 5) for one in model["scores"]]
    if model["labels"] is None:
        return [file, *scores]
    return [file, model["labels"][int(scores[0] > 0.5 if len(scores) == 1 else np.argmax(scores))], *scores]


def main(arguments: Sequence[str] | None = None) -> None:
    command = argparse.ArgumentParser(description="Apply notebook 08's model to new recordings, and print CSV.")
    command.add_argument("model", type=Path, help="model.json, from the notebook's output folder")
    command.add_argument("files", nargs="+", help="recordings, each with all the study's channels")
    command.add_argument("--start-s", type=float, default=0, help="where the part to use begins")
    command.add_argument("--end-s", type=float, help="where it ends")
    command.add_argument("--fs", type=float, help="the files' rate in Hz, if it is not the manifest's")
    options = command.parse_args(arguments)
    try:
        model = json.loads(options.model.read_text(encoding="utf-8"))
        if model["format"] != _FORMAT:
            raise InputError(
                f"The model has format {model['format']!r}, and this tdalib reads {_FORMAT}. Make it again."
            )
        header = ["file", *(["label"] if model["labels"] else []), *(f"score.{one['of']}" for one in model["scores"])]
        rows, verdict = [_row(model, file, options) for file in options.files], model["verdict"]
    except InputError as error:
        command.error(str(error))
    except (OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile) as error:
        command.error(f"{options.model} is not a whole model from notebook 08 ({type(error).__name__}: {error}).")
    print(f"The study's verdict: {verdict!r}", file=sys.stderr)
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(_as_text, row) for row in [header, *rows])


if __name__ == "__main__":
    main()
