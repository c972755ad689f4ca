"""Walks as series of intervals: made from foot forces, shuffled, and described without topology."""

import numpy as np
import pandas as pd

from tdalib._arrays import Floats
from tdalib.datasets.gaitndd.loader import SERIES
from tdalib.errors import InputError, as_series, number, positive, whole
from tdalib.signals.outliers import replace_outliers, z_score
from tdalib.signals.steps import foot_contacts
from tdalib.studies.gait._checks import Walks, _require_dict, _series_of

STATISTICS = ("mean", "sd", "cv", "iqr", "step", "autocorrelation")


def stride_intervals(forces: Walks, *, fs: float, skip_s: float = 20) -> dict[str, pd.DataFrame]:
    """Return each person's walk, from a table of the force under their "left" and "right" foot.

    Strides that begin in the first `skip_s` seconds are dropped, as in the paper. Row k has each foot's k-th stride,
    and is indexed by the time at which the left one ends. The foot with more strides loses its last ones.
    """
    if not {"left", "right"} <= set(_series_of(forces)):
        raise InputError('Each table of forces needs the columns "left" and "right".')
    fs, skip_s, walks = positive(fs, "fs"), number(skip_s, "skip_s"), {}
    for person, table in forces.items():
        feet = {foot: foot_contacts(as_series(table[foot], f"{person}, {foot},"), fs=fs) for foot in ("left", "right")}
        feet = {foot: contacts[contacts[:, 0] >= skip_s] for foot, contacts in feet.items()}
        if (count := min(map(len, feet.values()))) < 3:
            raise InputError(f"A foot of {person} has {count} steps after {skip_s:g} s. Leave that walk out.")
        columns: dict[str, Floats] = {}
        for foot, contacts in feet.items():
            strike, off = contacts[:count].T
            spans = {"stride": np.diff(strike), "stance": (off - strike)[:-1], "swing": strike[1:] - off[:-1]}
            columns |= {f"{foot} {name}": span for name, span in spans.items()}
        walks[person] = pd.DataFrame(columns, pd.Index(feet["left"][1:count, 0], name="elapsed"))[list(SERIES)]
    return walks


def shuffle_strides(walks: Walks, *, seed: int = 0) -> dict[str, pd.DataFrame]:
    """Return the walks with their strides in random order: the same values, and none of the dynamics."""
    _require_dict(walks, pd.DataFrame | pd.Series, "walks", "a table for each person")
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    return {person: walk.iloc[rng.permutation(len(walk))].set_axis(walk.index) for person, walk in walks.items()}


def stride_statistics(walks: Walks, *, outlier_sd: float = 3) -> pd.DataFrame:
    """Return six statistics of each cleaned series, with a row a person and columns (series, statistic).

    They are the mean, the standard deviation, their ratio, the interquartile range, the mean absolute change from one
    stride to the next, and the autocorrelation at one stride. What a constant series leaves undefined is zero.
    """
    _series_of(walks)
    rows = {}
    for person, walk in walks.items():
        row: dict[tuple[str, str], float] = {}
        for name in walk:
            x = replace_outliers(as_series(walk[name], f"{person}, {name},"), sd=outlier_sd)
            if len(x) < 2:
                raise InputError(f"{person} has one stride, which has no variability. Leave that walk out.")
            mean, sd, z = x.mean(), x.std(ddof=1), z_score(x)
            iqr, step = np.ptp(np.quantile(x, [0.25, 0.75])), np.abs(np.diff(x)).mean()
            values = (mean, sd, sd / mean if mean else 0.0, iqr, step, (z[1:] * z[:-1]).sum() / len(z))
            row |= {(name, statistic): value for statistic, value in zip(STATISTICS, values, strict=True)}
        rows[person] = row
    return pd.DataFrame(rows).T


plain_statistics = stride_statistics  # its released name
