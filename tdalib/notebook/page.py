"""What a notebook shows: its banner, figures and animations with alt text, tables, sentences, claims and versions."""

import base64
import html
import importlib.metadata
import io
import platform
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib import font_manager
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont, ImageOps

from tdalib import __version__
from tdalib.claims.verdicts import _FIRST_COLUMNS, MEDIA_TYPE, Claims
from tdalib.errors import InputError, positive
from tdalib.notebook.parameters import _changed

_DPI = 110
_ANIMATION_DPI, _ANIMATION_COLOURS = 90, 64  # a notebook holds every frame
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "scikit-learn", "ripser", "persim", "neurokit2")
_PLAIN = "tex2jax_ignore mathjax_ignore"  # keeps JupyterLab from reading dollar signs as mathematics
_BADGE = (
    '<span class="simulated-mark" style="border: 1px solid #D55E00; border-radius: 3px; padding: 0 .35em; '
    'margin-right: .5em; font-size: .75em; font-weight: bold">SIMULATED</span>'
)


def _show(markup: str, text: str, more: dict[str, object] | None = None) -> None:
    display({"text/html": markup, "text/plain": text, **(more or {})}, raw=True)


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:.{digits}f}"
    return "" if value is None else str(value)


def _drawn(figure: Figure) -> Image.Image:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI, facecolor="white")
    used, room = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    if figure.axes and not (
        room.contains(used.x0, used.y0) and room.contains(used.x1, used.y1)
    ):  # such as a long title
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=_DPI, facecolor="white", bbox_inches="tight")
    return Image.open(png).convert("RGB")


def _stamped(picture: Image.Image) -> Image.Image:
    """Add a strip below the picture, where the stamp can cover nothing."""
    taller = ImageOps.expand(picture, (0, 0, 0, 20), "white")
    font = ImageFont.truetype(
        font_manager.findfont(font_manager.FontProperties(family="DejaVu Sans", weight="bold")), 14
    )
    ImageDraw.Draw(taller).text((taller.width - 8, taller.height - 10), "SIMULATED DATA", "#D55E00", font, "rm")
    return taller


def _frame(figure: Figure) -> Image.Image:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_ANIMATION_DPI, facecolor="white", pil_kwargs={"compress_level": 0})
    return Image.open(png).convert("RGB")


