"""A trained stress model for the Empatica E4, and its file: JSON with a version and a checksum, which runs no code."""

import dataclasses
import hashlib
import json
import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.special import expit

from tdalib.datasets.wesad.loader import read_wristband
from tdalib.errors import InputError, SignalWarning
from tdalib.evaluation.scores import with_interval
from tdalib.files import write_atomically
from tdalib.signals.recording import Segment
from tdalib.studies.stress.export_features import WINDOW_S, off_the_wrist, ranked_windows, skin_sensor_failed, smoothed

FORMAT, VERSION = "tdalib stress model", 1
_MAX_BYTES = 2**22
_RELIABLE_S = 1200


@dataclass(frozen=True, repr=False)
class StressModel:
    """A logistic regression on how each minute of an export ranks among the others. Get one from train_stress_model().

    Its scores compare a person with themselves: a calm day has a highest score too, and exercise looks like stress.
    """

    weights: dict[str, float]  # by feature
    intercept: float
    aucs: dict[str, dict[str, dict[str, float]]]  # by data set, by method and by person, who was left out of training

    @property
    def trained_on(self) -> dict[str, list[str]]:
        """The people of each data set."""
        return {name: list(methods["model"]) for name, methods in self.aucs.items()}

    @property
    def cv_auc(self) -> dict[str, float]:
        """For each data set, the mean AUC for stress against calm of a person who was left out of training."""
        return {name: sum(methods["model"].values()) / len(methods["model"]) for name, methods in self.aucs.items()}

    def scores(self) -> pd.DataFrame:
        """Return cv_auc beside its rivals' as text, with 95% intervals over people."""

        def shown(aucs: list[float]) -> str:
            return with_interval(aucs, within=(0, 1), digits=2) if len(aucs) > 1 else f"{aucs[0]:.2f}"

        rows = {
            name: {"people": len(methods["model"])} | {how: shown([*aucs.values()]) for how, aucs in methods.items()}
            for name, methods in self.aucs.items()
        }
        return pd.DataFrame(rows).T

    def __repr__(self) -> str:
        sets = (f"{name}, {len(self.trained_on[name])} people, AUC {auc:.2f}" for name, auc in self.cv_auc.items())
        return f"<StressModel trained on {'; '.join(sets)}>"

    def predict(self, export: str | Path | Segment) -> pd.DataFrame:
        """Return start_s, end_s and stress (0 to 1) for a minute every 10 s of an E4 export, a folder or a zip.

        Minutes in which the band was off get no row, and a SignalWarning says when. Less than 5 minutes on the wrist
        is an InputError, and less than 20 a warning.
        """
        if not isinstance(export, str | os.PathLike | Segment):
            raise InputError(f"export must name an E4 folder or zip, but is a {type(export).__name__}.")
        recording = export if isinstance(export, Segment) else Segment(Path(export).name, "", read_wristband(export))
        ranks = ranked_windows(recording)
        if set(ranks.columns) != set(self.weights):
            raise InputError("This model's features are not those that tdalib computes. Train it again.")
        for note in _notes(recording):
            warnings.warn(f"{recording.subject}: {note}", SignalWarning, stacklevel=2)
        stress = smoothed(expit(ranks @ pd.Series(self.weights) + self.intercept)).clip(0, 1)
        return pd.DataFrame({"start_s": ranks.index, "end_s": ranks.index + WINDOW_S, "stress": stress.to_numpy()})

    def save(self, path: str | Path) -> None:
        """Write the model as JSON. It holds weights and scores, and no recording."""
        content, path = dataclasses.asdict(self), Path(path).expanduser()
        whole = {"format": FORMAT, "version": VERSION, "sha256": _checksum(content), "model": content}
        try:
            write_atomically(path, json.dumps(whole, indent=1) + "\n")
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Name a file in a folder of your own.") from None

    @classmethod
    def load(cls, path: str | Path) -> "StressModel":
        """Read a file that save() wrote. Anything else, or a damaged or newer one, is an InputError."""
        path = Path(path).expanduser()
        whole = _read_json(path)
        if not isinstance(whole, dict) or whole.get("format") != FORMAT:
            raise InputError(f"{path.name} is not a stress model. Name a file that StressModel.save() wrote.")
        version, content = whole.get("version"), whole.get("model")
        if isinstance(version, int) and version > VERSION:
            raise InputError(
                f"{path.name} is from a newer tdalib: its format is version {version}, and this one reads {VERSION}. "
                "Upgrade tdalib, or train the model again."
            )
        if version != VERSION or not _is_model(content) or whole.get("sha256") != _checksum(content):
            raise InputError(f"{path.name} is damaged, or was edited. Copy it again, or train the model again.")
        return cls(**whole["model"])


def _notes(recording: Segment) -> list[str]:
    off, notes = off_the_wrist(recording), []
    if off:
        spans = ", ".join(f"{start} to {end} s" for start, end in off[:5]) + (" and later" if len(off) > 5 else "")
        notes.append(f"the band seems to be off the wrist from {spans}. Windows that touch those times get no score.")
    if skin_sensor_failed(recording):
        notes.append("the skin sensor mostly reads nothing. The scores use pulse and movement alone, and are worse.")
    if max(signal.duration_s for signal in recording.channels.values()) > recording.duration_s + WINDOW_S:
        notes.append(f"one channel ends early, at {recording.duration_s:.0f} s. Nothing after that gets a score.")
    if recording.duration_s - sum(end - start for start, end in off) < _RELIABLE_S:
        notes.append(f"under {_RELIABLE_S // 60} minutes on the wrist say little of what is usual for this person.")
    return notes


def _checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _read_json(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Name a file that StressModel.save() wrote.") from None
    if len(raw) > _MAX_BYTES:
        raise InputError(f"{path.name} is not a stress model: it is past the limit of {_MAX_BYTES >> 20} MB.")
    try:
        return json.loads(raw)
    except (ValueError, RecursionError):
        raise InputError(
            f"{path.name} is damaged, or not a stress model: it is not whole JSON. Copy it again, or train it again."
        ) from None


def _holds_numbers(value: object, depth: int) -> bool:
    """Whether finite numbers, and nothing else, lie under `depth` levels of dictionaries."""
    if depth == 0:
        return isinstance(value, float) and math.isfinite(value)
    return isinstance(value, dict) and bool(value) and all(_holds_numbers(item, depth - 1) for item in value.values())


def _is_model(content: object) -> bool:
    depths = {"intercept": 0, "weights": 1, "aucs": 3}
    return (
        isinstance(content, dict)
        and content.keys() == depths.keys()
        and all(_holds_numbers(content[name], depth) for name, depth in depths.items())
        and all("model" in methods for methods in content["aucs"].values())
    )
