"""A notebook's opening picture and its answer, which its cells tagged `cover` and `answer` compute."""

import re
from typing import Any

from tdalib.runner.notebooks import Notebook, has_tag

_COVER = re.compile(r"!\[[^\]]*\]\(attachment:cover\.png\)")


def _shown(notebook: Notebook, tag: str, kind: str) -> dict[str, Any]:
    """The first output of a media type among the cells with a tag."""
    outputs = [output for cell in notebook["cells"] if has_tag(cell, tag) for output in cell.get("outputs", [])]
    return next((output["data"] for output in outputs if kind in output.get("data", {})), {})


def cover(notebook: Notebook) -> tuple[str, str]:
    """Return the opening picture, as a PNG in base 64, and its alt text. Both are empty if there is none."""
    data = _shown(notebook, "cover", "image/png")
    return "".join("".join(data.get("image/png", "")).split()), "".join(data.get("text/plain", ""))


def answer(notebook: Notebook) -> str:
    """Return the sentence that answers the notebook's question, or ""."""
    return "".join(_shown(notebook, "answer", "text/plain").get("text/plain", ""))


def attach_cover(notebook: Notebook) -> None:
    """Put this run's picture where the prose asks for attachment:cover.png, so that no other run's stays there."""
    picture, _ = cover(notebook)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown" and _COVER.search(cell["source"]):
            cell["attachments"] = {
                name: one for name, one in cell.get("attachments", {}).items() if name != "cover.png"
            }
            if picture:
                cell["attachments"]["cover.png"] = {"image/png": picture}
