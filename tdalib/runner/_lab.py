"""Starting JupyterLab, on the checkout's notebooks or on an installed user's own copies."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from tdalib import paths
from tdalib.runner import notebooks

# The manual opens as a page and not as source, and a saved notebook keeps its sliders in place of "model not found".
# All cells are drawn at once, or a link into a closed notebook would miss its heading.
_SETTINGS = Path(__file__).with_name("_lab_settings")


def _own_copies() -> Path:
    """Copy the notebooks, and the manual that they link to, into the current folder. Overwrite nothing."""
    for name, originals in {"notebooks": paths.NOTEBOOKS.glob("*.ipynb"), "docs": paths.DOCS.glob("*.*")}.items():
        Path(name).mkdir(exist_ok=True)
        for original in originals:
            if not os.path.lexists(Path(name, original.name)):
                shutil.copyfile(original, Path(name, original.name))
    folder = Path("notebooks").resolve()
    print(f"Your copies of the notebooks are in {folder}. Delete one to get the original back.", flush=True)
    return folder


def serve(words: Sequence[str], passed_on: Sequence[str], environment: Mapping[str, str]) -> int:
    folder = paths.NOTEBOOKS if paths.CHECKOUT else _own_copies()
    opened = notebooks.select(folder, words) if words else []
    # The environment's own kernel must win over one that the user has registered under the same name.
    search = os.pathsep.join([str(Path(sys.executable).parent), environment.get("PATH", "")])
    environment = {**environment, "JUPYTER_PREFER_ENV_PATH": "1", "PATH": search}
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={folder.parent}",
        f"--LabApp.default_url=/lab/tree/notebooks/{opened[0].name if opened else ''}",
        f"--LabApp.app_settings_dir={_SETTINGS}",
    ]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is JupyterLab's, which asks before it quits
    with subprocess.Popen([*command, *passed_on], env=environment) as server:
        try:
            return server.wait()
        finally:
            server.terminate()
