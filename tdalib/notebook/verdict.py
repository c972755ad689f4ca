"""A notebook's answer, stored in its output so that the runner can repeat it at the top of the page and on screen."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from html import escape
from typing import Any

MEDIA_TYPE = "application/vnd.tdalib.verdict+json"


@dataclass(frozen=True)
class Verdict:
    """The answer, what must be read beside it, and a paragraph for a methods section. All are plain text."""

    answer: str
    cautions: Sequence[str] = ()
    methods: str = ""

    def as_text(self) -> str:
        paragraphs = [self.answer, *self.cautions, self.methods and f"For a methods section:\n{self.methods}"]
        text = "\n\n".join(filter(None, paragraphs))
        return "".join(c if c.isprintable() or c == "\n" else " " for c in text)  # a label must not steer a terminal

    def as_html(self) -> str:
        def box(colour: str, content: str) -> str:
            style = f"border-left: 6px solid {colour}; background: {colour}1a; padding: .6em 1em; margin: .6em 0"
            return f'<div style="{style}">{content}</div>'

        first, stop, rest = self.answer.partition("\n" if "\n" in self.answer else ". ")
        answer = f"<strong>{escape(first + stop)}</strong>{escape(rest)}"
        parts = [box("#009E73", answer.replace("\n", "<br><br>"))]
        parts += [box("#D55E00", escape(caution)) for caution in self.cautions]
        if self.methods:
            parts.append(f"<p><strong>For a methods section.</strong></p><p>{escape(self.methods)}</p>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def show(self) -> None:
        """Show the verdict in a notebook."""
        from IPython.display import display

        display({"text/html": self.as_html(), "text/plain": self.as_text(), MEDIA_TYPE: asdict(self)}, raw=True)


def verdict_in(notebook: Mapping[str, Any]) -> Verdict | None:
    """Return the last verdict that an executed notebook shows."""
    shown = [output.get("data", {}) for cell in notebook["cells"] for output in cell.get("outputs", [])]
    return next((Verdict(**data[MEDIA_TYPE]) for data in reversed(shown) if MEDIA_TYPE in data), None)
