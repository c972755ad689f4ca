"""Notebook 03's tables over many clips or recordings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tdalib.errors import _explained
from tdalib.evaluation.auc import auc_with_interval, matched_auc
from tdalib.evaluation.detections import detection_scores, tally_detections
from tdalib.evaluation.events import matched_auc_interval
from tdalib.evaluation.scores import interval_text
from tdalib.studies.wheeze.detector import join_frames
from tdalib.studies.wheeze.learned import join_peaks
from tdalib.studies.wheeze.training import NATURAL_SHARE, Example, child_weights

_LIKE = np.log(1.25)  # of like duration: at most 25% longer


@_explained
def clip_aucs(scores: pd.DataFrame, events: pd.DataFrame, *, seed: int = 0) -> pd.DataFrame:
    """Return each column's AUC for wheezes as text, over all events and over pairs of like duration.

    `events` has a row of cut_events for each row of scores. The 95% intervals are over its patients.
    """
    wheezing, lengths, who = events["kind"] == "Wheeze", np.log(events["duration_s"]), events["patient"]
    rows = {}
    for name, score in scores.items():
        alike, pairs = matched_auc(wheezing, score, lengths, within=_LIKE)
        low, high = matched_auc_interval(wheezing, score, lengths, within=_LIKE, groups=who, seed=seed)
        rows[name] = {
            "all events": auc_with_interval(wheezing, score, groups=who, seed=seed),
            "like duration": interval_text(alike, low, high, digits=3, end_digits=2) if pairs else "",
        }
    return pd.DataFrame(rows).T


@_explained
def join_each(
    frames: Sequence[pd.DataFrame],
    thresholds: Sequence[float],
    examples: Sequence[Example],
    *,
    min_duration_s: float = 0.15,
) -> list[pd.DataFrame]:
    """Return each example's wheezes, from the frames and thresholds of cross_validate_frames."""
    return [
        join_peaks(table, duration_s=example.duration_s, threshold=level, min_duration_s=min_duration_s)
        for table, level, example in zip(frames, thresholds, examples, strict=True)
    ]


@_explained
def loops_curve(
    frames: Sequence[pd.DataFrame], examples: Sequence[Example], *, min_duration_s: float = 0.15, by_child: bool = False
) -> pd.DataFrame:
    """Return the detection_scores of join_frames at ten thresholds, at the natural share.

    The thresholds leave from 30% down to 1% of the frames above them, so they suit the frame_scores of any measure.
    The scores are pooled, or with by_child under the child_weights.
    """
    labelled, durations, rows = [e.wheezes for e in examples], [e.duration_s for e in examples], {}
    weights = child_weights(examples) if by_child else 1
    for level in np.quantile(np.concatenate([table["score"] for table in frames]), 1 - np.geomspace(0.3, 0.01, 10)):
        found = [
            join_frames(table, duration_s=duration_s, threshold=level, min_duration_s=min_duration_s)
            for table, duration_s in zip(frames, durations, strict=True)
        ]
        rows[level] = detection_scores(
            tally_detections(found, labelled, durations).mul(weights, axis=0), share=NATURAL_SHARE
        )
    return pd.DataFrame(rows).T.rename_axis("threshold")
