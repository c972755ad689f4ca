"""Running a grid of parameters: one notebook a point, one tidy table, and going on where an earlier run stopped."""

import contextlib
import difflib
import fnmatch
import functools
import json
import re
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tdalib import paths
from tdalib._inputs import stamps
from tdalib.claims.verdicts import _FIRST_COLUMNS, _LATER_COLUMNS
from tdalib.files import write_atomically
from tdalib.runner import fingerprint, notebooks
from tdalib.runner._tables import remove_stale, write_table
from tdalib.runner.console import Progress, clock
from tdalib.runner.execution import Job, OnProgress, Outcome

Engine = Callable[[Sequence[Job], OnProgress], Generator[Outcome, None, None]]
_OWN_COLUMNS = (*_FIRST_COLUMNS, "error", "file", *_LATER_COLUMNS)


@dataclass(frozen=True)
class Point:
    swept: dict[str, Any]
    job: Job

    @property
    def receipt(self) -> Path:
        """Written only once the notebook has run to its end."""
        return self.job.target.with_suffix(".done")


def make_points(
    source: Path,
    fixed: Mapping[str, Any],
    grid: Sequence[dict[str, Any]],
    *,
    out: Path,
    timeout_s: float,
    main_path: bool = False,
) -> list[Point]:
    """Name each point by its values, and by a digest of everything that its result depends on."""
    code = [fingerprint.notebook_version(source), fingerprint.package_version(), fingerprint.library_versions()]
    defaults = {name: parameter.default for name, parameter in notebooks.parameters(source).items()}
    data_version = functools.cache(functools.partial(fingerprint.data_version, ignoring=out))
    made = []
    for swept in grid:
        values = {name: value for name, value in fixed.items() if name != "out_dir"} | swept
        if "data_dir" in defaults and not values.get("data_dir") and paths.data_folder().is_dir():
            values["data_dir"] = str(paths.data_folder().resolve())
        data = {
            name: data_version(name, value) for name, value in (defaults | values).items() if isinstance(value, str)
        }
        label = " ".join(f"{name}={value}" for name, value in swept.items())
        stem = re.sub(r"[^\w.=-]+", "_", f"{source.stem} {label}", flags=re.ASCII)[:90]
        folder = out / "sweep" / f"{stem}_{fingerprint.digest([code, values, data, main_path])}"
        if "out_dir" in defaults:
            values["out_dir"] = str(folder)
        target = folder.with_name(f"{folder.name}.ipynb")
        made.append(Point(swept, Job(f"{source.stem} {label}", source, target, values, timeout_s, main_path)))
    return made


def _finished(point: Point) -> Outcome | None:
    try:
        receipt = json.loads(point.receipt.read_bytes())
        claims, read = receipt["claims"], receipt["read"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return Outcome(point.job, 0, "", claims) if point.job.target.exists() and stamps(read) == read else None


def _rows(points: Sequence[Point], outcomes: Mapping[Path, Outcome]) -> list[list[Any]]:
    rows = []
    for point in points:
        if outcome := outcomes.get(point.job.target):
            values = [json.dumps(value) if isinstance(value, list) else value for value in point.swept.values()]
            claims = ([] if outcome.error else outcome.claims) or [{"notebook": point.job.source.stem}]
            own = {"error": outcome.error, "file": f"sweep/{point.job.target.name}"}
            rows += [[*values, *map((claim | own).get, _OWN_COLUMNS)] for claim in claims]
    return rows


def _write_report(
    out: Path, points: Sequence[Point], outcomes: Mapping[Path, Outcome], header: Sequence[str], plot: Sequence[str]
) -> None:
    import pandas as pd

    from tdalib.plots.sweep import sweep_png
    from tdalib.runner.frame import page
    from tdalib.runner.render import _alone, render

    table = pd.DataFrame(_rows(points, outcomes), columns=header, dtype=object)
    write_atomically(out / "sweep.png", sweep_png(table, header[: -len(_OWN_COLUMNS)], plot))
    ids = list(table["id"].dropna().unique())
    for pattern in plot:
        if ids and not any(fnmatch.fnmatchcase(id, pattern) for id in ids):
            nearest = ", ".join(difflib.get_close_matches(pattern, ids, cutoff=0))
            print(f"No claim to plot is named {pattern}. The nearest are {nearest}, and sweep.csv has them all.")
    items = []
    for point in points:
        name, target, error = escape(point.job.name), point.job.target, outcomes[point.job.target].error
        if target.exists():
            back = '<p><a href="../index.html">Back to the sweep</a></p>'
            write_atomically(
                target.with_suffix(".html"),
                page(point.job.name, back + render(notebooks.read(target), _alone(point.job.source.name))[0]),
            )
            name = f'<a href="sweep/{quote(target.stem)}.html">{name}</a>'
        items.append(f"<li>{name}" + (f'<p class="failed">{escape(error)}</p>' if error else "") + "</li>")
    body = '<h1>A sweep</h1><p>Every claim at every point is in <a href="sweep.csv">sweep.csv</a>.</p>'
    body += f'<img src="sweep.png" alt="The claims against the swept parameters"><ul>{"".join(items)}</ul>'
    write_atomically(out / "index.html", page("tdalib: a sweep", body))


def run_sweep(points: Sequence[Point], *, out: Path, engine: Engine, plot: Sequence[str] = ()) -> list[Outcome]:
    """Run the points that have not finished before. sweep.csv is brought up to date after each.

    `plot` names the claims for sweep.png, in place of the headlines.
    """
    header = [*(f"parameter_{name}" if name in _OWN_COLUMNS else name for name in points[0].swept), *_OWN_COLUMNS]
    outcomes = {point.job.target: outcome for point in points if (outcome := _finished(point))}
    waiting = {point.job.target: point for point in points if point.job.target not in outcomes}
    write_table(out / "sweep.csv", header, _rows(points, outcomes))
    remove_stale(out, "sweep.png", "index.html")
    print(f"{len(points)} points: {len(outcomes)} finished earlier, {len(waiting)} to run.", flush=True)

    began = time.monotonic()
    if waiting:
        with (
            contextlib.closing(Progress(len(waiting), sections=False)) as progress,
            contextlib.closing(engine([point.job for point in waiting.values()], progress.update)) as running,
        ):
            for count, outcome in enumerate(running, start=1):
                if not outcome.error:
                    outside = (path for path in outcome._read if not Path(path).is_relative_to(out))
                    read = stamps(outside, time.time_ns() - round(1e9 * outcome.seconds))
                    write_atomically(
                        waiting[outcome.job.target].receipt, json.dumps({"claims": outcome.claims, "read": read})
                    )
                outcomes[outcome.job.target] = outcome
                write_table(out / "sweep.csv", header, _rows(points, outcomes))
                left_s = (time.monotonic() - began) * (len(waiting) - count) / count
                progress.finish(outcome, f" ({len(outcomes)} of {len(points)}, about {clock(left_s)} left)")
    _write_report(out, points, outcomes, header, plot)
    return [outcomes[point.job.target] for point in points]
