"""One notebook as HTML that needs no script and no network: mathematics becomes MathML, and code folds."""

import re
from html import escape, unescape
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tdalib.runner.notebooks import Notebook, without_colours

CODE_CSS = HtmlFormatter().get_style_defs(".highlight")


def _mathml(latex: str, display: str) -> str:
    try:
        return convert(latex, display=display)
    except Exception:  # the converter has no common error class; unknown LaTeX is shown as written
        return f"<code>{escape(latex)}</code>"


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def heading(self, text: str, level: int, **_: Any) -> str:
        anchor = unescape(re.sub("<[^>]+>", "", text)).replace(" ", "-")  # as Jupyter names it
        return f'<h{level} id="{escape(anchor)}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if url.startswith("../"):  # a file of the repository, which the site does not carry
            return text
        return super().link(text, re.sub(r"^([\w-]+)\.ipynb", r"\1.html", url), title)


def _markdown(source: str) -> str:
    return str(MarkdownWithMath(renderer=_Renderer(escape=False)).render(source))


def _output(output: dict[str, Any]) -> str:
    if output["output_type"] == "error":
        return f'<pre class="failed">{escape(without_colours(chr(10).join(output["traceback"])))}</pre>'
    data = {kind: "".join(value) for kind, value in output.get("data", {}).items() if "json" not in kind}
    text = "".join(output.get("text", "")) or data.get("text/plain", "")
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{escape(data["image/png"].strip())}" alt="{escape(text)}">'
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return f"<pre>{escape(without_colours(text))}</pre>"


def render(notebook: Notebook) -> tuple[str, dict[str, str]]:
    """Return a notebook's HTML, and the titles of its sections by their anchors."""
    parts = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            parts.append(_markdown(cell["source"]))
        elif cell["cell_type"] == "code":
            code = highlight(cell["source"], PythonLexer(), HtmlFormatter())
            number = cell.get("execution_count") or "not run"
            only_imports = cell["source"].startswith(("import ", "from ")) and not cell["outputs"]
            start = (
                '<details class="code"><summary>Imports' if only_imports else '<details class="code" open><summary>Code'
            )
            parts.append(f"{start} [{number}]</summary>{code}</details>")
            parts += [f'<div class="output">{_output(output)}</div>' for output in cell["outputs"]]
    body = "\n".join(parts)
    headings = re.findall(r'<h2 id="([^"]*)">(.*?)</h2>', body)
    return body, {unescape(anchor): unescape(re.sub("<[^>]+>", "", title)) for anchor, title in headings}
