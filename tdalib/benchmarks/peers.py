"""The usual tools, each behind the same call. GUDHI and giotto-ph are used where they are installed."""

import functools
import importlib.util
import warnings
from collections.abc import Callable

import numpy as np

from tdalib._arrays import Floats
from tdalib.topology.rips import rips
from tdalib.topology.summaries import finite_bars

Route = Callable[[Floats, bool], list[Floats]]  # from a cloud, or from distances if True, to [H0, H1]

HERA_ERROR = 0.01  # its default relative error


def has_gudhi() -> bool:
    return importlib.util.find_spec("gudhi") is not None


def has_giotto() -> bool:
    """giotto-ph is under the AGPL, so tdalib does not install it, even for its tests."""
    return importlib.util.find_spec("gph") is not None


def by_tdalib(x: Floats, precomputed: bool) -> list[Floats]:
    return rips(x, precomputed=precomputed)


def by_ripser(x: Floats, precomputed: bool) -> list[Floats]:
    from ripser import ripser

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it guesses at mistakes from the array's shape
        return ripser(x, distance_matrix=precomputed)["dgms"]


def _by_gudhi(x: Floats, precomputed: bool, collapses: int) -> list[Floats]:
    from gudhi.sklearn.rips_persistence import RipsPersistence

    kind = "full distance matrix" if precomputed else "point cloud"
    step = RipsPersistence([0, 1], input_type=kind, num_collapses=collapses, homology_coeff_field=2)
    return step.fit_transform([x])[0]


def _by_giotto(x: Floats, precomputed: bool) -> list[Floats]:
    from gph import ripser_parallel

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ripser_parallel(x, metric="precomputed" if precomputed else "euclidean", n_threads=1)["dgms"]


def routes() -> dict[str, Route]:
    """ripser, and its forks in GUDHI (with and without edge collapse) and giotto-ph.

    giotto-ph can collapse edges too, but took longer than GUDHI to do so on noise, circles and embeddings alike.
    """
    found: dict[str, Route] = {"ripser": by_ripser}
    if has_gudhi():
        for name, collapses in [("GUDHI", 0), ("GUDHI, collapsed", 1)]:
            found[name] = functools.partial(_by_gudhi, collapses=collapses)
    if has_giotto():
        found["giotto-ph"] = _by_giotto
    return found


def by_hera(a: Floats, b: Floats) -> float:
    import gudhi.hera

    return gudhi.hera.wasserstein_distance(a, b, order=1, internal_p=np.inf, delta=HERA_ERROR)


def same_diagram(a: Floats, b: Floats, *, rounding: float) -> bool:
    """Whether the bars that live longer than the rounding of the distances have the same births and deaths."""
    from scipy.spatial import KDTree

    for one, other in [(finite_bars(a), finite_bars(b)), (finite_bars(b), finite_bars(a))]:
        clear = one[one[:, 1] - one[:, 0] > 2 * rounding]
        near = KDTree(other).query_ball_point(clear, rounding, p=np.inf, return_length=True)
        if (near < KDTree(one).query_ball_point(clear, 0, return_length=True)).any():
            return False
    return bool(np.isinf(a).sum() == np.isinf(b).sum())
