"""What surrounds a plain page, such as a sweep's: its head, style and menu."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from urllib.parse import quote

from tdalib.files import write_atomically
from tdalib.runner.render import CODE_CSS


def page(title: str, body: str, links: str = "") -> str:
    style = Path(__file__).with_name("site.css").read_text(encoding="utf-8")
    menu = f"<details><summary>Contents</summary><nav>{links}</nav></details>" if links else ""
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><link rel="icon" href="data:,"><style>{CODE_CSS}\n{style}</style></head>
<body>{menu}{body}<footer>tdalib is research software, not a medical device.</footer></body></html>
"""


@dataclass
class Site:
    """A folder of pages with one menu. `menu` has a heading for each group, and in it a label for each page's path."""

    folder: Path
    menu: dict[str, dict[str, str]] = field(default_factory=dict)

    def _links(self, here: str, sections: Mapping[str, str]) -> str:
        parts, up = [], "../" * here.count("/")
        for heading, pages in self.menu.items():
            parts += [f"<h2>{escape(heading)}</h2>"] if heading and pages else []
            for path, label in pages.items():
                current = ' aria-current="page"' if path == here else ""
                parts.append(f'<a href="{up}{quote(path)}"{current}>{escape(label)}</a>')
                if current:
                    parts += [f'<a class="section" href="#{escape(k)}">{escape(v)}</a>' for k, v in sections.items()]
        return "".join(parts)

    def write(self, path: str, title: str, body: str, sections: Mapping[str, str] | None = None) -> None:
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self.folder / path, page(title, body, self._links(path, sections or {})))
