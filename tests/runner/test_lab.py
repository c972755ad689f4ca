import contextlib
import json
import re
from pathlib import Path
from types import SimpleNamespace

from tdalib import paths
from tdalib.runner.cli import main


def test_an_installed_lab_copies_what_the_notebooks_link_to_and_overwrites_nothing(tmp_path, monkeypatch):
    started = []

    def server(command, env):
        started.extend(command)
        return contextlib.nullcontext(SimpleNamespace(wait=lambda: 0, terminate=lambda: None))

    monkeypatch.setattr(paths, "CHECKOUT", None)
    monkeypatch.setattr("tdalib.runner._lab.subprocess", SimpleNamespace(Popen=server))
    monkeypatch.setattr("tdalib.runner._lab.signal", SimpleNamespace(signal=lambda *_: None, SIGINT=2))
    monkeypatch.chdir(tmp_path)
    Path("docs").mkdir()
    Path("docs/kernels.md").write_text("mine")
    assert main(["--lab", "04"]) == 0
    assert Path("docs/kernels.md").read_text() == "mine"
    text = "".join(path.read_text(encoding="utf-8") for path in Path("notebooks").iterdir())
    links = set(re.findall(r"\]\(\.\./([^)#]+)", text))
    assert links and [link for link in links if not Path(link).exists()] == []
    options = dict(word.split("=", 1) for word in started if "=" in word)
    assert options["--LabApp.default_url"].endswith("notebooks/04_gait_landscapes.ipynb")
    assert json.loads(Path(options["--LabApp.app_settings_dir"], "overrides.json").read_bytes())
