"""The runner's part in a report on a user's study: refusing a faulty manifest at once, and printing the verdict."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tdalib.notebook.verdict import verdict_in
from tdalib.runner import notebooks
from tdalib.runner.execution import Outcome

_QUICK_BYTES, _TRIED = 5 * 2**20, 5
_READS = re.compile(r"\b(check_manifest|start_run)\(")  # another notebook may mean something else by "manifest"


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
