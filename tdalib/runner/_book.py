"""Building pages with Sphinx, myst-nb and the book theme. This module is also the Sphinx extension that links them.

The sources are written for GitHub and JupyterLab, so their links name files of the repository, and headings in those
two programs' spelling. A link whose target is not in this book becomes plain text.
"""

import copy
import io
import posixpath
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils
from sphinx.util.logging import getLogger

from tdalib.runner.render import _github_anchor, _jupyter_anchor, _mathml

_STATIC = Path(__file__).with_name("_static")
_SETTINGS: dict[str, Any] = {
    "project": "tdalib",
    "extensions": ["myst_nb", __name__],
    "templates_path": [],
    "html_title": "tdalib",
    "html_theme": "sphinx_book_theme",
    "html_static_path": [str(_STATIC)],
    "html_css_files": ["book.css"],
    "html_js_files": ["book.js"],
    "html_context": {"default_mode": "light"},  # the figures are drawn on white
    "html_theme_options": {
        "navbar_persistent": [],
        "article_header_end": ["search-button.html", "toggle-secondary-sidebar.html"],
        "footer_content_items": ["extra-footer.html"],
        "extra_footer": "tdalib is research software, not a medical device.",
    },
    "html_math_renderer": "mathml",  # MathJax would come from the network
    "html_show_search_summary": False,  # a page opened as a file may not fetch the others
    "html_copy_source": False,
    "html_use_index": False,
    "html_domain_indices": False,
    "smartquotes": False,  # they would turn --full into a dash and a word
    "toc_object_entries_show_parents": "hide",
    "maximum_signature_line_length": 100,
    "myst_enable_extensions": ["dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_all_links_external": True,  # _link() resolves them
    "nb_execution_mode": "off",
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
}
# Words of the glossary that the notebooks also use in their everyday sense, where a link would mislead.
_EVERYDAY = {"bar", "baseline", "claim", "fold", "interval", "precision", "recall", "sample", "scale", "window"}


@dataclass
class Book:
    """The pages to build. A page's name is its path in the book, without ".html"."""

    files: dict[str, bytes] = field(default_factory=dict)  # what Sphinx reads, by path
    origins: dict[str, str] = field(default_factory=dict)  # each page's file in the repository
    leads: dict[str, str] = field(default_factory=dict)  # HTML that goes under a page's title
    menu: dict[str, dict[str, str]] = field(default_factory=dict)  # under each heading, a label for each page
    anchors: dict[str, set[str]] = field(default_factory=dict)

    def add(self, file: str, text: str, *, group: str, label: str, origin: str = "", lead: str = "") -> None:
        page = posixpath.splitext(file)[0]
        self.files[file], self.origins[page], self.leads[page] = text.encode(errors="replace"), origin, lead
        if label:
            self.menu.setdefault(group, {})[page] = label

    def build(self, out: Path) -> list[str]:
        """Write the pages into `out`, beside whatever is there, and return Sphinx's warnings."""
        contents, warnings = "", io.StringIO()
        for group, labels in self.menu.items():
            entries = [f"{label} <{'self' if page == 'index' else page}>" for page, label in labels.items()]
            options = [":hidden:", *([f":caption: {group}"] if group else [])]
            contents += "\n".join(["\n\n~~~{toctree}", *options, "", *entries, "~~~"])
        with tempfile.TemporaryDirectory() as scratch, patch_docutils(), docutils_namespace():
            source, built = Path(scratch, "source"), Path(scratch, "html")
            for file, content in self.files.items():
                (source / file).parent.mkdir(parents=True, exist_ok=True)
                (source / file).write_bytes(content + contents.encode() if file == "index.md" else content)
            settings = copy.deepcopy(_SETTINGS) | {"book": self}  # the theme changes what it is given
            Sphinx(source, None, built, Path(scratch, "trees"), "html", settings, None, warnings).build()
            unused = shutil.ignore_patterns("*.map", "*.po", "*.mo", "locales", "_sources", ".buildinfo")
            shutil.copytree(built, out, ignore=unused, copy_function=shutil.copyfile, dirs_exist_ok=True)
        return warnings.getvalue().replace(f"{source.resolve()}/", "").splitlines()


def _html(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def _arrange(app: Sphinx, tree: nodes.document) -> None:
    """Give a page its lead, fold its answers, and let each heading answer to the spelling that links use."""
    book, page = app.config.book, app.env.docname
    spell = _jupyter_anchor if book.origins[page].endswith(".ipynb") else _github_anchor
    anchors = book.anchors.setdefault(page, set())
    next(tree.findall(nodes.section), tree).insert(1, _html(book.leads[page]))
    for section in tree.findall(nodes.section):
        title = section[0].astext()
        if (anchor := escape(spell(title))) not in anchors | set(section["ids"]):
            section["ids"].append(anchor)
        anchors.update(section["ids"])
        if re.match(r"Answer \d", title):
            section.insert(1, _html('<details class="answer"><summary>Show the answer</summary>'))
            section.append(_html("</details>"))


def _link(app: Sphinx, tree: nodes.document, page: str) -> None:
    book = app.config.book
    for link in list(tree.findall(nodes.reference)):
        if "internal" in link or re.match(r"\w+:|//|$", link.get("refuri", "")):
            continue
        path, _, anchor = unquote(link["refuri"]).partition("#")
        file = posixpath.normpath(posixpath.join(posixpath.dirname(book.origins[page]), path))
        found = [other for other, origin in book.origins.items() if origin == file] if path else [page]
        # A run may have a notebook twice, and the committed one's links stay among the committed.
        target = min(found, key=lambda other: posixpath.dirname(other) != posixpath.dirname(page), default=None)
        if anchor == "Glossary" and "glossary" in book.origins:
            target, anchor = "glossary", ""
        if target and (not anchor or escape(anchor) in book.anchors[target]):
            link["refuri"] = app.builder.get_relative_uri(page, target) + (f"#{anchor}" if anchor else "") or "#"
            link["internal"] = True
        elif target or file.endswith((".md", ".ipynb")):
            getLogger(__name__).warning(f"the link to {link['refuri']} leads nowhere", location=page)
            link.replace_self(link.children)
        elif not file.startswith("notebooks/"):  # a user's notebook may link to a file that it wrote
            link.replace_self(link.children)


def _prose(tree: nodes.document, kind: Any) -> Iterator[Any]:
    for paragraph in list(tree.findall(nodes.paragraph)):
        yield from [child for child in paragraph.children if isinstance(child, kind)]


def _link_words(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Link a name in code to the reference, and a notebook's first use of a word to the glossary."""

    def link(target: str, anchor: str, content: nodes.Node, kind: str) -> nodes.reference:
        address = f"{app.builder.get_relative_uri(page, target)}#{anchor}"
        return nodes.reference("", "", content, refuri=address, internal=True, classes=[kind])

    objects = app.env.domains["py"].objects
    names = {name.removeprefix("tdalib."): entry for name, entry in objects.items() if entry.objtype != "module"}
    for code in _prose(tree, nodes.literal):
        if entry := names.get(code.astext().removeprefix("tdalib.").partition("(")[0]):
            code.replace_self(link(entry.docname, entry.node_id, code.deepcopy(), "name"))

    terms = {term.lower(): place for (kind, term), place in app.env.domains["std"].objects.items() if kind == "term"}
    unused = terms.keys() - _EVERYDAY if app.config.book.origins[page].endswith(".ipynb") else set()
    for text in _prose(tree, nodes.Text) if unused else ():
        words = "|".join(map(re.escape, sorted(unused, key=len, reverse=True))) or "(?!)"
        parts: list[nodes.Node] = []
        for index, part in enumerate(re.split(rf"(?i)(?<![\w-])((?:{words})s?)(?![\w-])", text)):
            term = part.lower() if part.lower() in terms else part.lower()[:-1]
            is_term = index % 2 and term in unused
            parts.append(link(*terms[term], nodes.Text(part), "term") if is_term else nodes.Text(part))
            unused -= {term} if is_term else set()
        text.parent.replace(text, parts)


def _write_mathematics(writer: Any, formula: nodes.Element) -> None:
    writer.body.append(_mathml(formula.astext(), "inline" if isinstance(formula, nodes.math) else "block"))
    raise nodes.SkipNode


def _escape_title(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: object) -> None:
    context["pagetitle"] = escape(context.get("pagetitle", ""))  # the theme prints it as it is


def setup(app: Sphinx) -> None:
    app.add_config_value("book", None, "", types=[Book])
    app.add_html_math_renderer("mathml", (_write_mathematics, None), (_write_mathematics, None))
    app.connect("doctree-read", _arrange)
    app.connect("doctree-resolved", _link)
    app.connect("doctree-resolved", _link_words)
    app.connect("html-page-context", _escape_title, priority=900)
