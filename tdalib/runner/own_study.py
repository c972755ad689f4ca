"""The runner's part in a report on a user's study: checking its manifest, printing its verdict, applying its model."""

import csv
import re
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tdalib.errors import InputError, one_of
from tdalib.files import _as_text
from tdalib.notebook.parameters import Parameter
from tdalib.notebook.verdict import Verdict, verdict_in
from tdalib.runner import notebooks
from tdalib.runner.execution import Outcome

_QUICK_BYTES, _TRIED = 5 * 2**20, 5
_READS = re.compile(r"\b(check_manifest|start_run)\(")  # another notebook may mean something else by "manifest"
_OF_NEW_FILES = {
    "start_s": Parameter("start_s", "float", allowed="at least 0"),
    "end_s": Parameter("end_s", "float", allowed="above 0"),
    "fs": Parameter("fs", "float", allowed="above 0"),
    "column": Parameter("column", "str"),
}


def check_manifests(planned: Mapping[Path, Mapping[str, Any]]) -> None:
    """Raise what a notebook would raise about its manifest, before a kernel is started for it.

    A wrong `column` or `fs` shows only in a recording, so the first few that differ in these are read, if small.
    """
    for path, values in planned.items():
        if values.get("manifest") and any(_READS.search(cell["source"]) for cell in notebooks.read(path)["cells"]):
            from tdalib.io.manifest import check_manifest, load_study  # pandas is slow to import

            firsts = check_manifest(values["manifest"]).drop_duplicates(["column", "fs"]).head(_TRIED)
            for line, file in firsts["path"].items():
                if Path(file).stat().st_size <= _QUICK_BYTES:
                    load_study(firsts.loc[[line]])


def print_verdicts(outcomes: Sequence[Outcome]) -> None:
    """Print the verdict of each notebook that finished with one. Among other notebooks, the example's is left out."""
    for outcome in outcomes:
        wanted = not outcome.error and (len(outcomes) == 1 or outcome.job.values.get("manifest"))
        if wanted and (verdict := verdict_in(notebooks.read(outcome.job.target))):
            print(f"\n{verdict.as_text()}\n", flush=True)


def apply_model(options: Namespace) -> int:
    """Print, as CSV, what notebook 08's saved model makes of each file that the command names."""
    from tdalib.report._model import _applied

    if not options.notebooks:
        raise InputError("--apply needs recordings after the model, as in --apply results/model.json new.csv.")
    given = {}
    for name, _, value in (setting.partition("=") for setting in options.set):
        given[name] = _OF_NEW_FILES[one_of(name, "With --apply, the name in --set", _OF_NEW_FILES)].convert(value)
    verdict, table = _applied(options.apply, options.notebooks, given)
    print(Verdict(f"The study's verdict: {verdict}.").as_text(), file=sys.stderr)
    rows = [list(table), *table.to_numpy().tolist()]
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return 0
