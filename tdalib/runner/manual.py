"""The published site's manual: the repository's Markdown pages, and a reference that pdoc makes from the docstrings."""

import importlib.util
import posixpath
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tdalib.errors import InputError
from tdalib.runner.frame import Site
from tdalib.runner.render import Relink, markdown, sections

REFERENCE = "reference/tdalib.html"
_PUBLIC = ("topology", "signals", "features", "evaluation", "io", "datasets", "report", "plots", "notebook")
_STUDIES = ("obesity", "wheeze", "gait", "stress")
_MOVED = {"README.md": "about.html", "data/README.md": "docs/data.html", "CONTRIBUTING.md": "docs/contributing.html"}


def _site_path(file: str) -> str | None:
    """Where a file of the repository is on the site, if it is."""
    if file in _MOVED:
        return _MOVED[file]
    if found := re.fullmatch(r"notebooks/(\w+)\.ipynb|(docs/[\w-]+)\.md", file):
        return f"{found[1] or found[2]}.html"
    return file if re.fullmatch(r"docs/[\w-]+\.(png|svg)", file) else None


def relinker(file: str) -> Relink:
    """Return what turns the links in a file of the repository into links of its page."""

    def relink(url: str) -> str | None:
        if re.match(r"\w+:|#", url):
            return url
        path, mark, anchor = url.partition("#")
        target = _site_path(posixpath.normpath(posixpath.join(posixpath.dirname(file), path)))
        return target and "../" * (_site_path(file) or "").count("/") + target + mark + anchor

    return relink


def _github_anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def _pages(checkout: Path) -> dict[str, str]:
    files = ["README.md", "data/README.md", *(f"docs/{path.name}" for path in sorted(checkout.glob("docs/*.md")))]
    return {file: (checkout / file).read_text(encoding="utf-8") for file in [*files, "CONTRIBUTING.md"]}


def _title(file: str, text: str) -> str:
    return "About tdalib" if file == "README.md" else text.partition("\n")[0].lstrip("# ")


def manual_menu(checkout: Path) -> dict[str, str]:
    pages = {str(_site_path(file)): _title(file, text) for file, text in _pages(checkout).items()}
    return pages | {REFERENCE: "Reference, from the docstrings"}


def write_manual(site: Site, checkout: Path) -> None:
    for file, text in _pages(checkout).items():
        body = markdown(text, relink=relinker(file), anchor=_github_anchor)
        site.write(str(_site_path(file)), _title(file, text), body, sections(body))
    for picture in (checkout / "docs").iterdir():
        if picture.suffix in (".png", ".svg"):
            shutil.copyfile(picture, site.folder / "docs" / picture.name)


def write_reference(folder: Path) -> None:
    if importlib.util.find_spec("pdoc") is None:
        raise InputError('The reference needs pdoc. In the checkout, run: pip install ".[site]"')
    modules = ["tdalib", *(f"tdalib.{name}" for name in _PUBLIC), *(f"tdalib.studies.{name}" for name in _STUDIES)]
    options = ["--docformat", "markdown", "--no-show-source", "--output-directory", str(folder / "reference")]
    made = subprocess.run([sys.executable, "-m", "pdoc", *options, *modules], capture_output=True, text=True)
    if made.returncode:
        raise InputError(f"pdoc failed: {made.stderr.strip().splitlines()[-1]}")
