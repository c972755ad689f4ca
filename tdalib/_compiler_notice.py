"""Saying, once, that a long wait is for the compiler."""

import contextlib
import os
import sys
import threading
import time
from pathlib import Path

from numba.core import event

NOTICE = "tdalib is compiling its fast code for this machine. That can take a minute, and is kept for the next time."
FLAG_VARIABLE = "TDALIB_COMPILING_FLAG"  # the runner names a file to make instead, so that no notebook holds the notice
_SILENT_S = 2.0


class _Notice(event.Listener):
    """Numba compiles one function at a time, and those that it calls inside that."""

    def __init__(self) -> None:
        self.depth, self.waited_s, self.began, self.said = 0, 0.0, 0.0, False
        self.timer: threading.Timer | None = None

    def say(self) -> None:
        self.said = True
        with contextlib.suppress(OSError):
            if flag := os.environ.get(FLAG_VARIABLE):
                Path(flag).touch()
            else:
                print(NOTICE, file=sys.stderr, flush=True)

    def on_start(self, compiling: event.Event) -> None:
        self.depth += 1
        if self.depth == 1 and not self.said and str(compiling.data["dispatcher"].__module__).startswith("tdalib."):
            self.began, self.timer = time.monotonic(), threading.Timer(max(0, _SILENT_S - self.waited_s), self.say)
            self.timer.daemon = True
            self.timer.start()

    def on_end(self, _compiling: event.Event) -> None:
        self.depth = max(0, self.depth - 1)
        if self.depth == 0 and self.timer:
            self.timer.cancel()
            self.waited_s, self.timer = self.waited_s + time.monotonic() - self.began, None


def announce_long_waits() -> None:
    event.register("numba:compile", _Notice())
