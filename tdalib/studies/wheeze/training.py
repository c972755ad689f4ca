"""Fitting the learned detector, and trying it on children whom it has never heard.

A few children have most of the labelled wheezes, and a model fitted to the pooled frames learns their sound. So every
child counts equally, in the fit and in the choice of the threshold. The same recordings give the same model.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tdalib._arrays import Flags, Floats
from tdalib.datasets.lungsounds.loader import LungRecording, cut_events
from tdalib.errors import InputError, _explained, whole
from tdalib.evaluation.detections import FALSE_ALARMS, scores_by_threshold
from tdalib.io.sound_labels import musical
from tdalib.signals.recording import Signal
from tdalib.studies.wheeze._boosted_trees import BoostedTrees, fit_trees
from tdalib.studies.wheeze.frames import RECIPE, DetectorSettings
from tdalib.studies.wheeze.learned import join_peaks, learned_clip_scores, learned_frames
from tdalib.studies.wheeze.measures import CLIP_FEATURES, FRAME_FEATURES, clip_features, frame_features
from tdalib.studies.wheeze.network import Network, fit_network
from tdalib.studies.wheeze.training_sounds import simulate_lessons

NATURAL_SHARE = 1 / 7  # of the recordings in SPRSound's whole 2022 release have a wheeze, stridor or rhonchus
MOST_FALSE_ALARMS = 0.9  # a minute: a little under the aim of one, since other children will differ
THRESHOLDS = np.arange(10, 96) / 100
_EVERY_INSIDE, _EVERY_OUTSIDE = 3, 9  # frames trained on, in labels and out; features are means, so the rest add little
# What a frame outside the labels weighs. A clinic has far more recordings without a wheeze than these, and the
# others hide wheezes that nobody marked.
_CALM_WEIGHT, _UNMARKED_WEIGHT = 0.4, 0.06
_LABEL_WEIGHT = 3.0  # shared among the frames of a label, whatever its length
_BREATH_SHARE = 0.1  # a label covers a breath and the tone only part, so its less tonal half keeps only this share
_SIMULATED_WEIGHT = 0.1  # of a simulated frame. More would teach that any faint tone is a wheeze


@dataclass(frozen=True, eq=False)
class Example:
    """A recording as the detector sees it: its frame_features, and its labelled wheezes, stridor and rhonchi."""

    patient: str
    duration_s: float
    features: pd.DataFrame
    wheezes: pd.DataFrame
    # The features of the frames to train on, whether each is inside a label, and its weight.
    _rows: tuple[Floats, Flags, Floats] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        times, tones = self.features["time_s"].to_numpy(), self.features["audible ridge, 0.2 s"].to_numpy()
        inside = np.zeros(len(times), bool)
        weights = np.full(len(times), _UNMARKED_WEIGHT if len(self.wheezes) else _CALM_WEIGHT)
        for start, end in self.wheezes[["start_s", "end_s"]].to_numpy():
            if (own := (times >= start) & (times < end)).any():
                inside |= own
                weights[own] = (
                    np.where(tones[own] >= np.median(tones[own]), 1, _BREATH_SHARE) * _LABEL_WEIGHT / own.sum()
                )
        every = np.where(inside, _EVERY_INSIDE, _EVERY_OUTSIDE)
        kept = (np.arange(len(times)) % every == 0) & self.features["frequency_hz"].notna().to_numpy()
        rows = self.features[FRAME_FEATURES].to_numpy()[kept], inside[kept], (weights * every)[kept]
        object.__setattr__(self, "_rows", rows)


@_explained
def describe_recordings(recordings: Sequence[LungRecording], *, recipe: DetectorSettings = RECIPE) -> list[Example]:
    """Return an Example for each recording. Each must last 80 ms."""
    return [
        Example(
            r.patient,
            r.sound.duration_s,
            frame_features(r.sound.values, fs=r.sound.fs, recipe=recipe),
            musical(r.events),
        )
        for r in recordings
    ]


@_explained
def describe_clips(clips: Sequence[Signal], *, recipe: DetectorSettings = RECIPE) -> pd.DataFrame:
    """Return a row of clip_features for each clip."""
    rows = [clip_features(clip.values, fs=clip.fs, recipe=recipe).to_numpy() for clip in clips]
    return pd.DataFrame(rows, columns=["score", *CLIP_FEATURES])


@_explained
def is_musical(events: pd.DataFrame) -> Flags:
    """Return which labelled events are wheezes, stridor or rhonchi."""
    return np.isin(np.arange(len(events)), musical(events.reset_index(drop=True)).index)


@functools.cache
def _simulated(recipe: DetectorSettings) -> tuple[list[Example], pd.DataFrame, Flags]:
    sounds = simulate_lessons()
    events, clips = cut_events(sounds)
    return describe_recordings(sounds, recipe=recipe), describe_clips(clips, recipe=recipe), is_musical(events)


def _chosen(names: list[str], loops: bool) -> list[str]:
    return [name for name in names if loops or not name.startswith("loop")]


@_explained
def deal_folds(examples: Sequence[Example], *, folds: int = 5) -> pd.Series:
    """Return the fold of each patient. They are dealt like cards, from most wheezes to fewest, so folds are alike."""
    counts = pd.Series([len(example.wheezes) for example in examples]).groupby([e.patient for e in examples]).sum()
    if len(counts) < 2:
        raise InputError(f"Cross-validation needs the recordings of at least 2 patients, not {len(counts)}.")
    order = counts.sort_values(ascending=False, kind="stable").index
    return pd.Series(np.arange(len(order)) % whole(folds, "folds", least=2), order)


def _evened(amounts: ArrayLike, kinds: ArrayLike, patients: ArrayLike) -> Floats:
    """The factors that give every patient the same sum of the amounts of each kind, and keep that kind's total."""
    table = pd.DataFrame({"amount": amounts, "kind": kinds, "patient": patients})
    own, by_kind = table.groupby(["kind", "patient"])["amount"].transform("sum"), table.groupby("kind")
    return (by_kind["amount"].transform("sum") / by_kind["patient"].transform("nunique") / own).to_numpy()


