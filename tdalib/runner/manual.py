"""The book's pages that are not notebooks: the manual, the glossary, and a reference made from the docstrings."""

import importlib
import inspect
import posixpath
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from sphinx.util.inspect import signature, stringify_signature

import tdalib
from tdalib import paths
from tdalib.runner import notebooks
from tdalib.runner._book import Book
from tdalib.runner.frame import Site
from tdalib.runner.render import Relink, _github_anchor, markdown, sections

REFERENCE = "reference/tdalib.html"
_MOVED = {
    "README.md": "about.html",
    "CHANGELOG.md": "changelog.html",
    "data/README.md": "docs/data.html",
    "CONTRIBUTING.md": "docs/contributing.html",
}
# The order of reading. Any other page stands at the "*".
_ORDER = (
    "about running data files report controls recipes api sweeps teaching * kernels development contributing changelog"
)


def _site_path(file: str) -> str | None:
    """Where a file of the repository is on the site, if it is."""
    if found := re.fullmatch(r"notebooks/(\w+)\.ipynb|(docs/[\w-]+)\.md", file):
        return f"{found[1] or found[2]}.html"
    return file if re.fullmatch(r"docs/[\w-]+\.(png|svg)", file) else _MOVED.get(file)


def _pages(checkout: Path | None, docs: Path) -> dict[str, str]:
    """The text of each page of the manual. An installed tdalib has only those of docs/."""
    files = {f"docs/{path.name}": path for path in sorted(docs.glob("*.md"))}
    files |= {file: checkout / file for file in _MOVED if checkout and (checkout / file).exists()}
    rank = {name: place for place, name in enumerate(_ORDER.split())}
    order = sorted(files, key=lambda file: rank.get(Path(str(_site_path(file))).stem, rank["*"]))
    return {file: files[file].read_text(encoding="utf-8") for file in order}


def _title(file: str, text: str) -> str:
    return "About tdalib" if file == "README.md" else text.partition("\n")[0].lstrip("# ").replace("`", "")


def _add_manual(book: Book) -> None:
    for file, text in _pages(paths.CHECKOUT, paths.DOCS).items():
        page = str(_site_path(file)).removesuffix(".html")
        book.add(f"{page}.md", text, group="Manual", label=_title(file, text), origin=file)
    book.files |= {f"docs/{path.name}": path.read_bytes() for path in paths.DOCS.glob("*.[ps][nv]g")}


def _add_glossary(book: Book) -> None:
    """Make a page of notebook 00's last section, with each row of its tables as a term that can be linked to."""

    def terms(table: re.Match[str]) -> str:
        rows = re.findall(r"(?m)^\| \*\*(.+?)\*\*(.*?) \| (.+) \|$", table[0])
        entries = [
            f"{word}\n  {text}" + (f" Also: {also.strip(', ()')}.\n" if also else "\n") for word, also, text in rows
        ]
        return "\n".join(["```{glossary}", *entries, "```\n"])

    for path in paths.NOTEBOOKS.glob("00_*.ipynb"):
        for cell in notebooks.read(path)["cells"]:
            if cell["source"].startswith("## Glossary"):
                text = re.sub(r"(?m)^#", "", cell["source"]).replace("](#", f"]({path.name}#")
                text = re.sub(r"(?m)(^\|.*\n?)+", terms, text)
                book.add("glossary.md", text, group="", label="Glossary", origin="notebooks/glossary")


def _entry(name: str, thing: Any, uses: str = "", *, method: bool = False) -> str:
    """Describe a function, a class with its own methods, or a constant. Docstrings are Markdown, with doctests."""
    if not callable(thing):
        return f"````{{py:data}} {name}\n{uses}\n````"
    try:
        arguments = stringify_signature(signature(thing, bound_method=method), False, False)
    except ValueError:  # an exception that takes what its base takes
        arguments = ""
    text = re.sub(r"(?m)^>>> .*(\n.+)*", "\n```pycon\n\\g<0>\n```", inspect.cleandoc(thing.__doc__ or ""))
    if not inspect.isclass(thing):
        return f"````{{py:{'method' if method else 'function'}}} {name}{arguments}\n\n{text}\n\n{uses}\n````"
    own = {key: one for base in thing.__mro__[::-1] if "tdalib" in base.__module__ for key, one in vars(base).items()}
    methods = [_entry(key, one, method=True) for key, one in own.items() if key[0] != "_" and inspect.isfunction(one)]
    return "\n\n".join([f"`````{{py:class}} {name}{arguments}", text, uses, *methods, "`````"])


