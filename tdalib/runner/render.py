"""Plain HTML that needs no script and no network: a cell's outputs for the book, and whole notebooks for a sweep."""

import re
from base64 import b64encode
from collections.abc import Callable, Mapping
from html import escape, unescape
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tdalib.runner.notebooks import Notebook, without_colours

CODE_CSS = HtmlFormatter().get_style_defs(".highlight")
Relink = Callable[[str], str | None]


def _mathml(latex: str, display: str) -> str:
    try:
        return convert(latex, display=display)
    except Exception:  # the converter has no common error class; unknown LaTeX is shown as written
        return f"<code>{escape(latex)}</code>"


def _beside(url: str) -> str | None:
    """Where a notebook's link leads on a site that has the notebooks and nothing else."""
    return None if url.startswith("../") else re.sub(r"^([\w-]+)\.ipynb", r"\1.html", url)


def _alone(file: str) -> Relink:
    """For a notebook's page that has no other beside it: only links within it, and to the web, stay."""
    return lambda url: url.removeprefix(file) if re.match(rf"\w+:|({re.escape(file)})?#", url) else None


def _jupyter_anchor(title: str) -> str:
    return title.replace(" ", "-")


def _github_anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


class _Renderer(IPythonRenderer):
    def __init__(self, attachments: dict[str, Any], relink: Relink, anchor: Callable[[str], str]) -> None:
        super().__init__(escape=False, attachments=attachments)
        self.relink, self.anchor = relink, anchor

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def heading(self, text: str, level: int, **_: Any) -> str:
        anchor = self.anchor(unescape(re.sub("<[^>]+>", "", text)))
        return f'<h{level} id="{escape(anchor)}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        target = self.relink(url)
        return text if target is None else super().link(text, target, title)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        if url.startswith("attachment:"):  # a notebook that failed early has not drawn its opening picture
            return super().image(text, url, title) if url.partition(":")[2] in self.attachments else ""
        target = self.relink(url)
        return text if target is None else super().image(text, target, title)


def markdown(
    source: str,
    *,
    attachments: Mapping[str, Mapping[str, Any]] | None = None,
    relink: Relink = _beside,
    anchor: Callable[[str], str] = _jupyter_anchor,
) -> str:
    """Return Markdown as HTML. `relink` gives each link's address on the site, or None to leave only its text."""
    pictures = {
        name: {kind: "".join(content) for kind, content in bundle.items()}
        for name, bundle in (attachments or {}).items()
    }
    return str(MarkdownWithMath(renderer=_Renderer(pictures, relink, anchor)).render(source))


def sections(body: str) -> dict[str, str]:
    """Return the titles of a page's sections by their anchors."""
    headings = re.findall(r'<h2 id="([^"]*)">(.*?)</h2>', body)
    return {unescape(anchor): unescape(re.sub("<[^>]+>", "", title)) for anchor, title in headings}


def _picture(data: Mapping[str, Any], alt: str) -> str:
    """The picture among an output's or attachment's media types, or ""."""
    for kind in ("image/gif", "image/png", "image/jpeg", "image/svg+xml"):
        if content := "".join(data.get(kind, "")):
            encoded = b64encode(content.encode()).decode() if "svg" in kind else "".join(content.split())
            return f'<img src="data:{kind};base64,{escape(encoded)}" alt="{escape(alt)}">'
    return ""


def _output(output: dict[str, Any]) -> str:
    if output["output_type"] == "error":
        return f'<pre class="failed">{escape(without_colours(chr(10).join(output["traceback"])))}</pre>'
    data = {kind: "".join(value) for kind, value in output.get("data", {}).items() if "json" not in kind}
    text = "".join(output.get("text", "")) or data.get("text/plain", "")
    if picture := _picture(data, text):
        return picture
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return markdown(data["text/markdown"])
    return f"<pre>{escape(without_colours(text))}</pre>"


def render(notebook: Notebook, relink: Relink = _beside) -> tuple[str, dict[str, str]]:
    """Return a notebook's HTML, and the titles of its sections by their anchors."""
    parts = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            parts.append(markdown(cell["source"], attachments=cell.get("attachments"), relink=relink))
        elif cell["cell_type"] == "code":
            code = highlight(cell["source"], PythonLexer(), HtmlFormatter())
            number = cell.get("execution_count") or "not run"
            only_imports = cell["source"].startswith(("import ", "from ")) and not cell["outputs"]
            is_parameters = "parameters" in cell.get("metadata", {}).get("tags", [])
            title = "Parameters" if is_parameters else "Imports" if only_imports else "Code"
            folded = only_imports or cell.get("metadata", {}).get("jupyter", {}).get("source_hidden")
            start = '<details class="code">' if folded else '<details class="code" open>'
            parts.append(f"{start}<summary>{title} [{number}]</summary>{code}</details>")
            parts += [f'<div class="output">{_output(output)}</div>' for output in cell["outputs"]]
    body = "\n".join(parts)
    return body, sections(body)
