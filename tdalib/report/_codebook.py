"""What each column of features.csv means, in words."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tdalib.features.subwindows import EMBEDDINGS
from tdalib.report.recording_features import _WINDOW, Features

_WORDS = {
    "file": "the recording's file, as the manifest names it",
    "start_s": "where the part that was used begins in the file, in seconds",
    "end_s": "where it ends, in seconds; channels that were cut to a common length may end earlier",
    "subject": "whose recording it is",
    "label": "its label or outcome",
}
_PLAIN = {
    "mean": "the mean value",
    "median": "the median value",
    "std": "the standard deviation (SD) of the values",
    "iqr": "the range of the middle half of the values",
    "p5": "the 5th percentile of the values",
    "p95": "the 95th percentile of the values",
    "skewness": "how lopsided the values are (skewness)",
    "kurtosis": "how heavy the values' tails are (kurtosis)",
    "slope": "the trend, per second",
    "mean_step": "the mean size of the change from one sample to the next",
    "median_step": "the median size of the change from one sample to the next",
    "autocorrelation": "the correlation of each sample with the next",
    "crossings": "how often the signal crosses its mean, per second",
    "local_std": "the median SD within short frames",
    "local_std_spread": "how much the SD varies between frames",
    "peak_hz": "the median of the frames' strongest frequency, in Hz",
    "peak_hz_spread": "how much the strongest frequency varies between frames",
    "peak_over_background": "how far the sharpest spectral peak stands above its neighbours (log ratio)",
    "centroid_hz": "the mean frequency, weighted by power, in Hz",
    "spectral_entropy": "how evenly the power is spread over frequencies",
    **{f"band_{k}": f"the share of the power in frequency band {k} of 6, counted from the lowest" for k in range(1, 7)},
    **{
        f"band_{k}_amplitude": f"the amplitude in frequency band {k} of 6, counted from the lowest" for k in range(1, 7)
    },
    "mean_bend": "the mean size of the second difference",
    "turning_points": "the number of peaks and troughs, per second",
    "share_of_zeros": "the share of samples that are exactly zero",
}
_SUMMARIES = {
    "wasserstein": "the total lifetime (over √2)",
    "bottleneck": "the longest lifetime (over √2)",
    "entropy": "the evenness of the lifetimes (entropy)",
    "betti_l1": "the total lifetime",
    "betti_l2": "the overlap (L2 norm of the Betti curve)",
    "landscape_l1": "the area under the first landscape",
    "landscape_l2": "the L2 norm of the first landscape",
}
_POOLED = {"mean": "mean", "std": "SD", "median": "median", "p10": "10th percentile", "p90": "90th percentile"}
_SUBWINDOW = re.compile(r"(upper|lower|(.+fs)_h([01]))_(.+)_(mean|std)")  # diagram, embedding, degree, summary, pooling


def _meaning(method: str, name: str, subwindow_s: float | None) -> str:
    if parts := _SUBWINDOW.fullmatch(name):
        (diagram, embedding, degree, summary, pooled), seconds = parts.groups(), subwindow_s or 4
        things = "the crests" if diagram == "upper" else "the troughs"
        if embedding:
            span = EMBEDDINGS[embedding] * seconds / 4
            things = f"the {'loops' if degree == '1' else 'clusters'} in an embedding whose points span {span:g} s"
        return f"{_SUMMARIES[summary]} of {things}: its {_POOLED[pooled]} over subwindows of {seconds:g} s"
    if parts := re.fullmatch(r"h1_layer(\d+)_\D*(\d+)", name):
        return f"the height of landscape {parts[1]} of the loops, at scale number {int(parts[2])} (of 25, rising)"
    if method == "windowed":
        window = f"{subwindow_s:g} s" if subwindow_s else f"{_WINDOW} samples"
        return (
            f"the place along {name.replace('_', ' ')} of a map on which recordings are close if their troughs and "
            f"crests are alike in each {window} (its sign is arbitrary)"
        )
    if method == "periodicity":
        return f"the longest loop's lifetime: its {_POOLED[name.removeprefix('loop_')]} over frames of 80 ms"
    return _PLAIN.get(name, name)


def codebook(
    blocks: Mapping[str, Mapping[str, Features]], features: pd.DataFrame, *, subwindow_s: float | None = None
) -> pd.DataFrame:
    """Return the channel, method, name and meaning of each column of `features`, these blocks' feature_table()."""
    everyone, known = np.arange(len(features)), {column: ["", "", column, words] for column, words in _WORDS.items()}
    for method, by_channel in blocks.items():
        for channel, block in by_channel.items():
            for name in block(everyone):
                column = f"{channel}.{method}.{name}" if len(blocks["plain"]) > 1 else f"{method}.{name}"
                known[column] = [channel, method, name, _meaning(method, name, subwindow_s)]
    rows = [[column, *known.get(column, ["", "", column, "copied from the manifest"])] for column in features]
    return pd.DataFrame(rows, columns=["column", "channel", "method", "name", "meaning"])