def child_weights(examples: Sequence[Example]) -> Floats:
    """Return a weight for each recording, under which every child counts equally.

    All children who wheeze then have the same number of labels, so recall is the mean of their recalls. All who have a
    recording without a label have the same minutes of those, so false alarms a minute are the mean of their rates.
    """
    amounts = [len(e.wheezes) or e.duration_s for e in examples]
    return _evened(amounts, [len(e.wheezes) > 0 for e in examples], [e.patient for e in examples])


@_explained
def fit_frames(examples: Sequence[Example], *, loops: bool = True, recipe: DetectorSettings = RECIPE) -> BoostedTrees:
    """Fit the model that says whether a frame is inside a labelled wheeze. loops=False leaves the topology out.

    Every child's labelled frames weigh the same in all, and so do their other frames.
    """
    taught = [*examples, *_simulated(recipe)[0]]
    rows, inside, weights = (np.concatenate(parts) for parts in zip(*(e._rows for e in taught), strict=True))
    patients = np.repeat([e.patient for e in examples], [len(e._rows[1]) for e in examples])
    real, simulated = slice(len(patients)), slice(len(patients), None)
    weights[real] *= _evened(weights[real], inside[real], patients)
    weights[simulated] = _SIMULATED_WEIGHT * np.where(inside[simulated], _EVERY_INSIDE, _EVERY_OUTSIDE)
    features = pd.DataFrame(rows, columns=FRAME_FEATURES)[_chosen(FRAME_FEATURES, loops)]
    return fit_trees(features, inside, weights=weights)


@_explained
def fit_clips(
    features: pd.DataFrame, wheezing: Flags, *, loops: bool = True, recipe: DetectorSettings = RECIPE
) -> Network:
    """Fit the model that says whether a clip, by its row of describe_clips, is a wheeze."""
    _, simulated, tones = _simulated(recipe)
    rows, labels = pd.concat([features, simulated])[_chosen(CLIP_FEATURES, loops)], np.append(wheezing, tones)
    heard = rows.notna().all(axis=1).to_numpy()
    return fit_network(rows[heard], labels[heard])


