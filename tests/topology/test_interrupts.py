"""Ctrl-C reaches only the main thread, which then sets a flag. The work must end at that flag, wherever it runs."""

import _thread
import functools
import signal
import threading
import time
from concurrent.futures import CancelledError, wait

import numpy as np
import pytest

from tdalib import _jit as jit
from tdalib import landmarks, rips
from tdalib.evaluation.trees import grow_forest
from tdalib.features.subwindow_images import shape_diagrams
from tdalib.topology import distances, segments

RNG = np.random.default_rng(0)
A, B = (np.c_[np.zeros(500), RNG.random(500)] for _ in range(2))


@pytest.fixture
def ctrl_c_is_heard():
    """A shell starts background jobs with SIGINT ignored, and the tests may be one."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_a_kernel_in_another_thread(monkeypatch, ctrl_c_is_heard):
    seen, waiting = [], threading.Event()
    monkeypatch.setattr(jit, "wait", lambda *futures, timeout: waiting.set() or wait(*futures, timeout))

    def until_stopped(stop):
        waiting.wait(60)
        _thread.interrupt_main()
        for _ in range(6000):  # only so that a failure cannot hang
            if stop[0]:
                break
            time.sleep(0.01)
        seen.append(stop[0])

    with pytest.raises(KeyboardInterrupt):
        jit._stoppable(until_stopped, long=True)
    assert seen == [1]


@pytest.mark.parametrize(
    "work",
    [
        lambda: distances.wasserstein(A, B),
        lambda: distances.bottleneck(A, B),
        lambda: distances.hausdorff(A, B),
        lambda: landmarks(A, 9),
        lambda: rips(A, thresh=0.5),
        lambda: shape_diagrams(A[:, 1], fs=100),
        lambda: segments.segment_summaries(RNG.random(600), np.array([0]), 600, np.array([300])),
    ],
)
def test_a_worker_that_is_stopped_returns_no_result(work, monkeypatch):
    monkeypatch.setattr(jit._worker, "stop", np.ones(1, np.int64), raising=False)
    with pytest.raises(CancelledError):
        work()


def test_a_stopped_matching_does_no_work():
    points, starts, pair = np.r_[A, B], np.array([0, 500, 1000]), (np.array([0]), np.array([1]))
    out = np.full(1, -1.0)
    distances._wasserstein_q_kernel(
        points, starts, *pair, 2.0, False, *distances._scratch(1000), out, np.ones(1, np.int64)
    )
    assert out[0] == -1


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that sends a signal")
def test_a_kernel_that_returns_several_arrays_ends_in_a_plain_interrupt():
    columns, labels = RNG.random((9, 30)), np.arange(30.0) % 2
    grow = functools.partial(grow_forest, columns, columns.argsort(), labels, np.arange(30))
    grow(1, 5, 0)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
            while True:
                grow(20_000, 5, 0)
    finally:
        signal.signal(signal.SIGVTALRM, before)
