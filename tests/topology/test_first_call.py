"""Before the kernels are compiled."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.spatial.distance import pdist, squareform

from tdalib import rips
from tdalib._compiler_notice import FLAG_VARIABLE, NOTICE
from tdalib.topology import _ripser


@pytest.mark.parametrize("seed", range(12))
def test_ripser_stands_in_with_the_same_arrays(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    cloud = rng.normal(size=(rng.choice([1, 2, 30, 70]), rng.integers(1, 7)))
    cloud = (cloud.round(seed % 3) + 1e3 * (seed % 2)) * (scale := 10.0 ** rng.choice([-90, 0, 60]))  # with ties
    matrix = squareform(pdist(cloud))
    calls = [(cloud, {}), (cloud, {"maxdim": 0}), (cloud, {"thresh": scale}), (cloud, {"metric": "cityblock"})]
    calls += [(matrix, {"precomputed": True}), (csr_matrix(matrix * (matrix < 2 * scale)), {"precomputed": True})]
    compiled = [rips(x, **options) for x, options in calls]
    monkeypatch.setattr(_ripser, "_is_compiled", lambda _: False)
    monkeypatch.setattr(_ripser, "stand_in_s", 1000)
    for (x, options), expected in zip(calls, compiled, strict=True):
        assert [bars.tolist() for bars in rips(x, **options)] == [bars.tolist() for bars in expected]
    assert _ripser.stand_in_s < 1000


@pytest.mark.parametrize("in_a_run", [False, True])
def test_a_first_small_rips_compiles_nothing_and_a_long_wait_is_told_once(tmp_path, in_a_run):
    script = """
import numpy, os, pathlib, tdalib
from tdalib import _compiler_notice
_compiler_notice._SILENT_S = 0
assert len(tdalib.rips(numpy.random.default_rng(0).normal(size=(100, 3)))[0]) == 100
assert not list(pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*.nbi"))
tdalib.sublevel([1, 0, 2]), tdalib.landmarks([[0], [1], [2]], 2)
"""
    flag = tmp_path / "flag"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), FLAG_VARIABLE: str(flag) if in_a_run else ""}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stderr, flag.exists()) == (0, "" if in_a_run else NOTICE + "\n", in_a_run)
