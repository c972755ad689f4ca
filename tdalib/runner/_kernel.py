"""A Jupyter kernel that runs one cell at a time, each with a time limit, in an empty folder. Outputs are not kept."""

import ast
import contextlib
import json
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

_START_S = 300


class LostKernel(Exception):
    """A cell ran out of time or ended the kernel, which is of no further use."""


@dataclass(frozen=True)
class Kernel:
    manager: KernelManager
    client: BlockingKernelClient
    stop: threading.Event

    def _reply(self, code: str, limit_s: float, **options: Any) -> dict[str, Any]:
        self.client.execute(code, allow_stdin=False, stop_on_error=False, **options)
        deadline = time.monotonic() + limit_s
        while self.manager.is_alive():
            if self.stop.is_set():
                raise KeyboardInterrupt
            if time.monotonic() > deadline:
                raise LostKernel(f"stopped after the time limit of {limit_s:g} s")
            with contextlib.suppress(queue.Empty):
                reply: dict[str, Any] = self.client.get_shell_msg(timeout=0.1)["content"]
                if any(payload["source"] == "ask_exit" for payload in reply.get("payload", [])):
                    break
                return reply
        raise LostKernel("it ended the kernel, perhaps out of memory")

    def run(self, code: str, limit_s: float) -> str:
        """Run a cell, and return its error, or "" if it had none."""
        reply = self._reply(code, limit_s)
        return "" if reply["status"] == "ok" else f"{reply.get('ename')}: {reply.get('evalue')}".rstrip(": ")

    def call(self, module: str, function: str, *arguments: Any, limit_s: float) -> Any:
        """Return function(*arguments, the kernel's variables), or None if that fails. Both ways go as JSON."""
        imported = "__import__('importlib').import_module({!r})".format
        given = f"*{imported('json')}.loads({json.dumps(arguments)!r}), {imported('IPython')}.get_ipython().user_ns"
        asked = {"result": f"{imported('json')}.dumps({imported(module)}.{function}({given}))"}
        reply = self._reply("", limit_s, silent=True, user_expressions=asked)
        try:
            return json.loads(ast.literal_eval(reply["user_expressions"]["result"]["data"]["text/plain"]))
        except (KeyError, ValueError, SyntaxError):
            return None


@contextlib.contextmanager
def started_kernel(environment: Mapping[str, str], stop: threading.Event) -> Iterator[Kernel]:
    """Start this very interpreter as a kernel, and kill it afterwards with whatever it has started."""
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.kernel_spec.argv[0] = sys.executable  # type: ignore[union-attr]
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.ExitStack() as stack:
        manager.start_kernel(
            cwd=folder, env=dict(environment), extra_arguments=["--HistoryManager.enabled=False"], **silent
        )
        stack.callback(manager.shutdown_kernel, now=True)
        client = manager.blocking_client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)  # so endless printing fills nothing
        stack.callback(client.stop_channels)
        kernel = Kernel(manager, client, stop)
        kernel.run("import tdalib.notebook.exercises", _START_S)
        yield kernel
