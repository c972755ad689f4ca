"""Executes one notebook with papermill, in a process of its own.

It reads one line of JSON (the job) from standard input, and writes one for each cell that starts and one at the end.
Standard input then stays open as a lifeline: when it closes, because the runner asks to stop or has been killed, the
kernel is killed and the notebook is saved as far as it got.
"""

import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.engines import NBClientEngine, papermill_engines

from tdalib._inputs import LOG_VARIABLE
from tdalib.files import write_atomically
from tdalib.runner import _main_path, notebooks
from tdalib.runner.cover import attach_cover

_LOG_READS = "--IPKernelApp.exec_lines=__import__('tdalib._inputs')._inputs.log_reads()"


class OwnKernel(AsyncKernelManager):
    """Starts this very interpreter, whatever kernels the user has registered under the name python3."""

    started: "OwnKernel | None" = None

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        self.kernel_spec.argv[0] = sys.executable  # type: ignore[union-attr]
        OwnKernel.started = self


class Visible(NBClientEngine):
    """Keeps hold of the notebook being executed, so that it can be saved however the run ends."""

    notebook: nbformat.NotebookNode | None = None

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        cls.notebook = nb_man.nb
        return super().execute_managed_notebook(nb_man, kernel_name, **options)


def _kill_kernel() -> None:
    """End the kernel with the worker processes that it started."""
    pid = getattr(getattr(OwnKernel.started, "provisioner", None), "pid", None)
    if pid:
        try:
            if sys.platform == "win32":
                os.kill(pid, signal.SIGTERM)
            else:
                os.killpg(pid, signal.SIGKILL)
        except OSError:
            return


def _watch_lifeline() -> None:
    while os.read(0, 1024):
        pass
    while True:  # the kernel may not have started yet
        _kill_kernel()
        time.sleep(0.2)


def execute(
    source: Path, target: Path, values: dict[str, Any], tell: Callable[..., None], *, main_path: bool = False
) -> str:
    """Run a notebook, saving it before each cell and at the end. Return what went wrong, or "" if nothing did."""
    original = nbformat.reads(source.read_text(encoding="utf-8"), as_version=4)
    original.cells = [cell for cell in original.cells if not notebooks.has_tag(cell, "injected-parameters")]
    if main_path:
        original.cells = nbformat.from_dict(_main_path.main_path(original.cells))
    for cell in original.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    current = 0

    def save() -> None:
        write_atomically(target, nbformat.writes(Visible.notebook or original) + "\n")

    def starting(cell: nbformat.NotebookNode, cell_index: int) -> None:
        nonlocal current
        current, notebook = cell_index, Visible.notebook or original
        save()
        tell(done=cell_index / len(notebook.cells), section=notebooks.heading(notebook, cell_index))

    papermill_engines.register("tdalib", Visible)
    try:
        # papermill would read braces in a path as a template, so it is given no path.
        papermill.execute_notebook(
            original,
            None,
            values,
            engine_name="tdalib",
            kernel_name="python3",
            language="python",
            progress_bar=False,
            start_timeout=300,
            kernel_manager_class=OwnKernel,
            on_cell_execute=starting,
            extra_arguments=["--HistoryManager.enabled=False", *([_LOG_READS] if LOG_VARIABLE in os.environ else [])],
        )
        return ""
    except papermill.PapermillExecutionError as error:
        return notebooks.failure(Visible.notebook or original) or str(error)
    except DeadKernelError:
        return f"{notebooks.place(Visible.notebook or original, current)}: the kernel died, perhaps out of memory"
    finally:
        _kill_kernel()
        if Visible.notebook:
            attach_cover(Visible.notebook)
            Visible.notebook.metadata.papermill.pop("input_path", None)  # a whole copy of the notebook
            Visible.notebook.metadata.pop("widgets", None)  # nbclient fails on output widgets if told not to store them
        save()


def main() -> None:
    job = json.loads(sys.stdin.buffer.readline())
    messages = os.dup(1)
    os.dup2(2, 1)  # nothing that the kernel prints may reach the runner's pipe
    logging.getLogger("papermill").setLevel(logging.ERROR)
    threading.Thread(target=_watch_lifeline, daemon=True).start()

    def tell(**message: Any) -> None:
        os.write(messages, json.dumps(message).encode() + b"\n")

    tell(error=execute(Path(job["source"]), Path(job["target"]), job["values"], tell, main_path=job["main_path"]))


if __name__ == "__main__":
    main()
