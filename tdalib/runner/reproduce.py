"""--reproduce: fetch what is missing, run the studies in full, and compare every claim with the committed run's."""

import importlib.metadata
import re
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from tdalib import paths
from tdalib.claims.agreement import TOLERANCE, Comparison, compare_claims
from tdalib.claims.committed import claims_in
from tdalib.datasets.by_notebook import _ONLY_FOR, USED_BY
from tdalib.datasets.committed_data import data_difference, fetch_missing
from tdalib.datasets.sources import Source
from tdalib.errors import InputError
from tdalib.runner import commands, notebooks
from tdalib.runner._main_path import main_path
from tdalib.runner._tables import remove_stale, write_table
from tdalib.runner.execution import Outcome

_COLUMNS = ("id", "notebook", "committed", "reproduced", "committed_verdict", "verdict", "agrees", "same_data")


def _printed(notebook: notebooks.Notebook) -> str:
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    return "\n".join("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)


def _rests_on(claim: str, name: str) -> bool:
    """Whether a claim depends on one of its notebook's data sets."""
    return claim.startswith(_ONLY_FOR.get(name, ""))


def _chosen(options: Namespace) -> dict[Path, notebooks.Notebook]:
    """The notebooks that come with tdalib, as committed. A user's copies may have been edited and rerun."""
    if options.set or options.sweep or options.publish:
        raise InputError("--reproduce repeats the committed run, so it takes no --set, --sweep or --publish.")
    available = [path for path in notebooks.select(paths.NOTEBOOKS, []) if path.name[:2] in USED_BY]
    chosen = notebooks.select(paths.NOTEBOOKS, options.notebooks) if options.notebooks else available
    committed = {}
    for path in chosen:
        if path.resolve() not in [one.resolve() for one in available]:
            raise InputError(f"--reproduce takes tdalib's own notebooks 01 to 07 and 10, not {path.name}. Use --full.")
        committed[path] = notebooks.read(path)
        claims = claims_in(committed[path])
        simulated = any("stand-in" in one["data"] for one in claims[:1]) or any(
            "simulated" in one["data"] for one in claims for name in _ONLY_FOR if _rests_on(one["id"], name)
        )
        if not claims or simulated or "Classroom size. Data:" in _printed(committed[path]):
            restore = f"git restore notebooks/{path.name}" if paths.CHECKOUT else "installing tdalib again"
            raise InputError(
                f"{path.name} no longer holds the full run on real data, so there is nothing to compare with. "
                f"Keep a copy if you have changed it, and get the original back with: {restore}"
            )
    return committed


def _other_versions(notebook: notebooks.Notebook) -> list[str]:
    """The libraries whose version here is not the one that a notebook's last line names."""
    line = re.search(r"on Python [\w.]+, with (.+)\.$", _printed(notebook), re.MULTILINE)
    changed = []
    for name, then in re.findall(r"([\w-]+) (\d[^ ,]*)", line[1] if line else ""):
        now = next((found.version for found in importlib.metadata.distributions(name=name)), "missing")
        if now != then:
            changed.append(f"{name} {then} (here {now})")
    return changed


def _report(outcome: Outcome, compared: Sequence[Comparison], other_data: Sequence[str], lacking: Sequence[str]) -> str:
    agreeing = sum(one.agrees for one in compared)
    lines = [f"{outcome.job.name}: {agreeing} of {len(compared)} claims agree"]
    if outcome.error:
        lines[0] += " (it failed)"
    lines += [f"  Its data is not the committed run's, so other numbers are expected. {why}" for why in other_data]
    lines += [f"  The claims that rest on {name} are not compared, since it could not be fetched." for name in lacking]
    if not outcome.error:
        lines += [f"  {one.id}: {one.difference}" for one in compared if not one.agrees]
    return "\n".join(lines)


def _conclusion(compared: Sequence[Comparison]) -> str:
    agreeing, equal = sum(one.agrees for one in compared), sum(one.is_equal for one in compared)
    return (
        f"{agreeing} of {len(compared)} claims agree with the committed run, {equal} of them to every digit.\n"
        f"To agree, a claim keeps its verdict and is within {TOLERANCE:.1%} (a number below 1: within {TOLERANCE})."
    )


def reproduce(options: Namespace, *, sources: Mapping[str, Source] | None = None) -> int:
    """Return 1 if a set cannot be fetched, a notebook fails, or a claim differs on the committed run's data."""
    committed = _chosen(options)
    folder = paths.data_folder(options.data)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"The data folder {folder} is a file. Name a folder with --data.")
    folder.mkdir(parents=True, exist_ok=True)
    options = Namespace(**vars(options) | {"full": True, "data": folder})
    planned = commands.plan(options, [str(path) for path in committed], {})  # refuse before anything is fetched
    remove_stale(options.out.expanduser(), "reproduction.csv")

    needed = list(dict.fromkeys(name for path in committed for name in USED_BY[path.name[:2]]))
    failed = fetch_missing(needed, folder, sources=sources)
    for name, message in failed.items():
        print(f"\n{name}: {message}\n", file=sys.stderr, flush=True)
    if present := [name for name in needed if name not in failed]:
        print(f"Comparing the signals with the committed run's: {', '.join(present)}.", flush=True)
    differences = {name: data_difference(name, folder, sources=sources) for name in present}
    lacking = {path.stem: [name for name in USED_BY[path.name[:2]] if name in failed] for path in committed}
    stopped = {stem: [name for name in sets if name not in _ONLY_FOR] for stem, sets in lacking.items()}
    planned = {path: values for path, values in planned.items() if not stopped[path.stem]}
    with commands._only_writer(options):
        outcomes = commands.run_planned(planned, options) if planned else []

    by_name = {path.stem: notebook for path, notebook in committed.items()}
    reports, rows, every, differs = [], [], [], False
    for outcome in outcomes:
        notebook_name = outcome.job.name
        cells = by_name[notebook_name]["cells"]
        expected = claims_in({"cells": main_path(cells) if outcome.job.main_path else cells})
        absent, compared = lacking[notebook_name], compare_claims(expected, outcome.claims)
        compared = [one for one in compared if not any(_rests_on(one.id, name) for name in absent)]
        other = [name for name in USED_BY[notebook_name[:2]] if differences.get(name)]
        same_data = {one.id: not any(_rests_on(one.id, name) for name in other) for one in compared}
        differs |= any(same_data[one.id] and not one.agrees for one in compared)
        reports.append(_report(outcome, compared, [f"{name}: {differences[name]}" for name in other], absent))
        rows += [[one.id, notebook_name, *one.values, *one.verdicts, one.agrees, same_data[one.id]] for one in compared]
        every += compared
    reports += [f"{name}: not run, for want of {' and '.join(sets)}" for name, sets in stopped.items() if sets]

    code = commands.report_failures(outcomes, options)
    print("", *reports, sep="\n")
    if outcomes:
        write_table(options.out.expanduser() / "reproduction.csv", _COLUMNS, rows)
        print(f"\n{_conclusion(every)}")
        if other_sets := [name for name in present if differences[name]]:
            print(f"Not the committed run's data, as told above: {', '.join(other_sets)}. That is no failure.")
        if differs and (versions := sorted({one for book in by_name.values() for one in _other_versions(book)})):
            print(f"The committed run had other versions, which constraints.txt pins: {', '.join(versions)}.")
        print(f"Open {options.out / 'index.html'}. The comparison is in reproduction.csv.", flush=True)
    return int(bool(code or failed or differs))