def _exports(folder: ModuleType) -> Iterator[tuple[str, Any]]:
    """What a folder lists and `tdalib` does not. A listed module stands for the public names that it defines."""
    for name in getattr(folder, "__all__", []):
        if inspect.ismodule(thing := getattr(folder, name)):
            own = {key: one for key, one in vars(thing).items() if getattr(one, "__module__", "") == thing.__name__}
            yield from ((f"{name}.{key}", one) for key, one in own.items() if key[0] != "_")
        elif folder is tdalib or name not in vars(tdalib)["__all__"]:
            yield name, thing


def _add_reference(book: Book, into: str = "reference/") -> None:
    """A page for `tdalib.NAME`, and one for what each folder exports. Each name links to the pages that use it."""
    words = {page: set(re.findall(r"\w+", text)) for page, text in _code(book).items()}
    root = Path(tdalib.__file__).parent
    for folder in sorted(path.parent.relative_to(root.parent).parts for path in root.rglob("__init__.py")):
        module, parts = importlib.import_module(".".join(folder)), []
        for name, thing in _exports(module):
            uses = [f"[{Path(file).stem}](../{file})" for file in words if set(name.split(".")) <= words[file]]
            parts.append(_entry(name, thing, f"Used in {', '.join(uses)}." if uses else ""))
        if parts:
            head = [f"# {module.__name__}", f"```{{py:module}} {module.__name__}\n```", module.__doc__ or ""]
            group = "Reference: for everyone" if module is tdalib else "Reference: what the notebooks use"
            file = f"{into}{module.__name__}.md"
            book.add(file, "\n\n".join(head + parts), group=group, label=module.__name__, origin=file)


def _code(book: Book) -> dict[str, str]:
    """The code in each notebook and page of the manual, by its file in the repository."""
    found = {}
    for file in book.origins.values():
        if file.endswith(".ipynb"):
            cells = notebooks.read(paths.NOTEBOOKS / Path(file).name)["cells"]
            found[file] = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code")
        elif file.startswith("docs/"):
            found[file] = " ".join(re.findall(r"`[^`]+`", book.files[file].decode()))
    return found


def write_reference(folder: Path) -> None:
    """Write the reference alone, as a book in `folder`/reference."""
    book = Book()
    book.add("index.md", "# Reference", group="", label="")
    _add_reference(book, into="")
    book.build(folder / "reference")


def relinker(file: str) -> Relink:
    """Return what turns the links in a file of the repository into links of its plain page."""

    def relink(url: str) -> str | None:
        if re.match(r"\w+:|#", url):
            return url
        path, mark, anchor = url.partition("#")
        target = _site_path(posixpath.normpath(posixpath.join(posixpath.dirname(file), path)))
        return target and "../" * (_site_path(file) or "").count("/") + target + mark + anchor

    return relink


def manual_menu(checkout: Path) -> dict[str, str]:
    pages = {str(_site_path(file)): _title(file, text) for file, text in _pages(checkout, checkout / "docs").items()}
    return pages | {REFERENCE: "Reference, from the docstrings"}


def write_manual(site: Site, checkout: Path) -> None:
    """Write the manual as plain pages."""
    for file, text in _pages(checkout, checkout / "docs").items():
        body = markdown(text, relink=relinker(file), anchor=_github_anchor)
        site.write(str(_site_path(file)), _title(file, text), body, sections(body))
    for picture in checkout.glob("docs/*.[ps][nv]g"):
        shutil.copyfile(picture, site.folder / "docs" / picture.name)
