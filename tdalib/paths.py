"""Where the notebooks, the manual, the published tables, the data and the cache are, in a checkout or installed."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
CHECKOUT = None if (_PACKAGE / "_notebooks").is_dir() else _PACKAGE.parent
NOTEBOOKS = CHECKOUT / "notebooks" if CHECKOUT else _PACKAGE / "_notebooks"
DOCS = CHECKOUT / "docs" if CHECKOUT else _PACKAGE / "_docs"
PUBLISHED = CHECKOUT / "data" / "published" if CHECKOUT else _PACKAGE / "_published"


def _home() -> Path:
    """The checkout; or else the current folder, stepping out of notebooks/, where JupyterLab starts a kernel."""
    here = Path.cwd()
    return CHECKOUT or (here.parent if here.name == "notebooks" else here)


def named_data_folder(given: str | Path | None = None) -> Path | None:
    """The folder that the user named, as an argument or in $TDALIB_DATA."""
    name = given or os.environ.get("TDALIB_DATA")
    return Path(name).expanduser() if name else None


def data_folder(given: str | Path | None = None) -> Path:
    return named_data_folder(given) or _home() / "data"


def cache_folder() -> Path:
    return Path(os.environ.get("TDALIB_CACHE") or _home() / "results" / ".cache").expanduser()
