"""One look for every notebook, with Okabe and Ito's colour-blind-safe palette."""

import contextlib
import dataclasses

import seaborn as sns
from matplotlib import font_manager, ft2font

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#222222", "#8C8C8C",
)  # fmt: skip
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, GREY)

# A group keeps its colour throughout.
CONDITIONS = {"baseline": BLUE, "amusement": GREEN, "stress": RED, "rest": BLUE, "highway": GREEN, "city": RED}
DEGREES = {"H0": SKY, "H1": PURPLE, "H2": GREEN}
OURS, PUBLISHED, PLAIN, CHANCE = BLUE, BLACK, ORANGE, GREY


def _fallback_fonts() -> list[str]:
    """Installed fonts for the scripts that DejaVu Sans lacks: Chinese, Japanese, Korean, Devanagari and Thai."""
    fonts, lacking, names = font_manager.fontManager.ttflist, set("汉漢あ한कก"), list[str]()
    for font in sorted(fonts, key=lambda font: ("Sans" not in font.name, font.weight != 400, font.name)):
        with contextlib.suppress(OSError, RuntimeError):  # it was removed after matplotlib listed it
            face = ft2font.FT2Font(font.fname)
            if not font.name.startswith((".", "Last")) and (has := {c for c in lacking if face.get_char_index(ord(c))}):
                lacking, names = lacking - has, [*names, font.name]
                # matplotlib complains of a font that lacks a weight, even if no letter is taken from it.
                missing = {400, 700} - {other.weight for other in fonts if other.name == font.name}
                fonts += [dataclasses.replace(font, weight=weight) for weight in missing]
    return names


def use_style() -> None:
    """Set matplotlib's style for this process. Only notebooks call it."""
    sns.set_theme(
        style="ticks",
        palette=list(PALETTE),
        rc={
            "figure.constrained_layout.use": True,
            "figure.figsize": (9, 3.2),
            "figure.titlesize": 12,
            "figure.titleweight": "bold",
            "figure.labelsize": 10,
            "font.family": ["sans-serif", *_fallback_fonts()],
            "font.sans-serif": ["DejaVu Sans"],
            "font.size": 10,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10.5,
            "axes.labelsize": 10,
            "axes.linewidth": 0.9,
            "xtick.labelsize": 9,
            "ytick.labelsize": 9,
            "legend.fontsize": 9,
            "legend.title_fontsize": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.4,
            "lines.markersize": 5,
        },
    )
