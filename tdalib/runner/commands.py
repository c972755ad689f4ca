"""What each command does."""

import contextlib
import os
import sqlite3
import subprocess
import sys
from argparse import Namespace
from collections.abc import Generator, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from tdalib import paths
from tdalib.claims.committed import committed_claims
from tdalib.errors import InputError, one_of
from tdalib.runner import _lab, notebooks, own_study
from tdalib.runner._tables import remove_stale
from tdalib.runner.console import Progress, verdict_table
from tdalib.runner.execution import Job, OnProgress, Outcome, core_count, run_jobs
from tdalib.runner.summary import summary

MOST_AT_ONCE = 4  # without --jobs; a notebook can take two gigabytes


def _data_folder(options: Namespace) -> Path | None:
    folder = paths.named_data_folder(options.data)
    if folder and not folder.is_dir():
        raise InputError(
            f"The data folder {folder} does not exist. Check {'--data' if options.data else '$TDALIB_DATA'}."
        )
    return folder.resolve() if folder else None


def _takes_main_path(options: Namespace) -> bool:
    return getattr(options, "main_path", False)  # a program may pass options of its own making


def _with_data(options: Namespace) -> dict[str, str]:
    folder = _data_folder(options)
    return dict(os.environ) | ({"TDALIB_DATA": str(folder)} if folder else {})


def _notebook_folder() -> Path:
    """The checkout's notebooks; when installed, the user's own copies if --lab has made them."""
    copies = Path("notebooks").resolve()
    is_ours = any((copies / path.name).exists() for path in paths.NOTEBOOKS.glob("*.ipynb"))
    return copies if paths.CHECKOUT is None and is_ours else paths.NOTEBOOKS


def tests(options: Namespace, words: Sequence[str]) -> int:
    if paths.CHECKOUT is None:
        raise InputError("The tests are not installed with the package. Run `python run_all.py --test` in a checkout.")
    ours = {i + k for i, word in enumerate(words) if word == "--data" for k in (0, 1)}
    rest = [word for i, word in enumerate(words) if i not in ours and word.split("=")[0] not in ("--test", "--data")]
    return subprocess.call([sys.executable, "-m", "pytest", *rest], cwd=paths.CHECKOUT, env=_with_data(options))


def lab(options: Namespace, passed_on: Sequence[str]) -> int:
    if options.full or options.set or options.sweep or options.publish or _takes_main_path(options):
        raise InputError(
            "--lab takes no --full, --main-path, --set, --sweep or --publish. Change the parameters cell instead."
        )
    return _lab.serve(options.notebooks, passed_on, _with_data(options))


def plan(options: Namespace, words: Sequence[str], fixed: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
    """Return the chosen notebooks with their parameters' values. All that can be refused is refused here."""
    chosen = notebooks.select(_notebook_folder(), words)
    settings = notebooks.assign(
        chosen, {**fixed, **dict(notebooks.split_setting(text, "--set") for text in options.set)}
    )
    out, data = options.out.expanduser().resolve(), _data_folder(options)
    if out in {path.parent for path in chosen}:
        raise InputError("--out is the notebooks' own folder, and would overwrite them. Use --publish for that.")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out takes a folder, and {options.out} is a file.")
    if options.publish and (options.set or options.sweep):
        raise InputError(
            "--publish takes no --set or --sweep: a notebook would show outputs that its parameters do not give."
        )
    if options.publish and _takes_main_path(options):
        raise InputError("--publish takes no --main-path: the notebook would lose its appendix.")
    if options.publish and paths.CHECKOUT is None and chosen[0].parent == paths.NOTEBOOKS:
        raise InputError(
            "--publish would change the installed package. Use a checkout, or the copies that --lab makes."
        )
    common = {"full": options.full or None, "data_dir": data and str(data), "out_dir": str(out)}
    return {
        path: {name: value for name, value in common.items() if value and name in notebooks.parameters(path)} | values
        for path, values in settings.items()
    }


@contextlib.contextmanager
def _only_writer(options: Namespace) -> Iterator[None]:
    """Keep other runs out of --out. SQLite's lock works on every system, and ends with a killed process."""
    out = options.out.expanduser()
    out.mkdir(parents=True, exist_ok=True)
    (out / ".lock").touch()  # a folder that cannot be written is an OSError
    with contextlib.closing(sqlite3.connect(out / ".lock", timeout=0)) as lock:
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
        except sqlite3.Error as error:  # on a network disk without locks, the run goes ahead
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"Another run is writing to {options.out}. Wait, or name another --out.") from None
        yield


def _publish(outcome: Outcome, before: bytes, options: Namespace) -> str:
    from tdalib.runner.publish import publish

    if outcome.job.source.read_bytes() != before:
        return "; not published, because its source was edited during the run"
    folders = {Path.cwd(): ".", Path.home(): "~", paths.data_folder(options.data).resolve(): "data"}
    publish(outcome.job.target, outcome.job.source, folders=folders | {outcome.job.target.parent: "results"})
    return "; published" + ("" if options.full else " at classroom size")


