"""The report's model, saved as data and applied to new files.

The classifier is a sum of one curve for each feature that it uses. So model.json holds a table of points for each,
and the settings from which the features are made again. Reading it runs no code.
"""

import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tdalib import __version__
from tdalib.controls import _learner
from tdalib.errors import InputError
from tdalib.files import write_atomically
from tdalib.io.manifest import Study
from tdalib.io.signal_files import read_channel
from tdalib.report import recording_features as made
from tdalib.report._contrast import Contrast
from tdalib.report.comparison import Features, _checked
from tdalib.report.quality import at_rate, made_alike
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
        stated = None if pd.isna(listed["fs"]) else float(listed["fs"])
        windowed = channel in blocks.get("windowed", {})
        channels[channel] = {
            "column": listed["column"] or None,
            "stated_fs": "events" if stated == 1 and listed.get("events") else stated,
            "fs": signals[0].fs,
            "most": max(lengths) if len(lengths) == 1 else None,
            "least": min(lengths) if windowed else 0,
            "frame": made._frame(signals[0].fs, made._shortest(signals)),
            "windows": made._rival_plan(signals, settings.get("subwindow_s"), windowed),
            "loops": [diagram["h1"].tolist() for diagram in loops],
        }
        if ("windowed", channel) in used:
            references[str(place)] = np.array([signal.values[: min(lengths)] for signal in signals])
    if question.covariates is not None:
        verdict += ". The model itself is not adjusted"
    labels = None if question.outcome else sorted(set(question.labels))
    model: dict[str, Any] = {
        "format": _FORMAT,
        "tdalib": __version__,
        "verdict": verdict,
        "labels": labels,
        "settings": settings,
    }
    if references:
        np.savez_compressed(stored := io.BytesIO(), **references)  # type: ignore[arg-type]
        write_atomically(path.with_suffix(".npz"), stored.getvalue())
        model["recordings_sha256"] = hashlib.sha256(stored.getvalue()).hexdigest()
    write_atomically(path, json.dumps(model | {"channels": channels, "scores": scores}))
    count = len({curve["feature"] for score in scores for curve in score["curves"]})
    said = [f"{path.name} holds the model of plain statistics and topology together. It uses {count} features."]
    if question.covariates is not None:
        said.append("It is not adjusted for the covariates.")
    if references:
        said.append(f"The windowed method also needs {path.stem}.npz, which holds your recordings. Share it with care.")
    return " ".join(said)


def _recordings(path: Path, model: Mapping[str, Any]) -> Mapping[str, Any]:
    """The study's own recordings, among which the windowed method places a new one."""
    if "recordings_sha256" not in model:
        return {}
    beside = path.with_suffix(".npz")
    if not beside.is_file() or hashlib.sha256(stored := beside.read_bytes()).hexdigest() != model["recordings_sha256"]:
        raise InputError(f"{path.name} needs the {beside.name} of the same run beside it. Copy both, or run again.")
    return dict(np.load(io.BytesIO(stored), allow_pickle=False))


def _read(file: str, channel: Mapping[str, Any], given: Mapping[str, Any]) -> tuple[Signal, float]:
    """A new recording's channel, prepared as the study's were, and where the part that is used ends, in seconds."""
    column, fs = given.get("column") or channel["column"], given.get("fs") or channel["stated_fs"]
    raw, start_s = read_channel(file, column=column, fs=fs), given.get("start_s", 0)
    part = raw.between(start_s, min(given.get("end_s", np.inf), raw.duration_s))
    signal = at_rate(made_alike([part])[0], channel["fs"])
    signal = Signal(signal.values[: channel["most"]], signal.fs)
    if len(signal.values) < channel["least"]:
        raise InputError(
            f"It has {len(signal.values)} samples at {signal.fs:g} Hz. The model needs {channel['least']}."
        )
    for length, *windows in channel["windows"]:
        longest, needed = made._shortest(made._first([signal], length)), max(channel["frame"], *windows)
        if longest < needed:
            raise InputError(f"It has {longest} samples in a row at {signal.fs:g} Hz. The model needs {needed}.")
    return signal, start_s + signal.duration_s


def _features(model: Mapping[str, Any], method: str, name: str, signal: Signal) -> pd.Series:
    channel, settings = model["channels"][name], model["settings"]
    if method == "plain":
        return pd.Series(made._plain_row(signal, channel["frame"]))
    if method == "ordinary":
        return made._rival_table([signal], channel["windows"]).iloc[0]
    if method == "windowed":
        known = [Signal(values, signal.fs) for values in model["recordings"][str(list(model["channels"]).index(name))]]
        return made.describe([*known, signal], method, **settings)(np.arange(len(known))).iloc[-1]
    block = made.describe([signal], method, **settings)
    if isinstance(block, made.OnLearnedGrid):
        loops = [{"h1": np.reshape(bars, (-1, 2))} for bars in channel["loops"]]
        return made.OnLearnedGrid([*loops, *block.diagrams])(np.arange(len(loops))).iloc[-1]
    return block(np.arange(1)).iloc[0]


def _row(model: Mapping[str, Any], file: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A file's name and the part that was used, its predicted label if there are labels, and its scores."""
    used = {tuple(curve["feature"][:2]) for score in model["scores"] for curve in score["curves"]}
    try:
        read = {name: _read(file, channel, given) for name, channel in model["channels"].items()}
        found = {(method, name): _features(model, method, name, read[name][0]) for method, name in used}
    except InputError as error:
        raise InputError(f"{file}: {error}") from None

    def points(feature: Sequence[str], values: list[float], points: list[float]) -> float:
        return float(np.interp(found[feature[0], feature[1]][feature[2]], values, points))

    scores = [round(one["constant"] + sum(points(**curve) for curve in one["curves"]), 5) for one in model["scores"]]
    row = {"file": file, "start_s": given.get("start_s", 0), "end_s": max(end_s for _, end_s in read.values())}
    if model["labels"]:
        row["label"] = model["labels"][int(scores[0] > 0.5 if len(scores) == 1 else np.argmax(scores))]
    return row | {f"score.{one['of']}": score for one, score in zip(model["scores"], scores, strict=True)}


def _applied(path: Path, files: Sequence[str], given: Mapping[str, Any]) -> tuple[str, pd.DataFrame]:
    """Return the study's verdict, and a row for each file. `given` may hold start_s, end_s, fs and column."""
    try:
        model = json.loads(path.read_bytes())
        if model["format"] != _FORMAT:
            raise InputError(f"{path} has format {model['format']!r}, and this tdalib reads {_FORMAT}. Make it again.")
        if given.get("column") and len(model["channels"]) > 1:
            raise InputError(f"The model needs the columns {', '.join(model['channels'])}, so column cannot be set.")
        model["recordings"] = _recordings(path, model)
        return str(model["verdict"]), pd.DataFrame([_row(model, file, given) for file in files])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a whole model from notebook 08 ({type(error).__name__}: {error}).") from None
