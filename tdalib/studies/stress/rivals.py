"""What a stress model has to beat: ordinary numbers, a spectrum and a clock, in tables like those of windows.py."""

import functools
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from tdalib.errors import InputError, _explained, _present
from tdalib.evaluation import folds
from tdalib.evaluation.scores import interval_text, paired_test, subject_accuracy, with_interval
from tdalib.features._ordinary import texture
from tdalib.features.spectrum import band_powers
from tdalib.features.subwindows import Subwindows, checked_settings
from tdalib.signals.recording import Segment
from tdalib.signals.sessions import Stage
from tdalib.signals.windows import samples, window_starts
from tdalib.studies.stress.windows import plain_table


def _pooled_texture(x: np.ndarray, *, fs: float, window_s: float, shift_s: float, subwindow_s: float) -> pd.DataFrame:
    starts = window_starts(len(x), fs=fs, window_s=subwindow_s, shift_s=shift_s)
    pieces = np.lib.stride_tricks.sliding_window_view(x, samples(subwindow_s, fs))
    numbers = pd.concat(pd.DataFrame(texture(pieces[some])) for some in np.array_split(starts, 1 + len(starts) // 1000))
    pooled = np.hstack(Subwindows(numbers, len(x), fs, subwindow_s, shift_s).rolled(window_s))
    names = [f"{name}_{part}" for part in ("mean", "std") for name in numbers]
    return pd.DataFrame(pooled, pd.Index(np.arange(len(pooled)) * shift_s, name="start_s"), names)


@_explained
def matched_table(
    segments: Sequence[Segment], *, window_s: float = 60, subwindow_s: float = 4, shift_s: float = 2
) -> pd.DataFrame:
    """Return the table of window_table(), with ten ordinary numbers in place of each subwindow's 70 topological ones.

    They are the SD, range, mean step, mean bend, turning points, skewness and kurtosis, and the autocorrelation's
    value at one sample, first zero and highest later peak. Like topology, they do not see a signal's offset.
    """
    for fs in {signal.fs for segment in segments for signal in segment.channels.values()}:
        checked_settings(fs=fs, window_s=window_s, subwindow_s=subwindow_s, shift_s=shift_s)
    pooled = functools.partial(_pooled_texture, subwindow_s=subwindow_s)
    return plain_table(segments, window_s=window_s, shift_s=shift_s, features=pooled)


def spectrum_table(
    segments: Sequence[Segment], *, window_s: float = 60, shift_s: float = 2, piece_s: float | None = None
) -> pd.DataFrame:
    """Return each channel's eight band_powers(), for the windows of window_table()."""
    powers = functools.partial(band_powers, piece_s=piece_s)
    return plain_table(segments, window_s=window_s, shift_s=shift_s, features=powers)


@_explained
def clock_table(
    table: pd.DataFrame, segments: Sequence[Segment], stages: Mapping[str, Sequence[Stage]] | None = None
) -> pd.DataFrame:
    """Return one column for the table's windows: the seconds since their person's first segment began.

    A person's k-th segment of a condition is taken to begin with their k-th stage of it. The segments of someone who
    has no stages are laid end to end.
    """
    seen: Counter[tuple[str, str]] = Counter()
    elapsed: dict[str, float] = {}
    starts = []
    for part in segments:
        own = [start for name, start, _ in (stages or {}).get(part.subject, ()) if name == part.condition]
        at = seen[part.subject, part.condition]
        starts.append(own[at] if at < len(own) else elapsed.get(part.subject, 0.0))
        elapsed[part.subject] = starts[-1] + part.duration_s
        seen[part.subject, part.condition] += 1
    since_first = starts - pd.Series(starts).groupby(np.array([part.subject for part in segments])).transform("min")
    seconds = since_first.to_numpy()[table.index.get_level_values("segment")] + table.index.get_level_values("start_s")
    return pd.DataFrame({("clock", "seconds"): seconds}, table.index).rename_axis(columns=["channel", "feature"])


@_explained
def recall_by_class(predictions: pd.DataFrame) -> pd.DataFrame:
    """Return the percent of each class's windows that are recognised: a row a person, a column a class."""
    _present(predictions[["actual", "predicted"]], "The actual and predicted labels")
    actual = predictions["actual"].to_numpy(dtype=str)
    right = pd.Series(100.0 * (actual == predictions["predicted"].to_numpy(dtype=str)))
    people = predictions.index.get_level_values("subject")
    return right.groupby([people, actual]).mean().unstack().loc[people.unique(), list(dict.fromkeys(actual.tolist()))]


def balanced_accuracy(predictions: pd.DataFrame) -> pd.Series:
    """Return each person's mean recall over the classes. Always naming one of two classes scores 50."""
    return recall_by_class(predictions).mean(axis=1)


@_explained
def gap(first: pd.Series, second: pd.Series, *, digits: int = 1) -> str:
    """Return the mean of first - second over people, and its paired 95% interval, as text.

    >>> gap(pd.Series([71, 77, 83]), pd.Series([70, 75, 80]))
    '+2.0 (-0.5 to +4.5)'
    """
    difference, low, high, _ = paired_test(first, second)
    return interval_text(difference, low, high, digits=digits, signed=True)


@_explained
def scoreboard(predictions: Mapping[str, pd.DataFrame], *, balanced: bool = False) -> pd.DataFrame:
    """Return a row for each named set of predictions: accuracy, the first one's lead over it, and recall by class."""
    score, measure = (balanced_accuracy, "balanced accuracy") if balanced else (subject_accuracy, "accuracy")
    accuracy = {name: score(guesses) for name, guesses in predictions.items()}
    ours = next(iter(accuracy))
    rows = {
        name: {
            measure: with_interval(accuracy[name]),
            f"lead of {ours}": "" if name == ours else gap(accuracy[ours], accuracy[name]),
            **recall_by_class(guesses).mean().add_prefix("recall: "),
        }
        for name, guesses in predictions.items()
    }
    return pd.DataFrame(rows).T


@_explained
def comes_first(clock: pd.DataFrame) -> pd.Series:
    """Return the condition that each person met first, among those in a clock_table()."""
    in_order = clock.index.to_frame(index=False).iloc[np.argsort(clock.iloc[:, 0].to_numpy(), kind="stable")]
    return in_order.groupby("subject")["condition"].first()[clock.index.unique("subject")]


@_explained
def leave_one_group_out(
    features: pd.DataFrame, labels: pd.Series, model: BaseEstimator, groups: pd.Series, *, train_every: int = 1
) -> pd.DataFrame:
    """Like leave_one_subject_out(), but the model has seen nobody of the test person's group. `groups` is by person."""
    if groups.nunique() < 2:
        raise InputError("Everybody is in one group, so none is left to train on. Add people of another.")
    group = groups[labels.index.get_level_values("subject")].to_numpy()
    index = pd.MultiIndex.from_arrays([group, np.arange(len(group))], names=["subject", "row"])
    guesses = folds.leave_one_subject_out(
        features.set_axis(index), labels.set_axis(index), model, train_every=train_every
    )
    return guesses.sort_index(level="row").set_axis(labels.index)
