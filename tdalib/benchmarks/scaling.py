"""rips() against its peers on ever larger clouds, up to where they give out."""

import functools
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from tdalib._arrays import Floats
from tdalib.benchmarks.peers import Route
from tdalib.benchmarks.races import _require_same_bars, race_rips
from tdalib.benchmarks.timing import cpu_timed, threads
from tdalib.benchmarks.trials import FINISHED, OUT_OF_MEMORY, OUT_OF_TIME, trial
from tdalib.topology.rips import rips

SAFE_POINTS = 500  # up to here no peer needs a process of its own
ALL_PEERS_POINTS = 2000  # beyond, only the two peers that led on a smaller cloud are waited for
PATIENCE, LEAST_S, LIMIT_GB = 12, 2.0, 4.0  # a peer gets so many times tdalib's time, but at least so many seconds


def _race_apart(cloud: Floats, routes: Mapping[str, Route]) -> Iterator[tuple[str, float, str]]:
    with threads(1):
        rips(cloud[:5]), rips(cloud[:5], thresh=1)  # both sweeps are loaded before the clock starts
        own_s, ours = cpu_timed(functools.partial(rips, cloud))
    yield "tdalib", own_s, FINISHED
    for name, route in routes.items():
        result = trial(route, cloud, limit_s=max(LEAST_S, PATIENCE * own_s), limit_gb=LIMIT_GB)
        if result.diagrams is not None:
            _require_same_bars(cloud, ours, result.diagrams, name)
        yield name, result.seconds, result.ending


def race_clouds(clouds: Mapping[str, list[Floats]], routes: Mapping[str, Route]) -> pd.DataFrame:
    """Return a row for each kind of cloud, size and tool: its seconds, and its ending as in trials.Trial."""
    rows = []
    for kind, of_kind in clouds.items():
        ranking = list(routes)
        for cloud in sorted(of_kind, key=len):
            if len(cloud) <= SAFE_POINTS:
                seconds = race_rips(cloud, routes)
                ranking = sorted(routes, key=seconds.__getitem__)
                results = [(name, taken, FINISHED) for name, taken in seconds.items()]
            else:
                tried = ranking[:2] if len(cloud) > ALL_PEERS_POINTS else routes
                results = list(_race_apart(cloud, {name: routes[name] for name in tried}))
            rows += [(kind, len(cloud), *result) for result in results]
    return pd.DataFrame(rows, columns=["cloud", "points", "tool", "seconds", "ending"])


def leads(results: pd.DataFrame) -> pd.DataFrame:
    """For each cloud of race_clouds(), how many times as long the fastest peer takes, as a "ratio" and in "words".

    If that peer was stopped, the ratio is a lower bound. Peers that ran out of memory have no time, and do not count.
    """
    rows = {}
    for cloud, race in results.groupby(["cloud", "points"], sort=False):
        own = race["tool"] == "tdalib"
        best = race[~own].sort_values("seconds").iloc[0]
        ratio = best["seconds"] / race["seconds"][own].item()
        words = {OUT_OF_TIME: f"over {np.floor(ratio + 1e-9):.0f}", OUT_OF_MEMORY: "all out of memory"}
        rows[cloud] = ratio, words.get(best["ending"], f"{ratio:.0f}")
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["cloud", "points"]), ["ratio", "words"])


def in_words(results: pd.DataFrame) -> pd.DataFrame:
    """The results of race_clouds() with a column for each tool: milliseconds, or why there are none."""
    said = {FINISHED: "{0:,.2f}", OUT_OF_TIME: "out of time ({1:.1f} s)", OUT_OF_MEMORY: OUT_OF_MEMORY}
    cells = [said[ending].format(1000 * s, s) for s, ending in zip(results["seconds"], results["ending"], strict=True)]
    table = pd.Series(cells, pd.MultiIndex.from_frame(results[["cloud", "points", "tool"]])).unstack()
    order = pd.MultiIndex.from_frame(results[["cloud", "points"]].drop_duplicates())
    return table.reindex(index=order, columns=results["tool"].unique()).fillna("not tried")
