"""What a run prints: progress while it goes, and the verdicts at the end."""

import sys
import threading
import time
from collections import Counter
from collections.abc import Sequence

from tqdm import tqdm

from tdalib.claims.verdicts import VERDICTS
from tdalib.runner.execution import Job, Outcome


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02d}"


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.4g}"


class Progress:
    """A bar on a terminal; in a log, one line for each section that a notebook reaches."""

    def __init__(self, jobs: int, *, sections: bool = True) -> None:
        layout = "{percentage:3.0f}%|{bar:20}| {elapsed}, about {remaining} left. {desc}"
        self._bar = tqdm(
            total=jobs, bar_format=layout, disable=not sys.stdout.isatty(), file=sys.stdout, leave=False, smoothing=0
        )
        self._log_sections = sections and self._bar.disable
        self._done: dict[str, float] = {}
        self._sections: dict[str, str] = {}
        self._began, self._lock = time.monotonic(), threading.Lock()

    def say(self, text: str) -> None:
        self._bar.write(f"[{clock(time.monotonic() - self._began):>5}] {text}", file=sys.stdout)
        sys.stdout.flush()

    def update(self, job: Job, done: float, section: str) -> None:
        with self._lock:
            self._done[job.name] = done
            self._bar.n = sum(self._done.values())
            self._bar.set_description_str(f"{job.name}: {section}")
            if self._log_sections and section and self._sections.get(job.name) != section:
                self.say(f"{job.name}: {section}")
            self._sections[job.name] = section

    def finish(self, outcome: Outcome, more: str = "") -> None:
        self.update(outcome.job, 1, "")
        state = "FAILED after" if outcome.error else "finished in"
        self.say(f"{outcome.job.name} {state} {clock(outcome.seconds)}{more}")

    def close(self) -> None:
        self._bar.close()


def verdict_table(outcomes: Sequence[Outcome]) -> str:
    """Return each notebook's claims as aligned text, with a count of the verdicts."""
    claims = [claim for outcome in outcomes for claim in outcome.claims]
    if not claims:
        return "No claims were recorded."
    width = max(len(claim["id"]) for claim in claims)
    lines = [f"  {'claim':<{width}}  published  reproduced  verdict"]
    for outcome in outcomes:
        if outcome.claims:
            lines.append(f"{outcome.job.name} ({outcome.claims[0]['data']})")
        lines += [
            f"  {claim['id']:<{width}}  {number(claim['published']):>9}  "
            f"{number(claim['reproduced']):>10}  {claim['verdict']}"
            for claim in outcome.claims
        ]
    counts = Counter(claim["verdict"] for claim in claims)
    return "\n".join([*lines, "", ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])])