def _in_one_palette(pictures: list[Image.Image]) -> list[Image.Image]:
    """Give all the frames the same few colours, so that nothing flickers and only what moves is stored."""
    sample = Image.fromarray(np.vstack([np.asarray(picture) for picture in pictures[:: -(-len(pictures) // 5)]]))
    palette = sample.quantize(_ANIMATION_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    return [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]


@dataclass(frozen=True)
class Page:
    """A notebook's output. `data` describes what it runs on; if that is simulated, each result says so.

    All text is escaped, so a user's file names and labels stay text.
    """

    data: str
    simulated: bool
    full: bool

    def banner(self, advice: str = "") -> None:
        """Say which size, data and changed parameters this run shows. `advice` is added for simulated data."""
        size = "Full size" if self.full else "Classroom size"
        text = f"{size}. Data: {self.data}."
        if self.simulated:
            text = f"SIMULATED DATA. {text} {advice}".strip()
        note = ""
        if _changed:
            text += f" Changed: {', '.join(f'{name} = {value!r}' for name, value in _changed.items())}."
        if _changed or not self.full or self.simulated:
            note = " Text about “the committed run” describes the saved one, at full size with default parameters."
        colour = "#D55E00" if self.simulated else "#0072B2"
        style = f"border-left: 6px solid {colour}; background: {colour}1a; padding: .6em 1em"
        _show(f'<div class="{_PLAIN}" style="{style}"><strong>{html.escape(text)}</strong>{note}</div>', text)

    def _badge(self, simulated: bool | None) -> str:
        return _BADGE if (self.simulated if simulated is None else simulated) else ""

    def figure(self, figure: Figure, alt: str, *, simulated: bool | None = None) -> None:
        """Show a figure and close it. `simulated` overrides the page's, for a made-up example among real data."""
        picture = _drawn(figure)
        plt.close(figure)
        if self.simulated if simulated is None else simulated:
            picture, alt = _stamped(picture), f"Simulated data. {alt}"
        # A palette of 256 colours looks the same and keeps a notebook to a third of the size.
        small = io.BytesIO()
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png", optimize=True)
        display({"image/png": small.getvalue(), "text/plain": alt}, metadata={"image/png": {"alt": alt}}, raw=True)

    def animation(
        self,
        figure: Figure,
        draw: Callable[[Any], object],
        steps: Iterable[Any],
        alt: str,
        *,
        still: Any,
        seconds: float = 6,
    ) -> None:
        """Show a loop of `seconds`, with a frame for draw(step) on the figure's cleared axes, and close the figure.

        The output holds a GIF and a PNG. JupyterLab prefers the PNG, so that is animated too, and a viewer that
        cannot play it shows draw(still).
        """
        frames, seconds = list(steps), positive(seconds, "seconds")
        if not frames:
            raise InputError("steps is empty. Pass one value for each frame.")
        pictures = []
        for step in (still, *frames):
            for ax in figure.axes:
                ax.clear()
            draw(step)
            pictures.append(_frame(figure))
            figure.set_layout_engine("none")  # or the axes would shift from frame to frame
        plt.close(figure)
        if self.simulated:
            pictures, alt = list(map(_stamped, pictures)), f"Simulated data. {alt}"
        poster, *moving = _in_one_palette(pictures)
        gif, png, timing = io.BytesIO(), io.BytesIO(), {"duration": round(1000 * seconds / len(frames)), "loop": 0}
        moving[0].save(gif, "gif", save_all=True, append_images=moving[1:], **timing)
        poster.save(png, "png", save_all=True, append_images=moving, default_image=True, **timing)
        kinds = {"image/gif": base64.b64encode(gif.getvalue()).decode(), "image/png": png.getvalue()}
        display({**kinds, "text/plain": alt}, metadata={kind: {"alt": alt} for kind in kinds}, raw=True)

    def table(
        self,
        table: pd.DataFrame,
        caption: str = "",
        *,
        digits: int = 1,
        index: bool = True,
        simulated: bool | None = None,
    ) -> None:
        """Show a whole table, with floats to `digits` places and missing cells blank."""
        _show(*self._render(table, caption, digits, index, self._badge(simulated)))

    @staticmethod
    def _render(table: pd.DataFrame, caption: str, digits: int, index: bool, badge: str = "") -> tuple[str, str]:
        cells = table.astype(object).map(_cell, digits=digits)
        with pd.option_context("display.max_colwidth", None):
            markup, text = cells.to_html(index=index, border=0), cells.to_string(index=index)
        title = f"<p>{badge}<strong>{html.escape(caption)}</strong></p>" if caption or badge else ""
        return f'<div class="{_PLAIN}">{title}{markup}</div>', f"{caption}\n{text}".strip("\n")

    def say(self, text: str, *, simulated: bool | None = None) -> None:
        """Show a sentence whose numbers come from this run. `simulated` overrides the page's."""
        _show(f'<p class="{_PLAIN}">{self._badge(simulated)}{html.escape(text)}</p>', text)

    def widget(self, widget: Any, instead: str) -> None:
        """Show a widget to someone who can use it, and the sentence `instead` when papermill runs the notebook."""
        request: dict[str, Any] = getattr(getattr(get_ipython(), "kernel", None), "get_parent", dict)()
        unattended = request.get("content", {}).get("allow_stdin") is False
        bundle = {} if unattended else widget._repr_mimebundle_() or {}
        display({**bundle, "text/plain": instead}, raw=True)

    def claims(self, claims: Claims, *, latest: bool = False) -> None:
        """Show the claims, and store them in the notebook for the runner to gather.

        With `latest`, only those that have not been shown yet, folded into one line.
        """
        unshown = claims._latest()
        rows = unshown if latest else claims.rows
        table = pd.DataFrame(rows, columns=list(_FIRST_COLUMNS)).drop(columns=["notebook", "data"])
        for column in ("published", "reproduced"):
            table[column] = [None if pd.isna(value) else f"{value:.4g}" for value in table[column]]
        markup, text = self._render(table, f"Claims. Data: {claims.data}.", 0, False)
        if latest:
            counts = table["verdict"].value_counts(sort=False)
            tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) or "none"
            markup = f"<details><summary>Claims recorded: {tally}</summary>{markup}</details>"
        _show(markup, text, {MEDIA_TYPE: {"claims": rows}})

    def versions(self, *more: str, seed: int) -> None:
        """Show the seed, and the versions of the usual libraries and of `more`."""
        libraries = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in (*_LIBRARIES, *more))
        versions = f"tdalib {__version__} on Python {platform.python_version()}, with {libraries}"
        self.say(f"Seed {seed}. {versions}.", simulated=False)