def run_planned(planned: Mapping[Path, dict[str, Any]], options: Namespace) -> list[Outcome]:
    """Run notebooks, showing their progress, and write their site."""
    from tdalib.runner.site import write_site

    out = options.out.expanduser().resolve()
    main_path = _takes_main_path(options)
    jobs = [
        Job(path.stem, path, out / path.name, values, options.timeout, main_path) for path, values in planned.items()
    ]
    sources = {job.name: job.source.read_bytes() for job in jobs}
    out.mkdir(parents=True, exist_ok=True)
    remove_stale(out, "claims.csv", "claims.html", "index.html")

    alone = [job for job in jobs if _has_tag(job.source, "runs-alone")]  # it measures time
    at_once = options.jobs or min(core_count(), MOST_AT_ONCE)
    together = [job for job in jobs if job not in alone]
    if at_once > 1:  # the quick ones come last, so that all cores end together
        together.sort(key=lambda job: not _has_tag(job.source, "starts-first"))
    done: dict[str, Outcome] = {}
    with contextlib.closing(Progress(len(jobs))) as progress:
        for batch, width in ((together, at_once), (alone, 1)):
            running = run_jobs(batch, at_once=width, cache=out / ".cache", on_progress=progress.update, borrow=True)
            with contextlib.closing(running):
                for outcome in running:
                    done[outcome.job.name] = outcome
                    publishing = options.publish and not outcome.error
                    progress.finish(
                        outcome, _publish(outcome, sources[outcome.job.name], options) if publishing else ""
                    )

    write_site(out, [job.target for job in jobs], {name: outcome.error for name, outcome in done.items()})
    return [done[job.name] for job in jobs]


def notebooks_once(options: Namespace) -> int:
    planned = plan(options, options.notebooks, {})
    own_study.check_manifests(planned)
    every = getattr(options, "all_claims", False)
    with _only_writer(options):
        outcomes = run_planned(planned, options)
        print(f"\n{verdict_table(outcomes) if every else summary(outcomes, committed_claims())}", flush=True)
        own_study.print_verdicts(outcomes)
    print(f"Open {options.out / 'index.html'}. The claims are also in claims.csv.", flush=True)
    return report_failures(outcomes, options)


def report_failures(outcomes: Sequence[Outcome], options: Namespace) -> int:
    failed = [outcome for outcome in outcomes if outcome.error]
    for outcome in failed:
        print(f"\n{outcome.job.name} failed: {outcome.error}", file=sys.stderr)
        if outcome.job.target.exists():
            kept = options.out / outcome.job.target.relative_to(options.out.expanduser().resolve())
            print(f"The notebook so far is in {kept}.", file=sys.stderr)
    return int(bool(failed))


def _has_tag(notebook: Path, tag: str) -> bool:
    return any(notebooks.has_tag(cell, tag) for cell in notebooks.read(notebook)["cells"])


def sweep(options: Namespace) -> int:
    from tdalib.runner import cluster, grid, sweeps

    asked, out = grid.read_grid(options.sweep), options.out.expanduser().resolve()
    words = options.notebooks or [asked.notebook]
    if not all(words):
        raise InputError("A sweep needs a notebook. Name it first, as in: 02 --sweep window=15..25")
    if both := asked.axes.keys() & {notebooks.split_setting(text, "--set")[0] for text in options.set}:
        raise InputError(f"{min(both)} is given to both --set and --sweep. Leave one out.")
    planned, timeout_s = plan(options, words, asked.fixed), options.timeout or (14400 if options.full else 1800)
    if not options.scheduler:  # a cluster may have files that this machine lacks
        own_study.check_manifests(planned)
    how: dict[str, Any] = {
        "out": out,
        "timeout_s": timeout_s,
        "main_path": _takes_main_path(options) or asked.main_path,
    }
    points = [
        point
        for source, fixed in planned.items()
        for point in sweeps.make_points(source, fixed, grid.points(source, asked.axes), **how)
    ]
    alone = any(_has_tag(path, "runs-alone") for path in planned)
    at_once = 1 if alone else options.jobs or min(core_count(), MOST_AT_ONCE)

    def engine(jobs: Sequence[Job], on_progress: OnProgress) -> Generator[Outcome, None, None]:
        if options.scheduler:
            return cluster.run_on_cluster(jobs, options.scheduler)
        return run_jobs(jobs, at_once=at_once, cache=out / ".cache", on_progress=on_progress)

    with _only_writer(options):
        outcomes = sweeps.run_sweep(points, out=out, engine=engine, plot=getattr(options, "plot", None) or asked.plot)
    print(f"\nThe table is {options.out / 'sweep.csv'}, its plot sweep.png, and index.html leads to each notebook.")
    return report_failures(outcomes, options)


def download(options: Namespace) -> int:
    from tdalib.datasets.download import download as fetch
    from tdalib.datasets.sources import SOURCES

    fetch(SOURCES[one_of(options.download.lower(), "--download", SOURCES)], paths.data_folder(options.data))
    return 0


def channels(options: Namespace) -> int:
    from tdalib.io.signal_files import list_channels

    table = list_channels(options.channels)
    lines = table.drop(columns="note").to_string(index=False, na_rep="", float_format="{:g}".format).split("\n")
    for note, names in table[table["note"] != ""].groupby("note", sort=False)["column"]:
        lines += ["", f"{', '.join(map(str, names))}: {note}"]
    for line in lines:
        print("".join(c if c.isprintable() else " " for c in line))  # a name must not steer a terminal
    return 0
