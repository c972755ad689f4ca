"""The same work by tdalib and by a peer, on one thread.

Each race returns the processor's seconds by name, or fails if the results differ.
"""

import functools
from collections.abc import Mapping

import numpy as np
from scipy.spatial.distance import pdist, squareform

from tdalib._arrays import Flags, Floats
from tdalib.benchmarks import peers
from tdalib.benchmarks.timing import cpu_timed, threads
from tdalib.errors import _explained
from tdalib.evaluation.forest import Forest
from tdalib.features import subwindows
from tdalib.features.windowed_persistence import windowed_diagrams, windowed_distances
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples, window_starts
from tdalib.topology._kernels.delay_distances import delay_distances
from tdalib.topology._kernels.edges import sorted_edges
from tdalib.topology.rips import rips
from tdalib.topology.summaries import summarise


class Disagreement(AssertionError):
    """tdalib and a peer gave different results, so their times mean nothing."""


@_explained
def race_subwindows(signal: Signal, routes: Mapping[str, peers.Route]) -> dict[str, float]:
    """Time subwindow_features() on a signal as one window, and each peer on its clouds' ready-made distances.

    "distances" and "sort" are tdalib's first two steps alone.
    """
    x, fs = signal.values, signal.fs
    pieces = [x[start:][: samples(4, fs)] for start in window_starts(len(x), fs=fs, window_s=4, shift_s=2)]
    jobs = [(piece, dim) for piece in pieces for dim in subwindows.embedding_dimensions(fs=fs).values()]
    ours = functools.partial(subwindows.subwindow_features, x, fs=fs, window_s=signal.duration_s)
    with threads(1):
        features, matrices = ours(), [delay_distances(piece, dim) for piece, dim in jobs]
        sorted_edges(matrices[0])
        seconds = {
            "distances": cpu_timed(lambda: [len(delay_distances(piece, dim)) for piece, dim in jobs])[0],
            "sort": cpu_timed(lambda: [len(sorted_edges(matrix)) for matrix in matrices])[0],
        }
        exact, own_s = [squareform(pdist(delay_embedding(piece, dim=dim))) for piece, dim in jobs], [cpu_timed(ours)[0]]
        for name, route in routes.items():
            route(np.ones((3, 3)) - np.eye(3), True)  # its imports are not timed
            seconds[name], found = cpu_timed(lambda route=route: [route(matrix, True) for matrix in exact])  # type: ignore[misc]
            rows = np.reshape([list(summarise(bars).values()) for pair in found for bars in pair], (len(pieces), -1))
            if not np.allclose(features[subwindows.feature_names()[14:70]].iloc[0], rows.mean(axis=0), rtol=1e-4):
                raise Disagreement(f"subwindow_features and {name} differ.")
            own_s.append(cpu_timed(ours)[0])  # between the peers, so that a slow spell of the machine meets both
    return {"tdalib": float(np.median(own_s)), **seconds}


def _require_same_bars(cloud: Floats, ours: list[Floats], theirs: list[Floats], name: str) -> None:
    rounding = 1e-6 * float(np.linalg.norm(np.ptp(cloud, axis=0)))
    if not all(peers.same_diagram(a, b, rounding=rounding) for a, b in zip(ours, theirs, strict=True)):
        raise Disagreement(f"rips and {name} differ.")


@_explained
def race_rips(cloud: Floats, routes: Mapping[str, peers.Route]) -> dict[str, float]:
    """Time rips() and each peer, all from the points."""
    with threads(1):
        rips(cloud)  # whichever kernels it needs are loaded before the clock starts
        own_s, ours = cpu_timed(lambda: rips(cloud))
        seconds = {"tdalib": own_s}
        for name, route in routes.items():
            route(cloud[:5], False)
            seconds[name], theirs = cpu_timed(functools.partial(route, cloud, False))
            _require_same_bars(cloud, ours, theirs, name)
    return seconds


@_explained
def race_wasserstein(signals: Floats, *, pairs: int | None = None, seed: int = 0) -> dict[str, float]:
    """Time the cohort's matrix from the raw signals, and Hera on ready-made diagrams. Empty pairs are spared it.

    Given `pairs`, Hera is timed on that many pairs of people, drawn at random, and its time is scaled up.
    """
    everyone = np.column_stack(np.triu_indices(len(signals), 1))
    chosen, windows = np.random.default_rng(seed).permutation(everyone)[:pairs], windowed_diagrams(signals)
    bars = list(windows.diagrams.off_diagonal)  # Hera can crash on points on the diagonal
    people = [bars[windows.first[person] : windows.first[person + 1]] for person in range(len(windows))]

    def by_hera(one: int, other: int) -> float:
        both = zip(people[one], people[other], strict=True)
        return sum(peers.by_hera(a, b) for a, b in both if len(a) or len(b)) / len(people[one])

    with threads(1):
        windowed_distances(signals[:2], metric="wasserstein"), by_hera(0, 1)
        own_s, matrix = cpu_timed(lambda: windowed_distances(signals, metric="wasserstein"), budget_s=1)
        their_s, theirs = cpu_timed(lambda: [by_hera(one, other) for one, other in chosen])
    if not np.allclose(theirs, matrix[tuple(chosen.T)], rtol=peers.HERA_ERROR):
        raise Disagreement("windowed_distances and Hera differ by more than Hera's stated error.")
    return {"tdalib": own_s, "GUDHI": their_s * len(everyone) / len(chosen)}


@_explained
def race_forest(table: Floats, labels: Flags, *, trees: int) -> dict[str, float]:
    """Time leave-one-out votes by Forest and by scikit-learn. Their random numbers differ, so the votes do a little."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.model_selection import LeaveOneOut, cross_val_predict

    model = RandomForestClassifier(trees, max_depth=5, random_state=0)
    with threads(1):
        Forest(trees=1).votes([table], labels)
        own_s, ours = cpu_timed(lambda: Forest(trees=trees).votes([table], labels)[0])
        their_s, theirs = cpu_timed(
            lambda: cross_val_predict(model, table, labels, cv=LeaveOneOut(), method="predict_proba")
        )
    if np.abs(ours - theirs[:, 1]).max() > 4 * np.sqrt(0.5 / trees):  # a tree's vote has a variance of at most 1/4
        raise Disagreement("Forest and scikit-learn differ by more than four standard errors.")
    return {"tdalib": own_s, "scikit-learn": their_s}