@_explained
def threshold_curve(
    frames: Sequence[pd.DataFrame], examples: Sequence[Example], *, min_duration_s: float = 0.15, by_child: bool = False
) -> pd.DataFrame:
    """Return the detection_scores of the examples' learned_frames at each of the THRESHOLDS, at the natural share.

    They are pooled, or with by_child under the child_weights.
    """
    durations = [example.duration_s for example in examples]
    found = [
        join_peaks(t, duration_s=d, threshold=THRESHOLDS[0], min_duration_s=min_duration_s)
        for t, d in zip(frames, durations, strict=True)
    ]
    labelled, weights = [e.wheezes for e in examples], child_weights(examples) if by_child else None
    return scores_by_threshold(found, labelled, durations, THRESHOLDS, share=NATURAL_SHARE, weights=weights)


@_explained
def best_threshold(curve: pd.DataFrame) -> float:
    """Return the threshold with the best F1 among those within MOST_FALSE_ALARMS; of equals, the middle.

    If there is none, it is the one with the fewest false alarms.
    """
    alarms = curve[FALSE_ALARMS].fillna(0)
    allowed = curve["F1"][alarms <= max(MOST_FALSE_ALARMS, alarms.min())]
    best = allowed.index[allowed == allowed.max()]
    return float(best[len(best) // 2])


@_explained
def choose_threshold(examples: Sequence[Example]) -> float:
    """Return the best_threshold in a cross-validation over these patients: a model flatters those it was fitted to."""
    fold_of = deal_folds(examples).to_dict()
    models = {fold: fit_frames([e for e in examples if fold_of[e.patient] != fold]) for fold in set(fold_of.values())}
    frames = [learned_frames(models[fold_of[e.patient]], e.features) for e in examples]
    return best_threshold(threshold_curve(frames, examples, by_child=True))


@_explained
def cross_validate_frames(
    examples: Sequence[Example], fold_of: pd.Series, *, loops: bool = True, recipe: DetectorSettings = RECIPE
) -> tuple[list[pd.DataFrame], list[float]]:
    """Return each example's learned_frames and threshold, both from the patients outside its fold.

    A fold's threshold is the best by child on the other folds, each scored by a model that has heard neither.
    """
    folds = [int(fold_of[example.patient]) for example in examples]
    models = {}
    for pair in itertools.combinations_with_replacement(sorted(set(folds)), 2):
        others = [example for example, own in zip(examples, folds, strict=True) if own not in pair]
        models[pair] = models[pair[::-1]] = fit_frames(others, loops=loops, recipe=recipe)
    thresholds = {}
    for fold in set(folds):
        rest = [(example, own) for example, own in zip(examples, folds, strict=True) if own != fold]
        tried = [learned_frames(models[fold, own], example.features) for example, own in rest]
        thresholds[fold] = best_threshold(threshold_curve(tried, [example for example, _ in rest], by_child=True))
    frames = [learned_frames(models[own, own], example.features) for example, own in zip(examples, folds, strict=True)]
    return frames, [thresholds[fold] for fold in folds]


@_explained
def cross_validate_clips(
    features: pd.DataFrame,
    events: pd.DataFrame,
    fold_of: pd.Series,
    *,
    loops: bool = True,
    recipe: DetectorSettings = RECIPE,
) -> Floats:
    """Return each clip's score by a model of the patients outside its fold. `events` is the table of cut_events."""
    folds, wheezing, scores = fold_of[events["patient"]].to_numpy(), is_musical(events), np.empty(len(events))
    for fold in set(folds):
        model = fit_clips(features[folds != fold], wheezing[folds != fold], loops=loops, recipe=recipe)
        scores[folds == fold] = learned_clip_scores(model, features[folds == fold])
    return scores
